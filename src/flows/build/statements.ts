import { unwidened, type Value } from '../../ir/value.js';
import { bytesIn, countIn, piecesOf } from '../memory/values.js';
import { exactly, isExact } from '../paths/offsets.js';
import { BEHIND, bytesAt, STORED, TEXT, WORD } from '../paths/range.js';
import { COPY, copyOut, inverse, NUMBER, push, toBase, window } from '../paths/step.js';
import type { Builder } from './builder.js';
import { CONSTANT } from './memory.js';

const WORD_BITS = 32;
const INDEX_DEPTH = 4;

/** `copied` are the loads whose value is stored as it is. Those may be any bytes. */
export function connectLoad(builder: Builder, load: Value, copied: ReadonlySet<Value>): void {
  const { memory, pointerBits } = builder;
  const { a: pointer, id, bits } = load;
  if (builder.isWide(load)) memory.pass(pointer, load, id, [window(builder.allOf(load)), COPY]);
  else {
    const range = bytesAt(0, bytesIn(load), bits >= WORD_BITS && !copied.has(load) ? WORD : 0);
    memory.load(pointer, range, load, id, bits < pointerBits ? [NUMBER] : []);
  }
  const index = bits <= WORD_BITS ? translatedIndex(builder, load) : undefined;
  if (index) builder.link(index, id, [NUMBER]);
}

/** An index only chooses what is loaded, unless the load translates it by a table, as `toupper` and base64 do. */
function translatedIndex({ pointers, globals, pointerBits }: Builder, load: Value): Value | undefined {
  const sum = load.a.op === 'add' && load.a.b.op === 'constant' ? load.a.a : load.a;
  const [base, other] = sum.op === 'add' ? pointers.basesOf(sum) : [];
  if (!base || other) return undefined;
  const index = sum.a === base.value ? sum.b : sum.a;
  const isConstant = base.value.op === 'address' && globals.constantAt(base.value.number) !== undefined;
  if (isConstant && load.bits < pointerBits) return index;
  const isTable = base.value.op === 'address' || (base.value.op === 'load' && base.value.a.op === 'result');
  return isTable && isFromByte(index, INDEX_DEPTH) ? index : undefined;
}

function isFromByte(value: Value, depth: number): boolean {
  const inner = unwidened(value);
  if (inner.bits === 8 || (value.op.endsWith('Extend') && value.a.bits === 8)) return true;
  if (depth === 0) return false;
  if (inner.op === 'phi') return inner.operands.some((operand) => isFromByte(operand, depth - 1));
  return inner.operands[1]?.op === 'constant' && isFromByte(inner.a, depth - 1);
}

export function connectStore(builder: Builder, store: Value): void {
  const { memory, graph, pointers, pointerBits } = builder;
  for (const { value, offset } of piecesOf(store.b, pointerBits)) {
    const isPointer = pointers.placesOf(value).length > 0;
    const node = isPointer ? graph.node(store.site) : builder.nodeOf(value);
    if (isPointer) memory.pass(value, store, node);
    if (builder.isWide(value) && node !== CONSTANT) {
      memory.writeBack(store.a, store, node, [COPY, window(builder.allOf(value)), ...toBase(exactly(offset))]);
      continue;
    }
    const isIndexed = pointers.placesOf(store.a).some(({ offsets }) => !isExact(offsets) && offsets.stride === 1);
    const isWord = value.bits >= WORD_BITS && value.op !== 'load';
    const marks = value.bits === 8 && isIndexed ? TEXT : STORED | (isWord ? WORD : 0);
    memory.store(store.a, bytesAt(offset, offset + bytesIn(value), marks), store, node);
  }
}

export function connectCopy({ memory, graph }: Builder, copy: Value): void {
  const steps = copyOut(countIn(copy.operands[2]));
  const node = graph.node(copy.site);
  memory.pass(copy.b, copy, node, steps);
  memory.writeBack(copy.a, copy, node, inverse(steps));
}

export function connectFill(builder: Builder, fill: Value): void {
  const count = countIn(fill.operands[2]);
  builder.memory.store(fill.a, count ? bytesAt(0, count * bytesIn(fill.b)) : BEHIND, fill, builder.nodeOf(fill.b));
}

/** An instruction without semantics may put any of its inputs anywhere in its outputs. */
export function connectIntrinsic(builder: Builder, intrinsic: Value): void {
  for (const operand of intrinsic.operands) builder.depart(operand, intrinsic, intrinsic.id);
}

export function connectOutput(builder: Builder, output: Value): void {
  const isFromVector = output.a.operands.some((operand) => builder.isWide(operand));
  const narrow = isFromVector && output.bits === builder.pointerBits ? [] : [NUMBER];
  builder.graph.connect(output.a.id, output.id, builder.isWide(output) ? [push(builder.allOf(output))] : narrow);
}
