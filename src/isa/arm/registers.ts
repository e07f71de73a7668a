import type { Flags } from '../flags.js';
import type { RegisterInfo } from '../isa.js';
import type { Register } from '../ops.js';

export const HALF_BITS = 16;
export const WORD_BITS = 32;
export const WORD_SIZE = 4;
export const DOUBLE_BITS = 64;

const infos: RegisterInfo[] = [];
const define = (name: string, bits: number, role: RegisterInfo['role']) => infos.push({ name, bits, role }) - 1;
const defineMany = (prefix: string, count: number, bits: number, role: RegisterInfo['role']) =>
  Array.from({ length: count }, (_, index) => define(`${prefix}${index}`, bits, role));
const flag = (name: string) => define(name, 1, 'flag');

/** r0 to r12, numbered as in the encoding. The program counter is no register here: reading it gives `here`. */
export const R = defineMany('r', 13, WORD_BITS, 'general');
export const SP = define('sp', WORD_BITS, 'general');
export const LR = define('lr', WORD_BITS, 'general');

export const GENERAL_BY_NAME: ReadonlyMap<string, Register> = new Map(infos.map(({ name }, index) => [name, index]));

export const FLAGS: Flags<Register> = {
  zero: flag('zero'),
  carry: flag('carry'),
  less: flag('less'),
  sign: flag('sign'),
};

export const TPIDRURO = define('tpidruro', WORD_BITS, 'thread');
/** Windows keeps its thread block here. */
export const TPIDRURW = define('tpidrurw', WORD_BITS, 'thread');
export const TEMPORARIES = defineMany('t', 8, DOUBLE_BITS, 'temporary');
/**
 * Stands for all state that has no register here: the rest of FPSCR, the Q and GE flags, and system registers.
 * Its low bits are those of APSR below the condition flags; a write to any of the rest makes it unknown.
 */
export const OTHER = define('other', WORD_BITS, 'other');
/** Where `OTHER` has the Q flag, which saturation sets. */
export const Q_BIT = 27;
/** An s register is half of one of these, and a q register is two. */
export const D = defineMany('d', 32, DOUBLE_BITS, 'vector');

/** A VFP comparison sets these, in FPSCR, and `vmrs` copies them to the others. */
export const FLOAT_FLAGS: Flags<Register> = {
  zero: flag('fpscr.zero'),
  carry: flag('fpscr.carry'),
  less: flag('fpscr.less'),
  sign: flag('fpscr.sign'),
};

export const REGISTERS: readonly RegisterInfo[] = infos;
