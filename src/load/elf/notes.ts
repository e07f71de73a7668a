import type { ByteReader } from '../byte-reader.js';
import { tolerate } from '../malformed.js';
import { PT } from './constants.js';
import type { ElfFile } from './file.js';

const SHT_NOTE = 7;

const ignore = () => {};

/** The contents of the first note of this type. Damaged notes are passed over. */
export function findGnuNote(
  { sectionHeaders, programHeaders, contents }: ElfFile,
  type: number,
): ByteReader | undefined {
  const places =
    sectionHeaders.length > 0
      ? sectionHeaders.filter(({ sh_type }) => sh_type === SHT_NOTE).map((s) => [s.sh_offset, s.sh_size] as const)
      : programHeaders.filter(({ p_type }) => p_type === PT.NOTE).map((p) => [p.p_offset, p.p_filesz] as const);
  let unread = contents.bytes.length;
  for (const [offset, size] of places) {
    unread -= size;
    const found = unread < 0 ? undefined : tolerate(ignore, '', () => findAmong(contents.slice(offset, size), type));
    if (found) return found;
  }
  return undefined;
}

function findAmong(notes: ByteReader, wanted: number): ByteReader | undefined {
  while (notes.remaining > 0) {
    const [nameSize, size, type] = [notes.u32(), notes.u32(), notes.u32()];
    const owner = notes.slice(notes.skip(padded(nameSize)), nameSize);
    const body = notes.slice(notes.offset, size);
    if (type === wanted && owner.cString() === 'GNU') return body;
    notes.skip(padded(size));
  }
  return undefined;
}

export function padded(size: number): number {
  return Math.ceil(size / 4) * 4;
}
