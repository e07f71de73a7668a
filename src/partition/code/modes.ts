import type { Rva } from '../../base/address.js';
import { type Mode, THUMB } from '../../isa/isa.js';
import { BOUNDARY, COVERED, type CodeMap, DATA, ENTRY } from './code-map.js';
import { hasPrologue } from './prologue.js';

const WORD = 4;
const CONDITION_ALWAYS = 0xe;
const WORDS_JUDGED = 6;
/** Three ARM instructions in four are unconditional, and one pair of Thumb instructions in twelve looks so. */
const WEIGHTS = { always: 2, other: -1, neighbour: 2 };
/** A lead this large rules the other instruction set out. */
const DECISIVE = 3;

const conditionAt = ({ view }: CodeMap, address: Rva) => (view.image.memory.read(address + WORD - 1, 1) ?? 0) >> 4;

/** How much more the words from `address` on look like ARM code than like Thumb, up to known code or data. */
function leadOfArm(code: CodeMap, address: Rva): number {
  const { view } = code;
  let lead = 0;
  for (let at = address; at < address + WORDS_JUDGED * WORD; at += WORD) {
    if (at > address && code.has(at, COVERED | DATA | ENTRY | BOUNDARY)) break;
    const isAlways = conditionAt(code, at) === CONDITION_ALWAYS;
    const shape = isAlways ? view.decode(at, 0) : null;
    lead += shape ? WEIGHTS.always : WEIGHTS.other;
    // What follows the end of the code says nothing about it.
    if (shape && shape.flow !== 'next' && shape.flow !== 'call') break;
  }
  return lead;
}

/** The instruction sets that code at `address` could be in, the likelier first. `usual` is that of its neighbour. */
export function likelyModes(code: CodeMap, address: Rva, usual: Mode): Mode[] {
  const { isa, image } = code.view;
  if (isa.name !== 'arm') return [0];
  if (image.thumb || image.platform === 'windows') return [THUMB];
  const word = address - (address % WORD);
  if (word < address && code.has(word, COVERED | DATA)) return [THUMB];
  const lead = leadOfArm(code, word) + (usual & THUMB ? -WEIGHTS.neighbour : WEIGHTS.neighbour);
  if (word < address) return usual & THUMB || lead < 0 ? [THUMB] : [];
  // The flags mean nothing at a function's entry, so its first instruction has no condition.
  if (conditionAt(code, address) < CONDITION_ALWAYS)
    return usual & THUMB || lead < DECISIVE || hasPrologue(code.view, address, THUMB) ? [THUMB] : [];
  if (usual & THUMB) return lead <= 0 ? [THUMB] : [0, THUMB];
  return lead >= DECISIVE ? [0] : lead < 0 ? [THUMB, 0] : [0, THUMB];
}

/** Code takes the even addresses of its literals and tables too, so one stands for a function only if it looks it. */
export function looksLikeArm(code: CodeMap, address: Rva): boolean {
  return address % WORD === 0 && !code.view.image.thumb && leadOfArm(code, address) > DECISIVE;
}
