import type { Rva } from '../../base/address.js';
import type { WordSize } from '../byte-reader.js';
import type { Arch, Image } from '../image.js';
import { type DebugFrame, indexFrameRows, type Rows } from './frame-rows.js';
import { AFTER_CALL, type FrameState } from './frame-state.js';
import { windowsFrame } from './windows-frame.js';

interface Machine {
  readonly wordSize: WordSize;
  /** By their DWARF numbers. */
  readonly framePointers: readonly number[];
  /** Arguments may be pushed, so the stack goes deeper than the prologue takes it. */
  readonly pushes?: true;
}

const MACHINES: Partial<Record<Arch, Machine>> = {
  'x86-64': { wordSize: 8, framePointers: [6], pushes: true },
  x86: { wordSize: 4, framePointers: [5], pushes: true },
  aarch64: { wordSize: 8, framePointers: [29] },
  arm: { wordSize: 4, framePointers: [7, 11] },
};

/** A prologue may probe a larger frame page by page. */
const PAGE_SIZE = 4096;

/** AArch64's `sub sp, sp, #imm`, whether shifted or not, and its hints, such as `paciasp` and `bti`. */
const SUB_SP = { mask: 0xff8003ff, value: 0xd10003ff, shifted: 1 << 22 };
const HINT = { mask: 0xfffff01f, value: 0xd503201f };

/** Where the stack pointer and the frame pointer are in a function's body, as far as unwind data and the ABI tell. */
export class FrameRegisters {
  private index: ReadonlyMap<Rva, Rows> | undefined;
  private last: { entry: Rva; rows: FrameState[] } | undefined;

  constructor(
    private readonly image: Image,
    private readonly debugFrame: () => DebugFrame | undefined,
  ) {}

  /** From the stack pointer at the entry. `frameBase` is the register that the function keeps its frame in, if any. */
  offsetOf(entry: Rva, register: number, frameBase: number | undefined): number | undefined {
    const { arch, platform } = this.image;
    const machine = MACHINES[arch];
    const { cfaRegister: stackPointer, cfaOffset: pushed } = AFTER_CALL[arch];
    const isStack = register === stackPointer;
    if (!machine || !(isStack || machine.framePointers.includes(register))) return undefined;
    if (platform === 'windows' && arch === 'x86-64') return windowsFrame(this.image, entry)?.[isStack ? 'rsp' : 'rbp'];
    // These ABIs put the saved frame pointer and the return address at the top of the frame.
    if (!isStack && register === frameBase && (machine.pushes || (platform === 'darwin' && arch === 'aarch64')))
      return pushed - 2 * machine.wordSize;
    this.index ??= indexFrameRows(this.image, machine.wordSize, this.debugFrame);
    if (this.last?.entry !== entry) this.last = { entry, rows: this.index.get(entry)?.() ?? [] };
    const { rows } = this.last;
    const depth = isStack ? this.stackDepth(rows, machine) : onlyDepth(rows, register);
    if (depth !== undefined) return pushed - depth;
    return isStack && arch === 'aarch64' && frameBase !== undefined ? afterOnlyStep(this.image, entry) : undefined;
  }

  /** How far below the canonical frame address the prologue leaves the stack pointer. */
  private stackDepth(rows: readonly FrameState[], { pushes }: Machine): number | undefined {
    const { cfaRegister: stackPointer } = AFTER_CALL[this.image.arch];
    // The table is silent on the stack pointer once there is a frame pointer.
    if (rows.length === 0 || rows.some(({ cfaRegister }) => cfaRegister !== stackPointer)) return undefined;
    const deepest = rows.reduce((most, { cfaOffset }) => Math.max(most, cfaOffset), 0);
    if (!pushes) return deepest;
    // clang, which alone counts from the stack pointer, lists the saved registers when the prologue is over.
    const saving = rows.find(({ saved }) => saved !== rows[0]!.saved);
    const first = rows.find(({ cfaOffset }) => cfaOffset !== rows[0]!.cfaOffset) ?? rows[0]!;
    return (
      saving?.cfaOffset ?? (first.cfaOffset < PAGE_SIZE || first.cfaOffset === deepest ? first.cfaOffset : undefined)
    );
  }
}

/**
 * clang's AArch64 prologue starts with a subtraction only if that makes the whole frame, saved registers included.
 * Otherwise it starts with a store that moves the stack pointer.
 */
function afterOnlyStep({ memory }: Image, entry: Rva): number | undefined {
  const wordAt = (address: Rva) => memory.read(address, 4) ?? 0;
  const is = ({ mask, value }: typeof HINT, address: Rva) => (wordAt(address) & mask) >>> 0 === value;
  const first = is(HINT, entry) ? entry + 4 : entry;
  if (!is(SUB_SP, first) || is(SUB_SP, first + 4) || wordAt(first) & SUB_SP.shifted) return undefined;
  return -((wordAt(first) >>> 10) & 0xfff);
}

function onlyDepth(rows: readonly FrameState[], register: number): number | undefined {
  const depths = new Set(rows.filter(({ cfaRegister }) => cfaRegister === register).map(({ cfaOffset }) => cfaOffset));
  return depths.size === 1 ? [...depths][0] : undefined;
}
