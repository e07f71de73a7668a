import type { Isa, Shape } from '../../isa/isa.js';
import { registersIn } from '../../isa/operands.js';
import type { Op, Register } from '../../isa/ops.js';

/** What the builder needs to know of an instruction without running its operations. */
export interface ShapeFacts {
  /** Neither has flags or temporaries. */
  readonly reads: readonly Register[];
  readonly writes: readonly Register[];
  /** Sets of `flagBit`s. A conditional instruction writes flags without killing them. */
  readonly flagsRead: number;
  readonly flagsWritten: number;
  readonly flagsKilled: number;
  /** The index of the guard after which it touches memory or transfers control, or -1. */
  readonly split: number;
  /** What it writes is what it is for, and no by-product like a remainder, or a word that is popped to be rid of it. */
  readonly isPlain: boolean;
  readonly isSystemCall: boolean;
  /** It writes a part of a register and keeps the rest. */
  readonly isPartial: boolean;
  /** It moves the stack pointer to `push` or `pop`, or by a constant or a register to `grow` or `shrink` the stack. */
  readonly stack: 'push' | 'pop' | 'grow' | 'allocate' | 'shrink' | 'other' | undefined;
}

const known: (ShapeFacts | undefined)[] = [];

/** An architecture's flags are neighbours among its registers, and fewer than 32. */
export const flagBit = (flag: Register): number => 1 << (flag & 31);

export function factsOf(shape: Shape, isa: Isa): ShapeFacts {
  known[shape.id] ??= learn(shape, isa);
  return known[shape.id]!;
}

function learn({ ops }: Shape, isa: Isa): ShapeFacts {
  const roleOf = (register: Register) => isa.registers[register]!.role;
  const lasting = (registers: Register[]) =>
    [...new Set(registers)].filter((each) => !/^(flag|temporary)$/.test(roleOf(each)));
  const flags = (registers: Register[]) =>
    registers.reduce((set, each) => (roleOf(each) === 'flag' ? set | flagBit(each) : set), 0);
  const read = ops.flatMap(registersIn);
  const written = ops.flatMap((op) => (op.kind === 'set' || op.kind === 'flag' || op.kind === 'load' ? op.target : []));
  const guard = ops.findLastIndex(({ kind }) => kind === 'guard');
  const isSplit =
    guard >= 0 &&
    ops.slice(guard + 1).some((op) => op.kind !== 'flag' && (op.kind !== 'set' || op.target === isa.stackPointer));
  const stack = stackChange(ops, isa);
  const results = lasting(written).filter((each) => roleOf(each) === 'general' && each !== isa.stackPointer);
  const loads = ops.filter(({ kind }) => kind === 'load').length;
  const isUpdate =
    results.length === 1 && ops.some(({ kind }) => kind === 'store' || kind === 'copy' || kind === 'fill');
  return {
    reads: lasting(read),
    writes: lasting(ops.some(({ kind }) => kind === 'syscall') ? [...written, isa.convention.results[0]!] : written),
    flagsRead: flags(read),
    flagsWritten: flags(written),
    flagsKilled: guard >= 0 ? 0 : flags(written),
    split: isSplit ? guard : -1,
    isPlain: stack === undefined && !isUpdate && results.length <= Math.max(1, loads),
    isSystemCall: ops.some(({ kind }) => kind === 'syscall'),
    isPartial: ops.some(
      (op) => op.kind === 'set' && op.value.kind === 'concat' && registersIn(op.value).includes(op.target),
    ),
    stack,
  };
}

function stackChange(ops: readonly Op[], { stackPointer }: Isa): ShapeFacts['stack'] {
  const change = ops.find((op) => op.kind === 'set' && op.target === stackPointer);
  if (change?.kind !== 'set') return undefined;
  if (ops.some(({ kind }) => kind === 'store')) return 'push';
  if (ops.some(({ kind }) => kind === 'load')) return 'pop';
  const { value } = change;
  if (value.kind !== 'binary' || value.left.kind !== 'register' || value.left.register !== stackPointer) return 'other';
  if (value.operator === 'sub') return registersIn(value.right).length > 0 ? 'allocate' : 'grow';
  return value.operator === 'add' ? 'shrink' : 'other';
}
