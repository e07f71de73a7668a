/** Addition, subtraction, logic, multiplication and division. */
import {
  and,
  binary,
  concat,
  constant,
  eq,
  extend,
  extract,
  isNegative,
  mul,
  not,
  or,
  register,
  xor,
} from '../../expr.js';
import { addition, additionWithCarry, logical, type Outcome, subtraction, subtractionWithBorrow } from '../../flags.js';
import type { Expr } from '../../ops.js';
import { flagsOf, type Lifter, type Semantics, type SemanticsTable, UNDEFINED_FLAGS } from '../lifter.js';
import { AX, DX, general } from '../registers.js';

type Operation = (a: Expr, b: Expr, x: Lifter) => Outcome;

function evaluate(x: Lifter, operation: Operation): Expr {
  const outcome = operation(x.read(x.first), x.read(x.second, x.first.bits), x);
  x.setFlags(flagsOf(outcome));
  return outcome.result;
}

const updating =
  (operation: Operation): Semantics =>
  (x) =>
    x.write(x.first, evaluate(x, operation));

/** `inc` and `dec` leave the carry alone. */
const stepping =
  (operation: Operation): Semantics =>
  (x) => {
    const outcome = operation(x.read(x.first), constant(x.first.bits, 1), x);
    x.setFlags({ ...flagsOf(outcome), carry: undefined });
    x.write(x.first, outcome.result);
  };

/** The register that pairs with the accumulator to hold a double-width value. */
const upperHalf = (bits: number) => (bits === 8 ? general(AX, 8, 8) : general(DX, bits));

const fullProduct = (a: Expr, b: Expr, signed: boolean) =>
  mul(extend(a, 2 * a.bits, signed), extend(b, 2 * a.bits, signed));

/**
 * The sign is undefined, but overflow is read from `less` xor `sign`, which an unknown sign would spoil.
 * So it gets one of the values that the architecture allows.
 */
function setProductFlags(x: Lifter, a: Expr, b: Expr, signed: boolean): void {
  const carry = not(eq(fullProduct(a, b, signed), extend(mul(a, b), 2 * a.bits, signed)));
  x.setFlags({ ...UNDEFINED_FLAGS, carry, sign: isNegative(mul(a, b)), less: x.lessFor(x.readFlag('carry')) });
}

function multiplyAccumulator(x: Lifter, signed: boolean): void {
  const { bits } = x.first;
  const [a, b] = [register(bits, AX), x.read(x.first)];
  setProductFlags(x, a, b, signed);
  x.writeBoth(general(AX, bits), mul(a, b), upperHalf(bits), extract(fullProduct(a, b, signed), bits, bits));
}

function signedMultiply(x: Lifter): void {
  if (x.operands.length === 1) {
    multiplyAccumulator(x, true);
    return;
  }
  const [a, b] = [x.read(x.operands.at(-2)!), x.read(x.last, x.first.bits)];
  setProductFlags(x, a, b, true);
  x.write(x.first, mul(a, b));
}

/** The fault on a zero divisor or a quotient that does not fit is not modelled, as no other fault is. */
const divide =
  (signed: boolean): Semantics =>
  (x) => {
    const { bits } = x.first;
    const dividend = concat(x.read(upperHalf(bits)), register(bits, AX));
    const divisor = extend(x.read(x.first), 2 * bits, signed);
    const quotient = binary(signed ? 'sdiv' : 'udiv', dividend, divisor);
    const remainder = binary(signed ? 'srem' : 'urem', dividend, divisor);
    x.setFlags(UNDEFINED_FLAGS);
    x.writeBoth(general(AX, bits), extract(quotient, 0, bits), upperHalf(bits), extract(remainder, 0, bits));
  };

/** `adcx` and `adox` chain through one flag and leave the others alone. */
const addThrough =
  (flag: 'carry' | 'overflow'): Semantics =>
  (x) => {
    const carryIn = x.hold(flag === 'carry' ? x.readFlag('carry') : xor(x.readFlag('less'), x.readFlag('sign')));
    const { result, carry } = additionWithCarry(x.read(x.first), x.read(x.second), carryIn);
    x.setFlags(flag === 'carry' ? { carry } : { less: x.lessFor(carry) });
    x.write(x.first, result);
  };

export const ARITHMETIC: SemanticsTable = {
  add: updating(addition),
  sub: updating(subtraction),
  adc: updating((a, b, x) => additionWithCarry(a, b, x.hold(x.readFlag('carry')))),
  sbb: updating((a, b, x) => subtractionWithBorrow(a, b, x.hold(x.readFlag('carry')))),
  and: updating((a, b) => logical(and(a, b))),
  or: updating((a, b) => logical(or(a, b))),
  xor: updating((a, b) => logical(xor(a, b))),
  cmp: (x) => evaluate(x, subtraction),
  test: (x) => evaluate(x, (a, b) => logical(and(a, b))),
  inc: stepping(addition),
  dec: stepping(subtraction),
  not: (x) => x.write(x.first, not(x.read(x.first))),
  neg: (x) => {
    const outcome = subtraction(constant(x.first.bits, 0), x.read(x.first));
    x.setFlags(flagsOf(outcome));
    x.write(x.first, outcome.result);
  },
  xadd: (x) => {
    const old = x.read(x.first);
    const outcome = addition(old, x.read(x.second));
    x.setFlags(flagsOf(outcome));
    x.writeBoth(x.second, old, x.first, outcome.result);
  },
  adcx: addThrough('carry'),
  adox: addThrough('overflow'),
  mul: (x) => multiplyAccumulator(x, false),
  imul: signedMultiply,
  mulx: (x) => {
    const { bits } = x.first;
    const [a, b] = [register(bits, DX), x.read(x.last)];
    x.writeBoth(x.second, mul(a, b), x.first, extract(fullProduct(a, b, false), bits, bits));
  },
  div: divide(false),
  idiv: divide(true),
};
