/** Bit tests, scans and counts, and the bit manipulation extensions. */
import {
  add,
  and,
  ashr,
  bit,
  concat,
  constant,
  eq,
  extract,
  FALSE,
  lshr,
  mul,
  negate,
  not,
  or,
  resize,
  shl,
  signExtend,
  sub,
  ult,
  unary,
  unknown,
  xor,
  zeroExtend,
} from '../../expr.js';
import { logical } from '../../flags.js';
import type { Expr, UnaryOperator } from '../../ops.js';
import { type FlagValues, type Lifter, type Semantics, type SemanticsTable, UNDEFINED_FLAGS } from '../lifter.js';
import type { GeneralRegister } from '../registers.js';
import { writeIf } from './moves.js';

/** An index in a register reaches beyond a memory operand, to either side of it. */
function wordAddress(x: Lifter): Expr | undefined {
  const { first, second } = x;
  if (first.kind !== 'memory') return undefined;
  if (second.kind !== 'general') return x.address(first);
  const words = ashr(signExtend(x.read(second), x.width), Math.log2(first.bits));
  return add(x.address(first), mul(words, first.bits / 8));
}

const bitTest =
  (change?: (word: Expr, mask: Expr) => Expr): Semantics =>
  (x) => {
    const { bits } = x.first;
    const address = wordAddress(x);
    const word = address ? x.load(address, bits, x.atomic) : x.read(x.first);
    const index = x.count(x.second, bits, bits);
    x.setFlags({ ...UNDEFINED_FLAGS, zero: undefined, carry: bit(lshr(word, index), 0) });
    if (!change) return;
    const changed = change(word, shl(constant(bits, 1), index));
    if (address) x.store(address, changed, x.atomic);
    else x.write(x.first, changed);
  };

/** With no bit set the destination keeps its value, which compilers rely on. */
const bitScan =
  (position: (source: Expr) => Expr): Semantics =>
  (x) => {
    const source = x.read(x.second);
    x.setFlags({ ...UNDEFINED_FLAGS, zero: eq(source, 0) });
    writeIf(x, not(eq(source, 0)), x.first as GeneralRegister, position(source));
  };

const countZeros =
  (operator: UnaryOperator): Semantics =>
  (x) => {
    const source = x.read(x.second);
    const count = unary(operator, source);
    x.setFlags({ ...UNDEFINED_FLAGS, zero: eq(count, 0), carry: eq(source, 0) });
    x.write(x.first, count);
  };

function writeManipulated(x: Lifter, result: Expr, flags: FlagValues = {}): void {
  x.setFlags({ ...logical(result), parity: unknown(1), ...flags });
  x.write(x.first, result);
}

const lowestSetBit =
  (compute: (source: Expr) => Expr, carryIfZero: boolean): Semantics =>
  (x) => {
    const source = x.read(x.second);
    writeManipulated(x, compute(source), { carry: carryIfZero ? eq(source, 0) : not(eq(source, 0)) });
  };

const lowBits = (value: Expr, count: Expr) =>
  and(value, not(shl(constant(value.bits, -1), zeroExtend(count, value.bits))));

/** For each bit of a mask, how many are set below it. */
function ranks(mask: Expr): Expr[] {
  return Array.from({ length: mask.bits }, (_, index) =>
    unary('popcount', and(mask, constant(mask.bits, (1n << BigInt(index)) - 1n))),
  );
}

export const BITS: SemanticsTable = {
  bt: bitTest(),
  bts: bitTest(or),
  btr: bitTest((word, mask) => and(word, not(mask))),
  btc: bitTest(xor),
  bsf: bitScan((source) => unary('trailingZeros', source)),
  bsr: bitScan((source) => sub(constant(source.bits, source.bits - 1), unary('leadingZeros', source))),
  tzcnt: countZeros('trailingZeros'),
  lzcnt: countZeros('leadingZeros'),
  popcnt: (x) => {
    const source = x.read(x.second);
    x.setFlags({ zero: eq(source, 0), carry: FALSE, sign: FALSE, less: FALSE, parity: FALSE });
    x.write(x.first, unary('popcount', source));
  },
  bswap: (x) => x.write(x.first, x.first.bits === 16 ? unknown(16) : unary('swapBytes', x.read(x.first))),
  andn: (x) => writeManipulated(x, and(not(x.read(x.second)), x.read(x.last))),
  blsi: lowestSetBit((source) => and(source, negate(source)), false),
  blsr: lowestSetBit((source) => and(source, sub(source, 1)), true),
  blsmsk: lowestSetBit((source) => xor(source, sub(source, 1)), true),
  bzhi: (x) => {
    const count = resize(x.read(x.last), 8);
    writeManipulated(x, lowBits(x.read(x.second), count), { carry: not(ult(count, x.first.bits)) });
  },
  bextr: (x) => {
    const control = x.read(x.last);
    const shifted = lshr(x.read(x.second), zeroExtend(extract(control, 0, 8), x.first.bits));
    writeManipulated(x, lowBits(shifted, extract(control, 8, 8)), { sign: unknown(1), less: x.readFlag('sign') });
  },
  pdep: (x) => {
    const [source, mask] = [x.read(x.second), x.read(x.last)];
    const spread = ranks(mask).map((rank) => bit(lshr(source, rank), 0));
    x.write(x.first, and(spread.reverse().reduce(concat), mask));
  },
  pext: (x) => {
    const [source, mask] = [x.read(x.second), x.read(x.last)];
    const moved = ranks(mask).map((rank, index) => shl(zeroExtend(bit(and(source, mask), index), mask.bits), rank));
    x.write(x.first, moved.reduce(or));
  },
};
