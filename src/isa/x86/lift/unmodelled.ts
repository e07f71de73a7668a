/**
 * Instructions without semantics: the rarer SIMD ones, and system instructions. Their operations say what
 * is read and written. Unless a table here says otherwise, the first operand is written and the others are read.
 */
import { constant, register, unknown, zeroExtend } from '../../expr.js';
import type { Register } from '../../ops.js';
import { MAP } from '../encoding.js';
import type { MemoryOperand, Operand } from '../instruction.js';
import { type Lifter, UNDEFINED_FLAGS } from '../lifter.js';
import { UNNAMED } from '../newer-encodings.js';
import { AX, BX, CX, DI, DX, LANE_BITS, SI } from '../registers.js';

const anyOf = (patterns: string) => new RegExp(`^(?:${patterns.trim().split(/\s+/).join('|')})$`);

const READS_FIRST = anyOf(`
  f(?!n?st|n?save|xsave).* v?u?comis[sdh] v?ptest vtestp[sd] k(or)?test. v?pcmp[ei]str[im] v?ldmxcsr
  xrstor.* v?maskmov(q|dqu) out bound verr verw l[gil]dt ltr lmsw invlpg invpcid invept invvpid vmptrld vmclear vmxon
  vmwrite ptwrite incssp[dq] tpause umwait umonitor movdir64b bndc[lun] v(gather|scatter)pf.*`);

/** SSE and MMX combine their source with their destination, but for these. */
const LEGACY_ONLY_WRITES = anyOf(`
  mov.* pmov.* cvt(?!pi2ps|s[isd]2s[sd]).* (sqrt|rcp|rsqrt|round)p[sd] pabs. pshuf(w|d|[lh]w) phminposuw aesimc
  aeskeygenassist`);

/** Of AVX, only these do, and any instruction under a mask. */
const AVX_READS_DESTINATION = anyOf(`
  vf[cn]?m(add|sub).* vpternlog. vp?dp(?!p[sd]).* vperm[it]2.* vpmadd52.* vp?gather[dq].* vpsh[lr]dv. vfixupimm..`);

const WRITES_FLAGS = anyOf(`
  v?u?comis[sdh] v?ptest vtestp[sd] k(or)?test. v?pcmp[ei]str[im] rdrand rdseed xtest tpause umwait
  aa[adms] da[as] arpl lar lsl verr verw vm(read|write|ptrld|clear|xon|call|launch|resume) inv(ept|vpid) encl[suv]
  bl[cs](fill|i|ic|msk|s) t1mskc tzmsk`);

const IMPLICIT_WRITES: readonly (readonly [RegExp, readonly Register[]])[] = [
  [anyOf('cpuid getsec encl[suv]'), [AX, BX, CX, DX]],
  [anyOf('rdtsc rdpmc rdmsr xgetbv rdpkru rdpru'), [AX, DX]],
  [anyOf('rdtscp'), [AX, CX, DX]],
  [anyOf('v?pcmp[ei]stri'), [CX]],
  [anyOf('aa[adms] da[as] vmm?call'), [AX]],
  [anyOf('xstore xcrypt.* xsha.* montmul'), [AX, CX, SI, DI]],
];

const WRITES_XMM0 = anyOf('v?pcmp[ei]strm');
const WRITES_ALL_VECTORS = anyOf('f?xrstor.*');
/** A gather clears its mask, which is its last operand. */
const WRITES_LAST = anyOf('vp?gather[dq].*');
const STORES_AT_DI = anyOf('v?maskmov(q|dqu)');
/** How much these write depends on the processor's features. */
const SAVES_STATE = anyOf('xsave.*');

/** Sizes in bytes of memory operands for which Capstone prints none, or a wrong one. */
const MEMORY_SIZES: readonly (readonly [RegExp, number])[] = [
  [anyOf('fx(save|rstor)(64)? xrstor.*'), 512],
  [anyOf('fn?save frstor'), 108],
  [anyOf('fn?stenv fldenv'), 28],
  [anyOf('movdir64b'), 64],
  [anyOf('v?u?comisd'), 8],
  [anyOf('v?u?comiss'), 4],
];

function memoryBits(x: Lifter, operand: MemoryOperand): number {
  const size = MEMORY_SIZES.find(([names]) => names.test(x.instruction.name))?.[1];
  return size ? size * 8 : operand.bits || x.width;
}

function readOperand(x: Lifter, operand: Operand): void {
  if (operand.kind === 'memory') x.loadUnmodelled(x.address(operand), memoryBits(x, operand), x.atomic);
  else if (operand.kind === 'general') x.use(x.read(operand));
  else if (operand.kind === 'vector') {
    const lanes = x.registers.vectors[operand.number]?.slice(0, operand.bits / LANE_BITS) ?? [];
    for (const lane of lanes) x.use(register(LANE_BITS, lane));
  }
}

function writeVector(x: Lifter, number: number, bits: number): void {
  const lanes = x.registers.vectors[number] ?? [x.registers.other];
  const legacy = x.instruction.encoding.scheme === 'legacy';
  for (const [index, lane] of lanes.entries()) {
    // What is known only by its encoding may write a narrower or wider register than its text says.
    if (index * LANE_BITS < bits || x.instruction.name.startsWith(UNNAMED)) x.set(lane, unknown(LANE_BITS));
    else if (!legacy) x.set(lane, constant(LANE_BITS, 0));
  }
}

function writeOperand(x: Lifter, operand: Operand): void {
  if (operand.kind === 'vector') writeVector(x, operand.number, operand.bits);
  else if (operand.kind !== 'memory') x.write(operand, unknown(operand.bits));
  else if (!SAVES_STATE.test(x.instruction.name))
    x.storeUnmodelled(x.address(operand), memoryBits(x, operand), x.atomic);
  else x.emit({ kind: 'fill', to: x.address(operand), value: unknown(8), count: unknown(x.width) });
}

/** A legacy instruction that is known only by its encoding may write either operand, and the accumulator pair. */
function writeUnnamed(x: Lifter): void {
  const { scheme, map } = x.instruction.encoding;
  if (scheme === 'legacy') {
    if (x.operands.length > 1) writeOperand(x, x.second);
    if (map === MAP['0f']) for (const index of [AX, DX]) x.set(index, unknown(x.width));
  }
  x.setFlags(UNDEFINED_FLAGS);
}

function writeImplicit(x: Lifter): void {
  const { name, encoding } = x.instruction;
  if (STORES_AT_DI.test(name)) x.storeUnmodelled(zeroExtend(register(encoding.addressBits, DI), x.width), x.first.bits);
  if (name === 'movdir64b')
    x.storeUnmodelled(zeroExtend(x.read(x.first), x.width), memoryBits(x, x.second as MemoryOperand));
  if (WRITES_FLAGS.test(name)) x.setFlags(UNDEFINED_FLAGS);
  if (WRITES_XMM0.test(name)) writeVector(x, 0, 2 * LANE_BITS);
  if (WRITES_LAST.test(name) && x.last.kind === 'vector') writeOperand(x, x.last);
  if (WRITES_ALL_VECTORS.test(name)) for (const lane of x.registers.vectors.flat()) x.set(lane, unknown(LANE_BITS));
  for (const index of IMPLICIT_WRITES.find(([names]) => names.test(name))?.[1] ?? []) x.set(index, unknown(x.width));
  if (name.startsWith('f')) x.set(x.registers.other, unknown(64));
}

function readsDestination({ instruction: { name, encoding, masked }, first }: Lifter): boolean {
  if (first.kind !== 'vector') return false;
  return encoding.scheme === 'legacy' ? !LEGACY_ONLY_WRITES.test(name) : masked || AVX_READS_DESTINATION.test(name);
}

export function liftUnmodelled(x: Lifter): void {
  const { name } = x.instruction;
  x.exact = false;
  const written = READS_FIRST.test(name) ? undefined : x.operands[0];
  for (const operand of x.operands.slice(written && !readsDestination(x) ? 1 : 0)) readOperand(x, operand);
  if (name.startsWith(UNNAMED)) writeUnnamed(x);
  if (written) writeOperand(x, written);
  writeImplicit(x);
}
