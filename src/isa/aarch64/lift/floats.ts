/** Arithmetic on single and double floats, as scalars and in vectors. */
import { CONDITION_NAMES } from '../../arm-common/condition-codes.js';
import { comparisonFlags, fromFixed, ROUNDINGS, toFixed } from '../../arm-common/floats.js';
import { splitOperands } from '../../arm-common/operand-text.js';
import { pairwise } from '../../elements.js';
import { constant, select, signExtend } from '../../expr.js';
import {
  absoluteFloat,
  compareFloats,
  convertFloat,
  EQUAL,
  float,
  GREATER,
  LESS,
  negateFloat,
  UNORDERED,
} from '../../floats.js';
import type { Expr } from '../../ops.js';
import { condition, type Lifter } from '../lifter.js';
import { parseRegister, readElements, readHalf, writeElements, writeHalf } from '../vector-operands.js';

/** One element of each source and of the destination, and the immediate. An absent source is zero. */
interface Inputs {
  readonly a: Expr;
  readonly b: Expr;
  readonly c: Expr;
  readonly old: Expr;
  readonly immediate: number;
}

type Operation = (inputs: Inputs) => Expr;

const mask =
  (outcomes: number): Operation =>
  ({ a, b }) =>
    signExtend(compareFloats(a, b, outcomes), a.bits);

const ofMagnitudes =
  (operation: Operation): Operation =>
  (inputs) =>
    operation({ ...inputs, a: absoluteFloat(inputs.a), b: absoluteFloat(inputs.b) });

/** Unlike C's fmin and fmax, these give a NaN if either operand is one. */
const keepingNan =
  (operator: 'min' | 'max'): Operation =>
  ({ a, b }) =>
    select(compareFloats(a, b, UNORDERED), float('add', a, b), float(operator, a, b));

const OPERATIONS: Readonly<Record<string, Operation>> = {
  fadd: ({ a, b }) => float('add', a, b),
  fsub: ({ a, b }) => float('sub', a, b),
  fmul: ({ a, b }) => float('mul', a, b),
  fdiv: ({ a, b }) => float('div', a, b),
  fnmul: ({ a, b }) => negateFloat(float('mul', a, b)),
  fabd: ({ a, b }) => absoluteFloat(float('sub', a, b)),
  fsqrt: ({ a }) => float('sqrt', a),
  fminnm: ({ a, b }) => float('min', a, b),
  fmaxnm: ({ a, b }) => float('max', a, b),
  fmin: keepingNan('min'),
  fmax: keepingNan('max'),
  fmadd: ({ a, b, c }) => float('fma', a, b, c),
  fmsub: ({ a, b, c }) => float('fma', negateFloat(a), b, c),
  fnmadd: ({ a, b, c }) => float('fma', negateFloat(a), b, negateFloat(c)),
  fnmsub: ({ a, b, c }) => float('fma', a, b, negateFloat(c)),
  fmla: ({ a, b, old }) => float('fma', a, b, old),
  fmls: ({ a, b, old }) => float('fma', negateFloat(a), b, old),
  fcmeq: mask(EQUAL),
  fcmgt: mask(GREATER),
  fcmge: mask(GREATER | EQUAL),
  fcmlt: mask(LESS),
  fcmle: mask(LESS | EQUAL),
  facgt: ofMagnitudes(mask(GREATER)),
  facge: ofMagnitudes(mask(GREATER | EQUAL)),
  fcvt: ({ a, old }) => convertFloat(a, old.bits),
  scvtf: ({ a, old, immediate }) => fromFixed(a, old.bits, true, immediate),
  ucvtf: ({ a, old, immediate }) => fromFixed(a, old.bits, false, immediate),
  ...Object.fromEntries(
    Object.entries(ROUNDINGS).flatMap(([letter, rounding]): [string, Operation][] => [
      [`frint${letter}`, ({ a }) => float(rounding, a)],
      [`fcvt${letter}s`, ({ a, old, immediate }) => toFixed(a, old.bits, true, immediate, rounding)],
      [`fcvt${letter}u`, ({ a, old, immediate }) => toFixed(a, old.bits, false, immediate, rounding)],
    ]),
  ),
};

/** False if the instruction is not one of these, or has half floats or SVE registers. */
export function liftFloat(x: Lifter): boolean {
  const { mnemonic } = x;
  const texts = splitOperands(x.operands);
  const operands = texts.map(parseRegister).filter((operand) => operand !== null);
  const [destination, source] = operands;
  if (!destination || /\b[zp]\d/.test(x.operands)) return false;
  if (operands.some(({ elementBits }) => elementBits !== 32 && elementBits !== 64)) return false;
  const [first, ...sources] = operands.map(readElements) as [Expr[], ...Expr[][]];
  const zero = constant(destination.elementBits, 0);
  const immediate = Number(texts.find((text) => text.startsWith('#'))?.slice(1) ?? 0);
  const operation = OPERATIONS[mnemonic];
  if (operation) {
    // A source of one element serves every position.
    const results = first.map((old, at) => {
      const [a = zero, b = zero, c = zero] = sources.map((elements) => elements[at] ?? elements[0]);
      return operation({ a, b, c, old, immediate });
    });
    writeElements(x, destination, results);
  } else if (/^fcmpe?$/.test(mnemonic)) x.setFlags(comparisonFlags(first[0]!, sources[0]?.[0] ?? zero));
  else if (/^fccmpe?$/.test(mnemonic)) {
    x.setFlagsIf(condition(CONDITION_NAMES.indexOf(texts[3]!)), comparisonFlags(first[0]!, sources[0]![0]!), immediate);
  } else if (mnemonic === 'faddp')
    writeElements(
      x,
      destination,
      pairwise(sources.flat(), (a, b) => float('add', a, b)),
    );
  else if (/^fcvtl2?$/.test(mnemonic))
    writeElements(
      x,
      destination,
      readHalf(x, source!, 2).map((a) => convertFloat(a, 64)),
    );
  else if (/^fcvtn2?$/.test(mnemonic))
    writeHalf(
      x,
      destination,
      sources[0]!.map((a) => convertFloat(a, 32)),
    );
  else return false;
  return true;
}
