/** Loads and stores of one register or a pair, and the atomic instructions. */
import { add, and, constant, eq, not, or, register, select, signExtend, slt, ult, xor } from '../../expr.js';
import { pieces } from '../../op-builder.js';
import type { Expr } from '../../ops.js';
import { pairScale, singleScale } from '../field-layouts.js';
import { extendedRegister, general, immediate, type Lifter, rule } from '../lifter.js';
import { bitsAt } from '../pattern.js';
import { LANE_BITS, VECTORS, ZR } from '../registers.js';

/** What happens to each register of a load or store. */
interface Transfer {
  readonly load: boolean;
  readonly bits: number;
  readonly vector?: boolean;
  /** The width that a loaded value is sign-extended to. */
  readonly signedTo?: number | undefined;
  readonly atomic?: boolean;
}

/** The values of the two bits that choose the addressing mode. The other two add the offset and keep the base. */
export const INDEXING = { after: 1, before: 3 };
const UNPRIVILEGED = 2;

/** By the `opc` of a load into a general register. */
const SIGNED_WIDTHS = [undefined, undefined, 64, 32];

function transferVector(x: Lifter, { load, bits }: Transfer, Rt: number, address: Expr): void {
  const lanes = VECTORS[Rt]!;
  for (const [index, piece] of pieces(address, bits).entries()) {
    if (load) x.emit({ kind: 'load', target: lanes[index]!, ...piece, atomic: false });
    else x.store(piece.address, register(piece.bits, lanes[index]!));
  }
  if (load && bits <= LANE_BITS) x.set(lanes[1], constant(LANE_BITS, 0));
}

function transferOne(x: Lifter, transfer: Transfer, Rt: number, address: Expr): void {
  const { load, bits, signedTo, atomic = false } = transfer;
  if (transfer.vector) transferVector(x, transfer, Rt, address);
  else if (!load) x.store(address, general(bits, Rt), atomic);
  else if (signedTo || Rt === ZR) x.write(Rt, signExtend(x.load(address, bits, atomic), signedTo ?? bits));
  else x.emit({ kind: 'load', target: Rt, address, bits, atomic });
}

function transferPair(x: Lifter, transfer: Transfer, [Rt, Rt2]: [number, number], Rn: number, at: Expr): void {
  const overwritesBase = transfer.load && !transfer.vector && Rt === Rn && Rt !== ZR;
  const address = overwritesBase ? x.hold(at) : at;
  transferOne(x, transfer, Rt, address);
  transferOne(x, transfer, Rt2, add(address, transfer.bits / 8));
}

const base = (Rn: number) => register(64, Rn);
const displaced = (Rn: number) => add(base(Rn), immediate(64));

/** Runs `access` on the address that a base and the field give, and writes the base back if the mode does. */
export function indexed(x: Lifter, Rn: number, mode: number, access: (address: Expr) => void): void {
  access(mode === INDEXING.after ? base(Rn) : displaced(Rn));
  if (mode === INDEXING.after || mode === INDEXING.before) x.set(Rn, displaced(Rn));
}

/** All addressing modes of one register keep `size`, `V` and `opc` in the same bits. */
function transferSingle(x: Lifter, Rt: number, address: Expr, atomic = false): void {
  if (x.mnemonic.startsWith('prf')) return;
  const vector = bitsAt(x.word, 26, 1) === 1;
  const opc = bitsAt(x.word, 22, 2);
  const load = vector ? (opc & 1) === 1 : opc !== 0;
  const signedTo = vector ? undefined : SIGNED_WIDTHS[opc];
  transferOne(x, { load, bits: 8 << singleScale(x.word), vector, signedTo, atomic }, Rt, address);
}

const ORDINARY = [
  rule('xx111x01xx imm:12 Rn Rt', (x, { Rn, Rt }) => transferSingle(x, Rt, displaced(Rn))),
  rule('xx111x00xx0 imm:9 mode:2 Rn Rt', (x, { mode, Rn, Rt }) => {
    if (mode === UNPRIVILEGED) x.nature = 'rare';
    indexed(x, Rn, mode, (address) => transferSingle(x, Rt, address));
  }),
  rule('xx111x00xx1 Rm option:3 S 10 Rn Rt', (x, { Rm, option, S, Rn, Rt }) =>
    transferSingle(x, Rt, add(base(Rn), extendedRegister(Rm, option, S * singleScale(x.word), 64))),
  ),
  // ldr of a literal
  rule('opc:2 011 V 00 imm:19 Rt', (x, { opc, V, Rt }) => {
    if (x.mnemonic === 'prfm') return;
    const signedTo = x.mnemonic === 'ldrsw' ? 64 : undefined;
    transferOne(x, { load: true, bits: signedTo ? 32 : 32 << opc, vector: V === 1, signedTo }, Rt, immediate(64));
  }),
  rule('xx101 V 0 mode:2 L imm:7 Rt2 Rn Rt', (x, { V, mode, L, Rt2, Rn, Rt }) => {
    const signedTo = x.mnemonic === 'ldpsw' ? 64 : undefined;
    const transfer = { load: L === 1, bits: 8 << pairScale(x.word), vector: V === 1, signedTo };
    indexed(x, Rn, mode, (address) => transferPair(x, transfer, [Rt, Rt2], Rn, address));
  }),
  // ldraa, ldrab
  rule('11111000 xx1 imm:9 W 1 Rn Rt', (x, { W, Rn, Rt }) =>
    indexed(x, Rn, W ? INDEXING.before : 0, (address) => transferOne(x, { load: true, bits: 64 }, Rt, address)),
  ),
];

/** ldadd, ldclr, ldeor, ldset, ldsmax, ldsmin, ldumax, ldumin and swp, by `o3:opc`. */
const ATOMIC_OPERATIONS: readonly ((old: Expr, operand: Expr) => Expr)[] = [
  add,
  (old, operand) => and(old, not(operand)),
  xor,
  or,
  (old, operand) => select(slt(old, operand), operand, old),
  (old, operand) => select(slt(old, operand), old, operand),
  (old, operand) => select(ult(old, operand), operand, old),
  (old, operand) => select(ult(old, operand), old, operand),
  (_, operand) => operand,
];

/** Of `count` consecutive registers. A failed comparison stores the old value back. */
function compareAndSwap(x: Lifter, bits: number, count: number, { Rs, Rn, Rt }: Record<'Rs' | 'Rn' | 'Rt', number>) {
  const addresses = Array.from({ length: count }, (_, index) => add(base(Rn), (index * bits) / 8));
  const old = addresses.map((address) => x.load(address, bits, true));
  const equal = old.map((value, index) => eq(value, general(bits, Rs + index))).reduce((a, b) => and(a, b));
  for (const [index, address] of addresses.entries()) {
    x.store(address, select(equal, general(bits, Rt + index), old[index]!), true);
  }
  for (const [index, value] of old.entries()) x.write(Rs + index, value);
}

const ATOMIC = [
  rule('size:2 001000 1x1 Rs x xxxxx Rn Rt', (x, parts) => compareAndSwap(x, 8 << parts.size, 1, parts)),
  rule('0 size 001000 0x1 Rs x xxxxx Rn Rt', (x, parts) => compareAndSwap(x, 32 << parts.size, 2, parts)),
  // Exclusive, acquiring and releasing. The operations are those of one thread, whose exclusive stores succeed.
  rule('size:2 001000 ordered L pair Rs x Rt2 Rn Rt', (x, { size, ordered, L, pair, Rs, Rt2, Rn, Rt }) => {
    const transfer = { load: L === 1, bits: 8 << size, atomic: true };
    if (pair) transferPair(x, transfer, [Rt, Rt2], Rn, base(Rn));
    else transferOne(x, transfer, Rt, base(Rn));
    if (!ordered && !L) x.write(Rs, constant(32, 0));
  }),
  // ldapur, stlur
  rule('xx011001xx0 imm:9 00 Rn Rt', (x, { Rn, Rt }) => transferSingle(x, Rt, displaced(Rn), true)),
  // ldapr
  rule('size:2 111000 xx1 xxxxx 110000 Rn Rt', (x, { size, Rn, Rt }) =>
    transferOne(x, { load: true, bits: 8 << size, atomic: true }, Rt, base(Rn)),
  ),
  rule('size:2 111000 xx1 Rs opc:4 00 Rn Rt', (x, { size, Rs, opc, Rn, Rt }) => {
    const old = x.load(base(Rn), 8 << size, true);
    x.store(base(Rn), ATOMIC_OPERATIONS[opc]!(old, general(old.bits, Rs)), true);
    x.write(Rt, old);
  }),
];

export const MEMORY = [...ORDINARY, ...ATOMIC];
