import { expect, test } from 'vitest';
import { applyFloat } from '../../src/isa/arithmetic.js';
import { decodeFloat, encodeFloat } from '../../src/isa/ieee754.js';
import type { FloatOperator } from '../../src/isa/ops.js';

test.each<[FloatOperator, number[], number | null]>([
  ['fma', [1 + 2 ** -30, 1 - 2 ** -30, -1], -(2 ** -60)],
  ['fma', [2 ** 1023, 2, -(2 ** 1023)], 2 ** 1023],
  ['fma', [2 ** 1023, 2, Number.NEGATIVE_INFINITY], Number.NEGATIVE_INFINITY],
  ['fma', [Number.MIN_VALUE, 0.5, Number.MIN_VALUE], 2 * Number.MIN_VALUE],
  ['fma', [-Number.MIN_VALUE, 0.25, 0], -0],
  ['round', [-2.5], -3],
  ['round', [0.49999999999999994], 0],
  ['nearest', [2.5], 2],
  ['nearest', [-0.5], -0],
  ['min', [Number.NaN, 1], 1],
  ['max', [0, -0], null],
  ['div', [0, 0], null],
])('%s of %j', (operator, operands, expected) => {
  const result = applyFloat(
    operator,
    operands.map((operand) => encodeFloat(operand, 64)),
    64,
    64,
  );
  expect(result === null ? null : decodeFloat(result, 64)).toBe(expected);
});

test('an integer is rounded to a single only once', () => {
  const justAboveTie = 2n ** 60n + 2n ** 36n + 1n;
  expect(decodeFloat(applyFloat('fromSigned', [justAboveTie], 64, 32)!, 32)).toBe(2 ** 60 + 2 ** 37);
});

test.each<[FloatOperator, number, bigint | null]>([
  ['toSigned', -1.9, 0xffff_ffffn],
  ['toSigned', 2 ** 31, null],
  ['toUnsigned', 2 ** 31, 0x8000_0000n],
  ['toUnsigned', -1, null],
  ['toSigned', Number.NaN, null],
])('%s of %d in 32 bits', (operator, value, expected) => {
  expect(applyFloat(operator, [encodeFloat(value, 64)], 64, 32)).toBe(expected);
});
