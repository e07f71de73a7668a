import type { Value } from '../../ir/value.js';
import { bytesIn } from '../memory/values.js';
import { exactly } from '../paths/offsets.js';
import { bytesAt } from '../paths/range.js';
import { fromBase, NUMBER, pop, push, toBase, window } from '../paths/step.js';
import type { Builder } from './builder.js';

/** The edges into a phi or an operator. What decides between two values is not in the result. */
export function connectOperator(builder: Builder, value: Value): void {
  const { op, id, operands } = value;
  if (op === 'phi' || op === 'select') {
    for (const operand of new Set(op === 'phi' ? operands : operands.slice(1))) builder.link(operand, id);
  } else if (op === 'extract' && builder.isWide(value.a)) connectPart(builder, value);
  else if ((op === 'concat' || op === 'zeroExtend') && builder.isWide(value)) connectWhole(builder, value);
  else {
    const bases = value.bits === builder.pointerBits ? builder.pointers.basesOf(value) : [];
    for (const operand of new Set(operands)) {
      const base = bases.find((found) => found.value === operand);
      const from = builder.isWide(operand) ? [pop(builder.allOf(operand))] : [];
      const to = builder.isWide(value) ? [push(builder.allOf(value))] : [];
      builder.link(operand, id, base ? fromBase(base.offsets) : [...from, NUMBER, ...to]);
    }
  }
}

function connectPart(builder: Builder, part: Value): void {
  const start = Math.floor(part.number / 8);
  const range = bytesAt(start, Math.ceil((part.number + part.bits) / 8));
  if (builder.isWide(part)) builder.link(part.a, part.id, [window(range), ...fromBase(exactly(start))]);
  else builder.link(part.a, part.id, [pop(range), ...(part.bits < builder.pointerBits ? [NUMBER] : [])]);
}

function connectWhole(builder: Builder, whole: Value): void {
  let bit = 0;
  for (const part of whole.operands.toReversed()) {
    const start = Math.floor(bit / 8);
    const steps = builder.isWide(part) ? toBase(exactly(start)) : [push(bytesAt(start, start + bytesIn(part)))];
    builder.link(part, whole.id, steps);
    bit += part.bits;
  }
}
