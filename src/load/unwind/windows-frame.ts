import type { Rva } from '../../base/address.js';
import type { Image } from '../image.js';

const RUNTIME_FUNCTION = { size: 12, unwindData: 8 };
const UNWIND_INFO = { countOfCodes: 2, frame: 3, codes: 4 };
const UWOP = { PUSH_NONVOL: 0, ALLOC_LARGE: 1, ALLOC_SMALL: 2, SET_FPREG: 3 };
/** How many slots each other operation of a prologue takes: the saves of registers, and version 2's epilogues. */
const OTHER_SLOTS: Readonly<Record<number, number>> = { 4: 2, 5: 3, 6: 1, 8: 2, 9: 3 };
const RBP = 5;
const FRAME_OFFSET_SCALE = 16;

/** Where the prologue of an x86-64 function leaves these registers, from the stack pointer at its entry. */
export function windowsFrame(image: Image, entry: Rva): { rsp?: number; rbp?: number } | undefined {
  const info = unwindInfoOf(image, entry);
  if (info === undefined) return undefined;
  const read = (offset: number, size: number) => image.memory.read(info + offset, size) ?? 0;
  const end = UNWIND_INFO.codes + 2 * read(UNWIND_INFO.countOfCodes, 1);
  // The codes run from the last instruction to the first.
  let [depth, afterFramePointer] = [0, 0];
  for (let at = UNWIND_INFO.codes; at < end; ) {
    const [operation, operand] = [read(at + 1, 1) & 0xf, read(at + 1, 1) >> 4];
    let slots: number | undefined = 1;
    if (operation === UWOP.PUSH_NONVOL) depth += 8;
    else if (operation === UWOP.ALLOC_SMALL) depth += 8 * operand + 8;
    else if (operation === UWOP.SET_FPREG) afterFramePointer = depth;
    else if (operation === UWOP.ALLOC_LARGE) {
      depth += operand === 0 ? 8 * read(at + 2, 2) : read(at + 2, 4);
      slots = 2 + operand;
    } else slots = OTHER_SLOTS[operation];
    if (slots === undefined) return undefined;
    at += 2 * slots;
  }
  const frame = read(UNWIND_INFO.frame, 1);
  if (frame === 0) return { rsp: 0 - depth };
  // A function with a frame pointer may align or move its stack pointer without saying so.
  return (frame & 0xf) === RBP ? { rbp: afterFramePointer - depth + (frame >> 4) * FRAME_OFFSET_SCALE } : undefined;
}

function unwindInfoOf({ sections, memory }: Image, entry: Rva): Rva | undefined {
  const table = sections.find(({ name }) => name === '.pdata');
  if (!table) return undefined;
  for (let [low, high] = [0, Math.floor(table.size / RUNTIME_FUNCTION.size)]; low < high; ) {
    const middle = (low + high) >>> 1;
    const record = table.address + middle * RUNTIME_FUNCTION.size;
    const start = memory.read(record, 4) ?? 0;
    if (start === entry) return memory.read(record + RUNTIME_FUNCTION.unwindData, 4);
    if (start < entry) low = middle + 1;
    else high = middle;
  }
  return undefined;
}
