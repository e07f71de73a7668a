/** Register operands as Capstone prints them, and vectors as lists of elements. */
import { concat, extract, insert } from '../expr.js';
import type { Expr } from '../ops.js';
import { general, type Lifter, lane } from './lifter.js';
import { LANE_BITS, VECTORS, ZR } from './registers.js';

export interface RegisterOperand {
  readonly kind: 'general' | 'vector';
  readonly index: number;
  readonly elementBits: number;
  /** 1 for a general register, a scalar and a single element. */
  readonly count: number;
  /** The position of a single element. */
  readonly element?: number;
}

const ELEMENT_BITS: Readonly<Record<string, number>> = { b: 8, h: 16, s: 32, d: 64, q: 128, w: 32, x: 64 };

/** Null for anything but a general or a SIMD and floating-point register. */
export function parseRegister(text: string): RegisterOperand | null {
  const whole = /^([wxbhsdq])(\d+|zr)$/.exec(text);
  if (whole) {
    const kind = 'wx'.includes(whole[1]!) ? 'general' : 'vector';
    return { kind, index: whole[2] === 'zr' ? ZR : Number(whole[2]), elementBits: ELEMENT_BITS[whole[1]!]!, count: 1 };
  }
  const [, index, count, size, element] = /^v(\d+)\.(\d*)([bhsdq])(?:\[(\w+)\])?$/.exec(text) ?? [];
  if (!size) return null;
  const vector = { kind: 'vector', index: Number(index), elementBits: ELEMENT_BITS[size]! } as const;
  if (element === undefined) return { ...vector, count: Number(count) };
  // A dot product indexes a group of elements, as in `v0.4b[1]`.
  return { ...vector, elementBits: vector.elementBits * Number(count || 1), count: 1, element: Number(element) };
}

export const sizeOf = (operand: RegisterOperand) => operand.elementBits * operand.count;

/** Element `position` of values that lie end to end in 64-bit lanes. */
export function elementOf(lanes: readonly Expr[], bits: number, position: number): Expr {
  const low = position * bits;
  return extract(lanes[Math.floor(low / LANE_BITS)]!, low % LANE_BITS, bits);
}

export const lanesOf = (vector: number) => [lane(vector, 0), lane(vector, 1)];

export function readElements({ kind, index, elementBits, count, element = 0 }: RegisterOperand): Expr[] {
  if (kind === 'general') return [general(elementBits, index)];
  return Array.from({ length: count }, (_, at) => elementOf(lanesOf(index), elementBits, element + at));
}

/** Elements, lowest first, joined into lanes of at most 64 bits. */
export function packLanes(elements: readonly Expr[]): Expr[] {
  const lanes: Expr[] = [];
  for (const element of elements) {
    const open = lanes.length > 0 && lanes.at(-1)!.bits < LANE_BITS;
    lanes.push(open ? concat(element, lanes.pop()!) : element);
  }
  return lanes;
}

/** Writing a single element keeps the rest of the register; any other write clears it. */
export function writeElements(x: Lifter, operand: RegisterOperand, elements: readonly Expr[]): void {
  const { kind, index, elementBits, element } = operand;
  if (kind === 'general') x.write(index, elements[0]!);
  else if (element === undefined) x.writeVector(index, packLanes(elements));
  else {
    const low = element * elementBits;
    const at = Math.floor(low / LANE_BITS);
    x.set(VECTORS[index]![at]!, insert(lane(index, at), low % LANE_BITS, elements[0]!));
  }
}

/** The `count` elements that a widening instruction takes: the upper ones if its name ends in 2. */
export function readHalf(x: Lifter, operand: RegisterOperand, count: number): Expr[] {
  const elements = readElements(operand);
  return x.mnemonic.endsWith('2') ? elements.slice(-count) : elements.slice(0, count);
}

/** A narrowing instruction whose name ends in 2 fills the upper lane, and keeps the lower. */
export function writeHalf(x: Lifter, operand: RegisterOperand, elements: readonly Expr[]): void {
  if (x.mnemonic.endsWith('2')) x.set(VECTORS[operand.index]![1], packLanes(elements)[0]!);
  else writeElements(x, operand, elements);
}
