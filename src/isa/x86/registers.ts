import type { Flags } from '../flags.js';
import type { RegisterInfo } from '../isa.js';
import type { Register } from '../ops.js';

/** The width of the general registers, which selects between x86 and x86-64. */
export type Width = 32 | 64;

// General registers are numbered as in the encoding, and named here without their width.
export const AX = 0;
export const CX = 1;
export const DX = 2;
export const BX = 3;
export const SP = 4;
export const BP = 5;
export const SI = 6;
export const DI = 7;
export const [R8, R9, R10, R11, R12, R13, R14, R15] = [8, 9, 10, 11, 12, 13, 14, 15] as const;

export const LANE_BITS = 64;
const YMM_LANES = 4;
const X87_DEPTH = 8;
const TEMPORARIES = 12;

/** Part or all of a general register. */
export interface GeneralRegister {
  readonly kind: 'general';
  readonly register: Register;
  readonly bits: number;
  /** 8 for ah, ch, dh and bh, else 0. */
  readonly low: number;
}

export const general = (register: Register, bits: number, low = 0): GeneralRegister => ({
  kind: 'general',
  register,
  bits,
  low,
});

function namesByWidth(register: Register): Record<number, string> {
  const stem = ['ax', 'cx', 'dx', 'bx', 'sp', 'bp', 'si', 'di'][register];
  if (!stem) return { 64: `r${register}`, 32: `r${register}d`, 16: `r${register}w`, 8: `r${register}b` };
  return { 64: `r${stem}`, 32: `e${stem}`, 16: stem, 8: `${stem.replace('x', '')}l` };
}

export const GENERAL_BY_NAME = new Map<string, GeneralRegister>([
  ...['ah', 'ch', 'dh', 'bh'].map((name, register) => [name, general(register, 8, 8)] as const),
  ...Array.from({ length: R15 + 1 }, (_, register) =>
    Object.entries(namesByWidth(register)).map(([bits, name]) => [name, general(register, Number(bits))] as const),
  ).flat(),
]);

export interface RegisterFile {
  readonly width: Width;
  readonly infos: readonly RegisterInfo[];
  /** The adjust and direction flags are not modelled: the few instructions that expose or set them are inexact. */
  readonly flags: Flags<Register> & { readonly parity: Register };
  readonly segmentBases: Readonly<Record<string, Register>>;
  readonly temporaries: readonly Register[];
  /** Stands for all state that has no register here: float exceptions, MMX, masks, what AVX-512 adds, and system registers. */
  readonly other: Register;
  /** The lanes of each ymm register, lowest first. */
  readonly vectors: readonly (readonly Register[])[];
  /** The x87 stack from its top, as doubles. A push or a pop moves every value. */
  readonly stack: readonly Register[];
  /** What an x87 comparison leaves in the status word. */
  readonly conditionCodes: Readonly<Record<'c0' | 'c1' | 'c2' | 'c3', Register>>;
  readonly controlWord: Register;
}

export function createRegisterFile(width: Width): RegisterFile {
  const infos: RegisterInfo[] = [];
  const define = (name: string, bits: number, role: RegisterInfo['role']) => infos.push({ name, bits, role }) - 1;
  const flag = (name: string) => define(name, 1, 'flag');
  const count = width === 64 ? 16 : 8;
  for (let register = 0; register < count; register++) define(namesByWidth(register)[width]!, width, 'general');
  return {
    width,
    infos,
    flags: { zero: flag('zero'), carry: flag('carry'), less: flag('less'), sign: flag('sign'), parity: flag('parity') },
    segmentBases: { fs: define('fs', width, 'thread'), gs: define('gs', width, 'thread') },
    temporaries: Array.from({ length: TEMPORARIES }, (_, index) => define(`t${index}`, 64, 'temporary')),
    other: define('other', 64, 'other'),
    vectors: Array.from({ length: count }, (_, vector) =>
      Array.from({ length: YMM_LANES }, (_, lane) => define(`ymm${vector}.${lane}`, LANE_BITS, 'vector')),
    ),
    stack: Array.from({ length: X87_DEPTH }, (_, index) => define(`st${index}`, LANE_BITS, 'vector')),
    conditionCodes: { c0: flag('c0'), c1: flag('c1'), c2: flag('c2'), c3: flag('c3') },
    controlWord: define('fpcw', 16, 'other'),
  };
}
