/** Instructions on general registers that Capstone 5.0 rejects or misnames. They are tried before it. */
import { CONDITION_NAMES } from '../arm-common/condition-codes.js';
import { add, constant, isNegative, negate, register, select, slt, ult, unary } from '../expr.js';
import { pieces } from '../op-builder.js';
import type { Expr } from '../ops.js';
import { jumpIf } from './lift/control.js';
import { INDEXING, indexed } from './lift/memory.js';
import { forgetScalable } from './lift/unmodelled.js';
import { condition, general, type Lifter, namingRule as rule, type Text, widthOf } from './lifter.js';
import { SP, VECTORS, ZR } from './registers.js';

const TAG_GRANULE_BITS = 128;

const nameOrZero = (index: number, sf = 1) => (sf ? 'x' : 'w') + (index === ZR ? 'zr' : index);
const nameOrSp = (index: number) => (index === SP ? 'sp' : `x${index}`);

/** The number stands for the field. */
function memoryText(Rn: number, mode: number): string {
  if (mode === INDEXING.after) return `[${nameOrSp(Rn)}], #0`;
  return `[${nameOrSp(Rn)}, #0]${mode === INDEXING.before ? '!' : ''}`;
}

/** Tags are not modelled, so a pointer with a new tag is the same pointer. */
function retag(x: Lifter, Rd: number, pointer: Expr): void {
  x.exact = false;
  x.set(Rd, pointer);
}

const MEMORY_TAGGING = [
  rule('1 op 0100011 0 offset:6 00 tag:4 Rn Rd', (x, { op, offset, tag, Rn, Rd }) => {
    retag(x, Rd, add(register(64, Rn), (op ? -16 : 16) * offset));
    return [op ? 'subg' : 'addg', `${nameOrSp(Rd)}, ${nameOrSp(Rn)}, #${16 * offset}, #${tag}`];
  }),
  rule('10011010110 Rm 000100 Rn Rd', (x, { Rm, Rn, Rd }) => {
    retag(x, Rd, register(64, Rn));
    return ['irg', `${nameOrSp(Rd)}, ${nameOrSp(Rn)}${Rm === ZR ? '' : `, x${Rm}`}`];
  }),
  rule('10011010110 Rm 000101 Rn Rd', (x, { Rm, Rn, Rd }) => {
    for (const source of [register(64, Rn), general(64, Rm)]) x.use(source);
    x.write(Rd, x.unmodelled(64));
    return ['gmi', `${nameOrZero(Rd)}, ${nameOrSp(Rn)}, ${nameOrZero(Rm)}`];
  }),
  rule('10 S 11010110 Rm 000000 Rn Rd', (x, { S, Rm, Rn, Rd }) => {
    for (const source of [Rn, Rm]) x.use(register(64, source));
    if (S) x.forgetFlags();
    x.write(Rd, x.unmodelled(64));
    return [S ? 'subps' : 'subp', `${nameOrZero(Rd)}, ${nameOrSp(Rn)}, ${nameOrSp(Rm)}`];
  }),
  rule('11011001 011 imm:9 00 Rn Rt', (x, { Rn, Rt }) => {
    x.exact = false;
    x.use(register(64, Rn));
    return ['ldg', `${nameOrZero(Rt)}, ${memoryText(Rn, 0)}`];
  }),
  rule('11011001 opc:2 1 imm:9 00 Rn Rt', (x, { opc, imm, Rn, Rt }) => {
    if (imm !== 0) return null;
    const mnemonic = ['stzgm', '', 'stgm', 'ldgm'][opc]!;
    x.nature = 'rare';
    x.exact = false;
    x.use(register(64, Rn));
    if (mnemonic === 'ldgm') x.write(Rt, x.unmodelled(64));
    if (mnemonic === 'stzgm')
      x.emit({ kind: 'fill', to: register(64, Rn), value: constant(8, 0), count: x.unmodelled(64) });
    return [mnemonic, `${nameOrZero(Rt)}, [${nameOrSp(Rn)}]`];
  }),
  rule('11011001 two zeroes 1 imm:9 mode:2 Rn Rt', (x, { two, zeroes, mode, Rn, Rt }) => {
    x.exact = false;
    indexed(x, Rn, mode, (address) => {
      if (!zeroes) x.use(address);
      else
        for (const piece of pieces(address, TAG_GRANULE_BITS << two)) x.store(piece.address, constant(piece.bits, 0));
    });
    return [`st${zeroes ? 'z' : ''}${two ? '2' : ''}g`, `${nameOrSp(Rt)}, ${memoryText(Rn, mode)}`];
  }),
  rule('0110100 mode:2 0 imm:7 Rt2 Rn Rt', (x, { mode, Rt2, Rn, Rt }) => {
    if (mode === 0) return null;
    x.exact = false;
    indexed(x, Rn, mode, (address) => {
      x.store(address, general(64, Rt));
      x.store(add(address, 8), general(64, Rt2));
    });
    return ['stgp', `${nameOrZero(Rt)}, ${nameOrZero(Rt2)}, ${memoryText(Rn, mode)}`];
  }),
];

/** Prologue, main and epilogue. The processor divides the work among them; here the first does it all. */
const STAGES = ['p', 'm', 'e'];

function finishStage(x: Lifter, pointers: readonly number[], Rn: number): void {
  x.exact = false;
  for (const pointer of pointers) x.set(pointer, add(register(64, pointer), register(64, Rn)));
  x.set(Rn, constant(64, 0));
  x.forgetFlags();
}

const overlap = (...indices: number[]) => new Set(indices).size < indices.length;

const MEMORY_OPERATIONS = [
  rule('00011 tags 01 110 Rs stage:2 options:2 01 Rn Rd', (x, { tags, Rs, stage, options, Rn, Rd }) => {
    if (!STAGES[stage] || overlap(Rd, Rn, Rs) || Rd === ZR || Rn === ZR) return null;
    x.emit({ kind: 'fill', to: register(64, Rd), value: general(8, Rs), count: register(64, Rn) });
    finishStage(x, [Rd], Rn);
    const mnemonic = `set${tags ? 'g' : ''}${STAGES[stage]}${['', 't', 'n', 'tn'][options]}`;
    return [mnemonic, `[x${Rd}]!, x${Rn}!, ${nameOrZero(Rs)}`];
  }),
  rule('00011 either 01 stage:2 0 Rs n:2 t:2 01 Rn Rd', (x, { either, stage, Rs, n, t, Rn, Rd }) => {
    if (overlap(Rd, Rn, Rs, ZR)) return null;
    x.emit({ kind: 'copy', to: register(64, Rd), from: register(64, Rs), size: register(64, Rn) });
    finishStage(x, [Rd, Rs], Rn);
    const options = `${['', 'wt', 'rt', 't'][t]}${['', 'wn', 'rn', 'n'][n]}`;
    return [`cpy${either ? '' : 'f'}${STAGES[stage]}${options}`, `[x${Rd}]!, [x${Rs}]!, x${Rn}!`];
  }),
];

const EXTREMA = ['smax', 'umax', 'smin', 'umin'];

function extremum(opc: number, a: Expr, b: Expr): Expr {
  const less = (opc & 1 ? ult : slt)(a, b);
  return opc & 2 ? select(less, a, b) : select(less, b, a);
}

const ONE_SOURCE: Readonly<Record<number, readonly [string, (a: Expr) => Expr]>> = {
  6: ['ctz', (a) => unary('trailingZeros', a)],
  7: ['cnt', (a) => unary('popcount', a)],
  8: ['abs', (a) => select(isNegative(a), negate(a), a)],
};

/** FEAT_CSSC */
const SHORT_SEQUENCES = [
  rule('sf 10 11010110 00000 opcode:6 Rn Rd', (x, { sf, opcode, Rn, Rd }) => {
    const known = ONE_SOURCE[opcode];
    if (!known) return null;
    x.write(Rd, known[1](general(widthOf(sf), Rn)));
    return [known[0], `${nameOrZero(Rd, sf)}, ${nameOrZero(Rn, sf)}`];
  }),
  rule('sf 00 11010110 Rm 0110 opc:2 Rn Rd', (x, { sf, Rm, opc, Rn, Rd }) => {
    x.write(Rd, extremum(opc, general(widthOf(sf), Rn), general(widthOf(sf), Rm)));
    return [EXTREMA[opc]!, [Rd, Rn, Rm].map((index) => nameOrZero(index, sf)).join(', ')];
  }),
  rule('sf 00 1000111 00 opc:2 imm8:8 Rn Rd', (x, { sf, opc, imm8, Rn, Rd }) => {
    const value = opc & 1 ? imm8 : (imm8 << 24) >> 24;
    x.write(Rd, extremum(opc, general(widthOf(sf), Rn), constant(widthOf(sf), value)));
    return [EXTREMA[opc]!, `${nameOrZero(Rd, sf)}, ${nameOrZero(Rn, sf)}, #${value}`];
  }),
];

function switchStreaming(x: Lifter, { za, sm, on }: Record<'za' | 'sm' | 'on', number>): Text | null {
  if (!za && !sm) return null;
  forgetScalable(x, sm ? [...VECTORS.keys()] : []);
  return [on ? 'smstart' : 'smstop', za && sm ? '' : za ? 'za' : 'sm'];
}

const CONTROL_AND_SYSTEM = [
  rule('0000000000000000 imm:16', (x, { imm }) => {
    x.nature = imm === 0 ? 'padding' : 'rare';
    x.emit({ kind: 'halt' });
    return ['udf', '#0'];
  }),
  rule('01010100 imm:19 1 cond:4', (x, { cond }) => {
    jumpIf(x, condition(cond));
    return [`bc.${CONDITION_NAMES[cond]}`, '#0'];
  }),
  rule('11010101000000110010 0100 targets:2 0 11111', (x, { targets }) => {
    x.nature = 'marker';
    return ['bti', ['', 'c', 'j', 'jc'][targets]!];
  }),
  rule('11010101000000110011 0000 111 11111', () => ['sb', '']),
  rule('11010101000000110011 domain:2 10 001 11111', (_, { domain }) => [
    'dsb',
    `${['osh', 'nsh', 'ish', 'sy'][domain]}nxs`,
  ]),
  rule('11010101000000110001 0000 00 interrupt Rt', (_, { interrupt, Rt }) => [
    interrupt ? 'wfit' : 'wfet',
    nameOrZero(Rt),
  ]),
  rule('11010101000000110100 0 za sm on 011 11111', switchStreaming),
  rule('11010101000000000100 0000 op2:3 11111', (x, { op2 }) => {
    if (op2 !== 1 && op2 !== 2) return null;
    x.exact = false;
    x.forgetFlags();
    return [op2 === 1 ? 'xaflag' : 'axflag', ''];
  }),
];

export const NEWER_ENCODINGS = [...MEMORY_TAGGING, ...MEMORY_OPERATIONS, ...SHORT_SEQUENCES, ...CONTROL_AND_SYSTEM];
