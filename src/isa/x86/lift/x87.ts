/**
 * x87, as a stack of eight doubles. The processor computes with 64 bits of significand, so a result that it does not
 * store at once may differ from ours in its last place. The 80-bit format in memory is not modelled.
 */
import { bit, concat, extract, FALSE, isNegative, not, or, register, select, unknown } from '../../expr.js';
import {
  absoluteFloat,
  compareFloats,
  convertFloat,
  EQUAL,
  float,
  floatConstant,
  fromInteger,
  GREATER,
  LESS,
  negateFloat,
  type Rounding,
  toInteger,
} from '../../floats.js';
import type { Expr, FloatOperator } from '../../ops.js';
import { rmField } from '../encoding.js';
import type { Lifter, Semantics } from '../lifter.js';
import { LANE_BITS, type RegisterFile } from '../registers.js';
import { byName, type Entry } from '../vector-forms.js';
import { compareIntoFlags, comparisonFlags, ROUNDINGS } from './floats.js';
import { liftUnmodelled } from './unmodelled.js';

const EXTENDED_BITS = 80;
/** Where the control word has its two bits of rounding. */
const ROUNDING_CONTROL = 10;
/** With a register operand, these opcodes put the result there and not on the top. */
const TO_OTHER_REGISTER = [0xdc, 0xde];

const st = (x: Lifter, index: number) => register(LANE_BITS, x.registers.stack[index]!);
const setSt = (x: Lifter, index: number, value: Expr) => x.set(x.registers.stack[index]!, value);

/** Capstone's text leaves out some register operands, so this reads the ModRM byte. */
const indexOf = (x: Lifter) => rmField(x.instruction.encoding.modrm);
const memoryOf = (x: Lifter) => x.operands.find((operand) => operand.kind === 'memory');

function push(x: Lifter, value: Expr): void {
  const held = x.hold(value);
  for (let index = x.registers.stack.length - 1; index > 0; index--) setSt(x, index, st(x, index - 1));
  setSt(x, 0, held);
}

function pop(x: Lifter): void {
  const last = x.registers.stack.length - 1;
  for (let index = 0; index < last; index++) setSt(x, index, st(x, index + 1));
  setSt(x, last, unknown(LANE_BITS));
}

const popping =
  (semantics: Semantics): Semantics =>
  (x) => {
    semantics(x);
    pop(x);
  };

function source(x: Lifter): Expr {
  const memory = memoryOf(x);
  if (!memory) return st(x, indexOf(x));
  if (x.instruction.name.startsWith('fi')) return fromInteger(x.read(memory), LANE_BITS, true);
  if (memory.bits > 0 && memory.bits <= LANE_BITS) return convertFloat(x.read(memory), LANE_BITS);
  x.loadUnmodelled(x.address(memory), EXTENDED_BITS);
  return x.unmodelled(LANE_BITS);
}

function store(x: Lifter): void {
  const memory = memoryOf(x);
  if (!memory) setSt(x, indexOf(x), st(x, 0));
  else if (memory.bits > 0 && memory.bits <= LANE_BITS) x.write(memory, convertFloat(st(x, 0), memory.bits));
  else {
    x.use(st(x, 0));
    x.storeUnmodelled(x.address(memory), EXTENDED_BITS);
  }
}

/** Compilers set both bits to truncate, so that only the last choice remains. */
function byRounding(x: Lifter, result: (rounding: Rounding) => Expr): Expr {
  const control = register(16, x.registers.controlWord);
  const [nearest, down, up, towardsZero] = ROUNDINGS.map(result) as [Expr, Expr, Expr, Expr];
  const low = bit(control, ROUNDING_CONTROL);
  return select(bit(control, ROUNDING_CONTROL + 1), select(low, towardsZero, up), select(low, down, nearest));
}

const storeInteger: Semantics = (x) =>
  x.write(
    x.first,
    byRounding(x, (rounding) => toInteger(st(x, 0), x.first.bits, true, rounding)),
  );

const arithmetic =
  (operator: FloatOperator, reversed: boolean): Semantics =>
  (x) => {
    const toOther = !memoryOf(x) && TO_OTHER_REGISTER.includes(x.instruction.encoding.opcode);
    const [top, other] = [st(x, 0), source(x)];
    setSt(
      x,
      toOther ? indexOf(x) : 0,
      toOther === reversed ? float(operator, top, other) : float(operator, other, top),
    );
  };

const replaceTop =
  (compute: (a: Expr, x: Lifter) => Expr): Semantics =>
  (x) =>
    setSt(x, 0, compute(st(x, 0), x));

type ConditionCode = keyof RegisterFile['conditionCodes'];

function setConditionCodes(x: Lifter, values: Readonly<Record<ConditionCode, Expr>>): void {
  for (const [name, value] of Object.entries(values)) x.flag(x.registers.conditionCodes[name as ConditionCode], value);
}

function compareWith(x: Lifter, other: Expr): void {
  const { carry, parity, zero } = comparisonFlags(st(x, 0), other);
  setConditionCodes(x, { c0: carry, c1: FALSE, c2: parity, c3: zero });
}

/** A subnormal double is a normal number in x87's own format. */
function examine(x: Lifter): void {
  const [top, zero] = [st(x, 0), floatConstant(LANE_BITS, 0)];
  setConditionCodes(x, {
    c0: not(compareFloats(absoluteFloat(top), floatConstant(LANE_BITS, Number.POSITIVE_INFINITY), LESS)),
    c1: isNegative(top),
    c2: compareFloats(top, zero, LESS | GREATER),
    c3: compareFloats(top, zero, EQUAL),
  });
}

const compare: Semantics = (x) => compareWith(x, source(x));
const compareToFlags: Semantics = (x) => compareIntoFlags(x, st(x, 0), source(x));

/** Of the status word, `other` stands for all but the condition codes. */
function storeStatus(x: Lifter): void {
  const { c0, c1, c2, c3 } = x.registers.conditionCodes;
  const rest = (low: number, bits: number) => extract(register(16, x.registers.other), low, bits);
  const high = [rest(15, 1), register(1, c3), rest(11, 3), register(1, c2), register(1, c1), register(1, c0)];
  x.write({ ...x.first, bits: 16 }, concat(high.reduce(concat), rest(0, 8)));
}

function forgetConditionCodes(x: Lifter): void {
  for (const code of Object.values(x.registers.conditionCodes)) x.flag(code, x.unmodelled(1));
}

/** Takes values from the top of the stack, and leaves others there that are not modelled. */
const unmodelled =
  (takes: number, leaves: number, changes = leaves): Semantics =>
  (x) => {
    for (let index = 0; index < takes; index++) x.use(st(x, index));
    if (leaves < takes) pop(x);
    if (leaves > takes) push(x, unknown(LANE_BITS));
    for (let index = 0; index < changes; index++) setSt(x, index, unknown(LANE_BITS));
    forgetConditionCodes(x);
  };

function replaceState(x: Lifter): void {
  if (x.instruction.name.includes('save')) for (const index of x.registers.stack.keys()) x.use(st(x, index));
  liftUnmodelled(x);
  for (const index of x.registers.stack.keys()) setSt(x, index, unknown(LANE_BITS));
  x.set(x.registers.controlWord, unknown(16));
  forgetConditionCodes(x);
}

const MOVE_CONDITIONS: Readonly<Record<string, (x: Lifter) => Expr>> = {
  b: (x) => x.readFlag('carry'),
  e: (x) => x.readFlag('zero'),
  be: (x) => or(x.readFlag('carry'), x.readFlag('zero')),
  u: (x) => x.readFlag('parity'),
};

const CONSTANTS = { z: 0, 1: 1, pi: Math.PI, l2e: Math.LOG2E, l2t: Math.log2(10), lg2: Math.log10(2), ln2: Math.LN2 };

export const X87 = byName([
  ['fld fild fbld', (x) => push(x, source(x))],
  ...Object.entries(CONSTANTS).map(
    ([name, value]): Entry => [`fld${name}`, (x) => push(x, floatConstant(LANE_BITS, value))],
  ),
  ['fst', store],
  ['fstp fstpnce fbstp', popping(store)],
  ['fist', storeInteger],
  ['fistp', popping(storeInteger)],
  ['fisttp', popping((x) => x.write(x.first, toInteger(st(x, 0), x.first.bits, true)))],
  [
    'fxch',
    (x) =>
      x.setAll([
        [x.registers.stack[0]!, source(x)],
        [x.registers.stack[indexOf(x)]!, st(x, 0)],
      ]),
  ],
  ['ffreep', pop],
  [
    'fincstp',
    (x) => x.setAll(x.registers.stack.map((target, index, all) => [target, st(x, (index + 1) % all.length)])),
  ],
  ['fdecstp', (x) => push(x, st(x, x.registers.stack.length - 1))],
  ...(['add', 'sub', 'mul', 'div'] as const).flatMap((operator) =>
    ['', 'r'].flatMap((r): Entry[] => [
      [`f${operator}${r} fi${operator}${r}`, arithmetic(operator, r !== '')],
      [`f${operator}${r}p`, popping(arithmetic(operator, r !== ''))],
    ]),
  ),
  ['fchs', replaceTop(negateFloat)],
  ['fabs', replaceTop(absoluteFloat)],
  ['fsqrt', replaceTop((a) => float('sqrt', a))],
  ['frndint', replaceTop((a, x) => byRounding(x, (rounding) => float(rounding, a)))],
  ...Object.entries(MOVE_CONDITIONS).flatMap(([name, holds]): Entry[] => [
    [`fcmov${name}`, replaceTop((a, x) => select(holds(x), source(x), a))],
    [`fcmovn${name}`, replaceTop((a, x) => select(not(holds(x)), source(x), a))],
  ]),
  ['fcom fucom ficom', compare],
  ['fcomp fucomp ficomp', popping(compare)],
  ['fcompp fucompp', popping(popping(compare))],
  ['ftst', (x) => compareWith(x, floatConstant(LANE_BITS, 0))],
  ['fcomi fucomi', compareToFlags],
  ['fcomip fucomip fcompi fucompi', popping(compareToFlags)],
  ['fnstsw', storeStatus],
  ['fnstcw', (x) => x.write(x.first, register(16, x.registers.controlWord))],
  ['fldcw', (x) => x.set(x.registers.controlWord, x.read(x.first))],
  ['fxam', examine],
  ['fsin fcos f2xm1', unmodelled(1, 1)],
  ['fptan fsincos fxtract', unmodelled(1, 2)],
  ['fpatan fyl2x fyl2xp1', unmodelled(2, 1)],
  ['fprem fprem1 fscale', unmodelled(2, 2, 1)],
  ['fninit fnsave frstor fldenv fxrstor fxrstor64 xrstor xrstor64 xrstors xrstors64', replaceState],
]);
