/** VFP's arithmetic on single and double floats. NEON's flushes subnormal numbers to zero, and is not modelled. */
import { CONDITION_NAMES, conditionHolds } from '../../arm-common/condition-codes.js';
import { comparisonFlags, fromFixed, ROUNDINGS, toFixed } from '../../arm-common/floats.js';
import { constant, extend, extract, select } from '../../expr.js';
import { FLAG_NAMES } from '../../flags.js';
import { absoluteFloat, convertFloat, float, negateFloat, type Rounding } from '../../floats.js';
import type { Expr } from '../../ops.js';
import { type Lifter, numberIn, type Semantics } from '../lifter.js';
import { DOUBLE_BITS, FLAGS, FLOAT_FLAGS, WORD_BITS } from '../registers.js';
import { readSlice, slicesOf, writeSlice } from '../vector-operands.js';

/** From the sources and the old value of the destination. */
type Operation = (a: Expr, b: Expr, old: Expr, x: Lifter) => Expr;

const product = (a: Expr, b: Expr) => float('mul', a, b);

const conversion =
  (rounding: Rounding): Operation =>
  (a, _, old, { instruction, operands }) => {
    const [to, from] = instruction.types as [string, string];
    const fraction = operands[2] ? numberIn(operands[2]) : 0;
    if (from.startsWith('f') && to.startsWith('f')) return convertFloat(a, old.bits);
    // A fixed-point number may be in a d register, whose low word holds it.
    if (to.startsWith('f')) return fromFixed(extract(a, 0, WORD_BITS), old.bits, from === 's32', fraction);
    return extend(toFixed(a, WORD_BITS, to === 's32', fraction, rounding), old.bits, to === 's32');
  };

const OPERATIONS: Readonly<Record<string, Operation>> = {
  vadd: (a, b) => float('add', a, b),
  vsub: (a, b) => float('sub', a, b),
  vmul: product,
  vdiv: (a, b) => float('div', a, b),
  vnmul: (a, b) => negateFloat(product(a, b)),
  vmla: (a, b, old) => float('add', old, product(a, b)),
  vmls: (a, b, old) => float('sub', old, product(a, b)),
  vnmla: (a, b, old) => float('sub', negateFloat(old), product(a, b)),
  vnmls: (a, b, old) => float('sub', product(a, b), old),
  vfma: (a, b, old) => float('fma', a, b, old),
  vfms: (a, b, old) => float('fma', negateFloat(a), b, old),
  vfnma: (a, b, old) => float('fma', negateFloat(a), b, negateFloat(old)),
  vfnms: (a, b, old) => float('fma', a, b, negateFloat(old)),
  vneg: negateFloat,
  vabs: absoluteFloat,
  vsqrt: (a) => float('sqrt', a),
  vminnm: (a, b) => float('min', a, b),
  vmaxnm: (a, b) => float('max', a, b),
  vcvt: conversion('trunc'),
  ...Object.fromEntries([
    ...Object.entries(ROUNDINGS).flatMap(([letter, rounding]): [string, Operation][] => [
      [`vrint${letter}`, (a) => float(rounding, a)],
      [`vcvt${letter}`, conversion(rounding)],
    ]),
    ...CONDITION_NAMES.map((name, code): [string, Operation] => [
      `vsel${name}`,
      (a, b) => select(conditionHolds(code, FLAGS), a, b),
    ]),
  ]),
};

/** An immediate reads as the zero that a comparison has. */
function valuesOf(x: Lifter): Expr[] {
  const values = x.operands.flatMap((operand) => slicesOf(x, operand)).map(readSlice);
  return [...values, constant(values[0]!.bits, 0)];
}

function compare(x: Lifter): void {
  const [a, b] = valuesOf(x);
  const flags = comparisonFlags(a!, b!);
  for (const name of FLAG_NAMES) x.flag(FLOAT_FLAGS[name], flags[name]);
}

function isVfp(x: Lifter): boolean {
  const { types } = x.instruction;
  if (!types.some((type) => type.startsWith('f')) || !types.every((type) => /^([fsu]32|f64)$/.test(type))) return false;
  return types.includes(`f${DOUBLE_BITS}`) || x.operands[0]!.startsWith('s');
}

/** Undefined for other instructions. */
export function floatSemantics(x: Lifter): Semantics | undefined {
  if (!isVfp(x)) return undefined;
  if (x.name === 'vcmp' || x.name === 'vcmpe') return compare;
  const operation = OPERATIONS[x.name];
  if (!operation) return undefined;
  const [old, a, b] = valuesOf(x);
  return () => writeSlice(x, slicesOf(x, x.operands[0]!)[0]!, operation(a!, b!, old!, x));
}
