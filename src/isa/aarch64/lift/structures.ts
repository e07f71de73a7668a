/** ld1 to ld4 and st1 to st4, which move the elements of up to four vector registers. */
import { add, register } from '../../expr.js';
import { pieces } from '../../op-builder.js';
import type { Expr } from '../../ops.js';
import { type Lifter, rule } from '../lifter.js';
import { LANE_BITS, ZR } from '../registers.js';
import {
  elementOf,
  packLanes,
  parseRegister,
  type RegisterOperand,
  readElements,
  sizeOf,
  writeElements,
} from '../vector-operands.js';

function registerList(operands: string): RegisterOperand[] {
  const [, list, element = ''] = /^\{(.*)\}(\[\w+\])?/.exec(operands)!;
  return list!.split(',').map((name) => parseRegister(name.trim() + element)!);
}

/** Whole registers. Returns the bytes moved. */
function transferAll(x: Lifter, load: boolean, listed: RegisterOperand[], address: Expr): number {
  const interleaved = x.mnemonic[2] !== '1';
  const size = sizeOf(listed[0]!);
  const list = interleaved
    ? listed
    : listed.map((one) => ({ ...one, elementBits: LANE_BITS, count: size / LANE_BITS }));
  const { elementBits, count } = list[0]!;
  const positionOf = (member: number, at: number) => (interleaved ? at * list.length + member : member * count + at);
  const memory = pieces(address, size * list.length);
  if (load) {
    const lanes = memory.map((piece) => x.load(piece.address, piece.bits));
    for (const [member, operand] of list.entries()) {
      const elements = Array.from({ length: count }, (_, at) => elementOf(lanes, elementBits, positionOf(member, at)));
      writeElements(x, operand, elements);
    }
  } else {
    const elements: Expr[] = [];
    for (const [member, operand] of list.entries()) {
      for (const [at, element] of readElements(operand).entries()) elements[positionOf(member, at)] = element;
    }
    for (const [index, value] of packLanes(elements).entries()) x.store(memory[index]!.address, value);
  }
  return (size * list.length) / 8;
}

/** One element for each register, which `ld1r` and its kin copy to all positions. Returns the bytes moved. */
function transferOneEach(x: Lifter, load: boolean, list: RegisterOperand[], address: Expr): number {
  const { elementBits, count } = list[0]!;
  for (const [member, operand] of list.entries()) {
    const at = add(address, (member * elementBits) / 8);
    if (load) writeElements(x, operand, new Array<Expr>(count).fill(x.load(at, elementBits)));
    else x.store(at, readElements(operand)[0]!);
  }
  return (elementBits * list.length) / 8;
}

export const STRUCTURES = [
  rule('0x00110 single writesBack L x Rm xxxxxx Rn xxxxx', (x, { single, writesBack, L, Rm, Rn }) => {
    const base = register(64, Rn);
    const moved = (single ? transferOneEach : transferAll)(x, L === 1, registerList(x.operands), base);
    if (writesBack) x.set(Rn, add(base, Rm === ZR ? moved : register(64, Rm)));
  }),
];
