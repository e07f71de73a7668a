/** The loads, stores, moves and integer sums of VFP and NEON. */
import { add, and, concat, constant, extend, extract, not, or, sub, xor, zeroExtend } from '../../expr.js';
import { floatConstant } from '../../floats.js';
import type { Expr } from '../../ops.js';
import { displaced, withAddress, withBlock } from '../addressing.js';
import { each, isCore, type Lifter, type Semantics } from '../lifter.js';
import { DOUBLE_BITS, WORD_BITS, WORD_SIZE } from '../registers.js';
import { elementBits, readSlice, type Slice, slicesOf, writeSlice } from '../vector-operands.js';
import { liftUnmodelled } from './unmodelled.js';

const isLoad = ({ name }: Lifter) => /^(.ld|vpop)/.test(name);
const sizeOf = (slices: readonly Slice[]) => slices.reduce((size, { bits }) => size + bits / 8, 0);
const joined = (lowestFirst: readonly Expr[]) => lowestFirst.reduce((low, high) => concat(high, low));
const replicated = (element: Expr) => joined(Array.from({ length: DOUBLE_BITS / element.bits }, () => element));

/** Moves slices to or from consecutive memory. */
function transfer(x: Lifter, slices: readonly Slice[], start: Expr): void {
  let scratch: Expr | undefined;
  for (const [index, slice] of slices.entries()) {
    const { register: target, bits } = slice;
    const address = displaced(start, (index * bits) / 8);
    if (!isLoad(x)) x.store(address, readSlice(slice));
    else if (bits === DOUBLE_BITS) x.emit({ kind: 'load', target, address, bits, atomic: false });
    else {
      // A list can be longer than there are temporaries.
      if (scratch?.kind === 'register')
        x.emit({ kind: 'load', target: scratch.register, address, bits, atomic: false });
      else scratch = x.load(address, bits);
      writeSlice(x, slice, scratch);
    }
  }
}

function single(x: Lifter): void {
  const slice = slicesOf(x, x.operands[0]!)[0]!;
  const bits = elementBits(x);
  withAddress(x, (address) => {
    if (bits >= WORD_BITS) transfer(x, [slice], address);
    else if (isLoad(x)) writeSlice(x, slice, zeroExtend(x.load(address, bits), WORD_BITS));
    else x.store(address, readSlice({ ...slice, bits }));
  });
}

function multiple(x: Lifter): void {
  const slices = slicesOf(x, x.operands.at(-1)!);
  const formatWord = x.name.endsWith('x') ? WORD_SIZE : 0;
  withBlock(x, sizeOf(slices) + formatWord, (address) => transfer(x, slices, address));
}

/** vld2 to vst4 of whole registers: memory holds structures, and each member has registers of its own. */
function interleaved(x: Lifter, slices: readonly Slice[], address: Expr, members: number): void {
  const bits = elementBits(x);
  const lanes = DOUBLE_BITS / bits;
  const perMember = (slices.length * lanes) / members;
  const sources = slices.map((slice, index) =>
    isLoad(x) ? x.load(displaced(address, index * 8), DOUBLE_BITS) : readSlice(slice),
  );
  // One transposition undoes the other.
  const [rows, columns] = isLoad(x) ? [perMember, members] : [members, perMember];
  for (const [index, slice] of slices.entries()) {
    const elements = Array.from({ length: lanes }, (_, lane) => {
      const to = index * lanes + lane;
      const from = (to % rows) * columns + Math.floor(to / rows);
      return extract(sources[Math.floor(from / lanes)]!, (from % lanes) * bits, bits);
    });
    if (isLoad(x)) writeSlice(x, slice, joined(elements));
    else x.store(displaced(address, index * 8), joined(elements));
  }
}

function loadToAllLanes(x: Lifter, slices: readonly Slice[], address: Expr, members: number): void {
  const bits = elementBits(x);
  const elements = Array.from({ length: members }, (_, index) => x.load(displaced(address, (index * bits) / 8), bits));
  for (const [index, slice] of slices.entries()) writeSlice(x, slice, replicated(elements[index % members]!));
}

function structures(x: Lifter): void {
  const list = x.operands[0]!;
  const slices = slicesOf(x, list);
  const members = Number(x.name.at(-1));
  if (list.includes('[]')) {
    withAddress(x, (address) => loadToAllLanes(x, slices, address, members), (members * elementBits(x)) / 8);
  } else if (members === 1 || list.includes('[')) {
    withAddress(x, (address) => transfer(x, slices, address), sizeOf(slices));
  } else withAddress(x, (address) => interleaved(x, slices, address, members), sizeOf(slices));
}

function immediateElement(x: Lifter, text: string): Expr {
  const bits = elementBits(x);
  if (!x.instruction.types[0]?.startsWith('f')) return constant(bits, BigInt(text));
  return bits >= WORD_BITS ? floatConstant(bits, Number(text)) : x.unmodelled(bits);
}

/** Computes each d register of the result from the same part of the sources, or from an immediate. */
function bitwise(operate: (a: Expr, b: Expr) => Expr): Semantics {
  return (x) => {
    for (const [index, slice] of slicesOf(x, x.operands[0]!).entries()) {
      const [a, b] = x.operands.slice(-2).map((operand) => {
        if (!operand.startsWith('#')) return readSlice(slicesOf(x, operand)[index]!);
        return extract(replicated(immediateElement(x, operand.slice(1))), 0, slice.bits);
      });
      writeSlice(x, slice, operate(a!, b!));
    }
  };
}

/** NEON's floating-point forms have the same names, and are not modelled. */
function elementwise(operate: (a: Expr, b: Expr) => Expr): Semantics {
  return (x) => {
    const bits = elementBits(x);
    const element = (a: Expr, b: Expr, low: number) => operate(extract(a, low, bits), extract(b, low, bits));
    const whole = (a: Expr, b: Expr) =>
      joined(Array.from({ length: a.bits / bits }, (_, at) => element(a, b, at * bits)));
    if (x.instruction.types[0]?.startsWith('i')) bitwise(whole)(x);
    else liftUnmodelled(x);
  };
}

function move(x: Lifter): void {
  const core = x.operands.filter(isCore);
  const slices = x.operands.flatMap((operand) => slicesOf(x, operand));
  const [first] = slices;
  if (x.instruction.types[0] === 'f16' || !first) liftUnmodelled(x);
  else if (core.length === 0) bitwise((_, source) => source)(x);
  else if (isCore(x.operands[0]!)) {
    const value = joined(slices.map(readSlice));
    const signed = x.instruction.types[0]?.startsWith('s') === true;
    if (core.length === 1) x.result(extend(value, WORD_BITS, signed));
    else for (const [index, name] of core.entries()) x.write(name, extract(value, index * WORD_BITS, WORD_BITS));
  } else {
    const value = joined(core.map((name) => x.read(name)));
    for (const [index, slice] of slices.entries()) writeSlice(x, slice, extract(value, index * first.bits, slice.bits));
  }
}

function duplicate(x: Lifter): void {
  const [element] = slicesOf(x, x.operands[1]!);
  const value = replicated(element ? x.hold(readSlice(element)) : extract(x.at(1), 0, elementBits(x)));
  for (const slice of slicesOf(x, x.operands[0]!)) writeSlice(x, slice, value);
}

export const VECTORS: Record<string, Semantics> = {
  ...each('vldr vstr', single),
  ...each('vpush vpop vldmia vldmdb vstmia vstmdb fldmiax fldmdbx fstmiax fstmdbx', multiple),
  ...each('vld1 vld2 vld3 vld4 vst1 vst2 vst3 vst4', structures),
  vmov: move,
  vdup: duplicate,
  vmvn: bitwise((_, source) => not(source)),
  vadd: elementwise(add),
  vsub: elementwise(sub),
  vand: bitwise(and),
  vorr: bitwise(or),
  veor: bitwise(xor),
  vbic: bitwise((a, b) => and(a, not(b))),
  vorn: bitwise((a, b) => or(a, not(b))),
};
