import type { ByteReader } from '../../byte-reader.js';
import type { StringTable } from '../../string-table.js';
import { VERSYM_HIDDEN } from '../constants.js';

/** Version indices have 15 bits, so no table has more records. */
const MAX_RECORDS = 0x8000;

const VERNEED = { size: 16, vn_file: 4, vn_aux: 8, vn_next: 12 };
const VERNAUX = { size: 16, vna_other: 6, vna_name: 8, vna_next: 12 };
const VERDEF = { size: 20, vd_flags: 2, vd_ndx: 4, vd_aux: 12, vd_next: 16 };
const VERDAUX = { size: 8, vda_next: 4 };
/** This definition names the file, and stands for no version. */
const VER_FLG_BASE = 1;

interface VersionNeed {
  readonly library: string;
  readonly version: string;
}

/** For each version index that the image needs, its name and the library that has it. */
export function readVersionNeeds(
  reader: ByteReader,
  strings: StringTable,
): { needs: Map<number, VersionNeed>; size: number } {
  const needs = new Map<number, VersionNeed>();
  let size = 0;
  let count = 0;
  for (const need of chain(reader, 0, VERNEED.vn_next)) {
    const library = strings.at(reader.seek(need + VERNEED.vn_file).u32());
    for (const version of chain(reader, need + reader.seek(need + VERNEED.vn_aux).u32(), VERNAUX.vna_next)) {
      if (++count > MAX_RECORDS) throw reader.malformed('has too many versions');
      const index = reader.seek(version + VERNAUX.vna_other).u16() & ~VERSYM_HIDDEN;
      needs.set(index, { library, version: strings.at(reader.seek(version + VERNAUX.vna_name).u32()) });
      size = Math.max(size, need + VERNEED.size, version + VERNAUX.size);
    }
  }
  return { needs, size };
}

/** The names of the versions that the image defines, by index. */
export function readVersionDefinitions(reader: ByteReader, strings: StringTable): Map<number, string> {
  const names = new Map<number, string>();
  for (const definition of chain(reader, 0, VERDEF.vd_next)) {
    if (reader.seek(definition + VERDEF.vd_flags).u16() & VER_FLG_BASE) continue;
    const name = reader.seek(definition + reader.seek(definition + VERDEF.vd_aux).u32()).u32();
    names.set(reader.seek(definition + VERDEF.vd_ndx).u16(), strings.at(name));
  }
  return names;
}

/** The size of a table of version definitions, which its last definition's last name ends. */
export function measureVersionDefinitions(reader: ByteReader): number {
  const last = [...chain(reader, 0, VERDEF.vd_next)].at(-1)!;
  const names = chain(reader, last + reader.seek(last + VERDEF.vd_aux).u32(), VERDAUX.vda_next);
  return Math.max(last + VERDEF.size, [...names].at(-1)! + VERDAUX.size);
}

/** The offsets of records that each give the distance to the next. */
function* chain(reader: ByteReader, first: number, nextField: number): Generator<number> {
  for (let offset = first, distance = 1; distance > 0; offset += distance) {
    distance = reader.seek(offset + nextField).u32();
    yield offset;
  }
}
