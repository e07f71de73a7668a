/** Data processing, multiplication and division. */
import { withInvertedCarry } from '../../arm-common/condition-codes.js';
import {
  add,
  and,
  binary,
  concat,
  eq,
  extend,
  extract,
  isNegative,
  mul,
  not,
  or,
  readsRegister,
  register,
  select,
  signExtend,
  sub,
  xor,
  zeroExtend,
} from '../../expr.js';
import { addition, additionWithCarry, type Outcome, subtraction, subtractionWithBorrow } from '../../flags.js';
import type { Expr } from '../../ops.js';
import { CARRY, each, type Lifter, type Semantics, word } from '../lifter.js';
import { DOUBLE_BITS, FLAGS, HALF_BITS, WORD_BITS } from '../registers.js';
import { type Shifted, shifted, shiftedAt } from '../shifter.js';

type Operation = (a: Expr, b: Shifted) => Outcome;

const OVERFLOW = xor(register(1, FLAGS.less), register(1, FLAGS.sign));

/** Unlike an addition, these leave the overflow flag as it was. */
function keepingOverflow(result: Expr, carry = CARRY): Outcome {
  const sign = isNegative(result);
  return { result, zero: eq(result, 0), carry, less: xor(sign, OVERFLOW), sign };
}

const logic =
  (operate: (a: Expr, b: Expr) => Expr): Operation =>
  (a, b) =>
    keepingOverflow(operate(a, b.value), b.carry);

const OPERATIONS = {
  add: (a, b) => addition(a, b.value),
  adc: (a, b) => additionWithCarry(a, b.value, CARRY),
  sub: (a, b) => withInvertedCarry(subtraction(a, b.value)),
  sbc: (a, b) => withInvertedCarry(subtractionWithBorrow(a, b.value, not(CARRY))),
  rsb: (a, b) => withInvertedCarry(subtraction(b.value, a)),
  rsc: (a, b) => withInvertedCarry(subtractionWithBorrow(b.value, a, not(CARRY))),
  and: logic(and),
  orr: logic(or),
  eor: logic(xor),
  bic: logic((a, b) => and(a, not(b))),
  orn: logic((a, b) => or(a, not(b))),
} satisfies Record<string, Operation>;

function finish(x: Lifter, outcome: Outcome): void {
  let { result } = outcome;
  const { setsFlags } = x.instruction;
  if (setsFlags && x.operands[0] === 'pc') {
    // An exception return, which restores the flags from SPSR.
    if (x.operands[1] === 'lr') x.transfer = 'return';
    x.clobberFlags();
  } else if (setsFlags) {
    if (readsRegister(result, FLAGS.carry)) result = x.hold(result);
    x.setFlags(outcome);
  }
  // Go returns by adding nothing to lr.
  if (x.name === 'add' && x.operands.join() === 'pc,lr,#0') x.transfer = 'return';
  x.result(result);
}

const move = (x: Lifter, { value, carry }: Shifted) => finish(x, keepingOverflow(value, carry));

const comparison =
  (operation: Operation): Semantics =>
  (x) =>
    x.setFlags(operation(x.at(0), shiftedAt(x, 1)));

const product = (a: Expr, b: Expr, signed: boolean) =>
  mul(extend(a, DOUBLE_BITS, signed), extend(b, DOUBLE_BITS, signed));
const longProduct = (x: Lifter) => product(x.at(2), x.at(3), x.name.startsWith('s'));
const accumulator = (x: Lifter) => concat(x.at(1), x.at(0));
const highWord = (value: Expr) => extract(value, WORD_BITS, WORD_BITS);

function finishLong(x: Lifter, value: Expr): void {
  const held = x.hold(value);
  if (x.instruction.setsFlags) x.setFlags(keepingOverflow(held));
  x.result(extract(held, 0, WORD_BITS));
  x.write(x.operands[1]!, highWord(held));
}

/** The bottom or top half of an operand, as the letter that far from the end of the name says. */
function half(x: Lifter, position: number, fromEnd: number): Expr {
  return signExtend(extract(x.at(position), x.name.at(-fromEnd) === 't' ? HALF_BITS : 0, HALF_BITS), WORD_BITS);
}

const halfProduct = (x: Lifter, position: number) => mul(half(x, position, 2), half(x, position + 1, 1));
const wordByHalf = (x: Lifter) => extract(product(x.at(1), half(x, 2, 1), true), HALF_BITS, WORD_BITS);

function mostSignificantWord(x: Lifter): void {
  const start = concat(x.operands.length > 3 ? x.at(3) : word(0), word(x.name.endsWith('r') ? 2 ** 31 : 0));
  x.result(highWord((x.name.startsWith('smmls') ? sub : add)(start, product(x.at(1), x.at(2), true))));
}

const division =
  (operator: 'udiv' | 'sdiv'): Semantics =>
  (x) =>
    x.result(select(eq(x.at(2), 0), word(0), binary(operator, x.at(1), x.at(2))));

export const ARITHMETIC: Record<string, Semantics> = {
  ...each(Object.keys(OPERATIONS).join(' '), (x) =>
    finish(x, OPERATIONS[x.name as keyof typeof OPERATIONS](x.at(1), shiftedAt(x, 2))),
  ),
  cmp: comparison(OPERATIONS.sub),
  cmn: comparison(OPERATIONS.add),
  tst: comparison(OPERATIONS.and),
  teq: comparison(OPERATIONS.eor),
  mov: (x) => {
    if (x.operands.join() === 'pc,lr') x.transfer = 'return';
    move(x, shiftedAt(x, 1));
  },
  mvn: (x) => {
    const { value, carry } = shiftedAt(x, 1);
    move(x, { value: not(value), carry });
  },
  ...each('movw adr', (x) => x.result(x.at(1))),
  movt: (x) => x.result(concat(extract(x.at(1), 0, HALF_BITS), extract(x.at(0), 0, HALF_BITS))),
  ...each('lsl lsr asr ror', (x) => move(x, shifted(x, x.operands[1]!, `${x.name} ${x.operands[2]}`))),
  rrx: (x) => move(x, shifted(x, x.operands[1]!, 'rrx')),

  mul: (x) => finish(x, keepingOverflow(mul(x.at(1), x.at(2)))),
  mla: (x) => finish(x, keepingOverflow(add(x.at(3), mul(x.at(1), x.at(2))))),
  mls: (x) => x.result(sub(x.at(3), mul(x.at(1), x.at(2)))),
  ...each('umull smull', (x) => finishLong(x, longProduct(x))),
  ...each('umlal smlal', (x) => finishLong(x, add(accumulator(x), longProduct(x)))),
  umaal: (x) =>
    finishLong(x, add(longProduct(x), add(zeroExtend(x.at(0), DOUBLE_BITS), zeroExtend(x.at(1), DOUBLE_BITS)))),
  ...each('smulbb smulbt smultb smultt', (x) => x.result(halfProduct(x, 1))),
  ...each('smulwb smulwt', (x) => x.result(wordByHalf(x))),
  // The sticky Q flag, which these two groups set on overflow, is not modelled.
  ...each('smlabb smlabt smlatb smlatt', (x) => x.result(add(x.at(3), halfProduct(x, 1)))),
  ...each('smlawb smlawt', (x) => x.result(add(x.at(3), wordByHalf(x)))),
  ...each('smlalbb smlalbt smlaltb smlaltt', (x) =>
    finishLong(x, add(accumulator(x), signExtend(halfProduct(x, 2), DOUBLE_BITS))),
  ),
  ...each('smmul smmulr smmla smmlar smmls smmlsr', mostSignificantWord),
  udiv: division('udiv'),
  sdiv: division('sdiv'),
};
