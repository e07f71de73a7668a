/** Bitfields, extensions, saturation and reversals. */
import {
  add,
  concat,
  constant,
  eq,
  extend,
  extract,
  insert,
  not,
  or,
  register,
  ror,
  select,
  shl,
  signExtend,
  slt,
  unary,
  zeroExtend,
} from '../../expr.js';
import type { Expr } from '../../ops.js';
import { each, type Lifter, numberIn, type Semantics, word } from '../lifter.js';
import { HALF_BITS, OTHER, Q_BIT, WORD_BITS } from '../registers.js';
import { shiftedAt } from '../shifter.js';

const bottom = (value: Expr) => extract(value, 0, HALF_BITS);
const top = (value: Expr) => extract(value, HALF_BITS, HALF_BITS);
const isSigned = (x: Lifter) => x.name.startsWith('s');

/** The last two operands are the field's lowest bit and its width. One that leaves the word is unpredictable. */
function bitfield(compute: (x: Lifter, low: number, bits: number) => Expr): Semantics {
  return (x) => {
    const [low = 0, bits = 0] = x.operands.slice(-2).map(numberIn);
    x.result(bits > 0 && low + bits <= WORD_BITS ? compute(x, low, bits) : x.unmodelled(WORD_BITS));
  };
}

function extension(x: Lifter): void {
  const adds = x.name.includes('xta');
  const { value } = shiftedAt(x, adds ? 2 : 1);
  const lane = (low: number, laneBits: number) => {
    const extended = extend(extract(value, low, x.name.endsWith('h') ? HALF_BITS : 8), laneBits, isSigned(x));
    return adds ? add(extract(x.at(1), low, laneBits), extended) : extended;
  };
  x.result(x.name.endsWith('16') ? concat(lane(HALF_BITS, HALF_BITS), lane(0, HALF_BITS)) : lane(0, WORD_BITS));
}

function saturate(x: Lifter): void {
  const limit = 2 ** (numberIn(x.operands[1]!) - Number(isSigned(x)));
  const [lowest, highest] = [word(isSigned(x) ? -limit : 0), word(limit - 1)];
  const { value } = shiftedAt(x, 2);
  const result = x.hold(select(slt(value, lowest), lowest, select(slt(highest, value), highest, value)));
  x.set(OTHER, or(register(WORD_BITS, OTHER), shl(zeroExtend(not(eq(result, value)), WORD_BITS), Q_BIT)));
  x.result(result);
}

export const BITS: Record<string, Semantics> = {
  ...each(
    'ubfx sbfx',
    bitfield((x, low, bits) => extend(extract(x.at(1), low, bits), WORD_BITS, isSigned(x))),
  ),
  bfi: bitfield((x, low, bits) => insert(x.at(0), low, extract(x.at(1), 0, bits))),
  bfc: bitfield((x, low, bits) => insert(x.at(0), low, constant(bits, 0))),
  ...each('uxtb uxth uxtab uxtah uxtb16 uxtab16 sxtb sxth sxtab sxtah sxtb16 sxtab16', extension),
  ...each('ssat usat', saturate),
  pkhbt: (x) => x.result(concat(top(shiftedAt(x, 2).value), bottom(x.at(1)))),
  pkhtb: (x) => x.result(concat(top(x.at(1)), bottom(shiftedAt(x, 2).value))),
  clz: (x) => x.result(unary('leadingZeros', x.at(1))),
  rbit: (x) => x.result(unary('reverseBits', x.at(1))),
  rev: (x) => x.result(unary('swapBytes', x.at(1))),
  rev16: (x) => x.result(ror(unary('swapBytes', x.at(1)), HALF_BITS)),
  revsh: (x) => x.result(signExtend(unary('swapBytes', bottom(x.at(1))), WORD_BITS)),
};
