import type { Rva } from '../../base/address.js';
import type { Memory } from '../../load/memory.js';

const WORD = 4;

/** What fills gaps in ARM and AArch64 code, although much of it decodes. `from` skips bytes that are code. */
const FILLERS = new Map([
  [0xd4d4d4d4, { from: 0 }], // lld
  [0xdeadbeef, { from: 0 }], // U-Boot's vectors
  [0xffffffff, { from: 0 }], // erased flash
  [0xe7fd4778, { from: 2 }], // the branch back after `bx pc` in a veneer of GNU ld
]);

/** lld also fills the halfword after Thumb code. */
const LLD_HALFWORD = 0xd4d4;

export function isFillerWord(memory: Memory, address: Rva, size: number): boolean {
  const offset = address % WORD;
  const filler = FILLERS.get(memory.read(address - offset, WORD) ?? 0);
  return filler ? offset >= filler.from : size === 2 && memory.read(address, size) === LLD_HALFWORD;
}
