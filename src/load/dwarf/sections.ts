import { ByteReader } from '../byte-reader.js';
import { MalformedError } from '../malformed.js';
import { StringTable } from '../string-table.js';

const SECTION_NAMES = [
  'info',
  'abbrev',
  'str',
  'line_str',
  'str_offsets',
  'addr',
  'ranges',
  'rnglists',
  'line',
  'loc',
  'loclists',
  'frame',
] as const;

/** Without the format's prefix: `info` is `.debug_info`, `.zdebug_info` or `__debug_info`. */
export type SectionName = (typeof SECTION_NAMES)[number];

/** What a loader hands in. A section is asked for at most once, and only if it is needed. */
export type SectionSources = ReadonlyMap<SectionName, () => Uint8Array>;

/** Mach-O cuts names at 16 characters. */
const SHORTENED: Readonly<Record<string, string>> = { str_offs: 'str_offsets' };

/** Which of the DWARF sections that we read has this name in an ELF, PE or Mach-O file. */
export function dwarfSectionName(name: string): SectionName | undefined {
  const bare = /^(?:\.|__)z?debug_(\w+)$/.exec(name)?.[1] ?? '';
  return SECTION_NAMES.find((known) => known === bare || known === SHORTENED[bare]);
}

/** Real files need a fraction of a step for each byte of the sections that are read. */
const STEPS_PER_BYTE = 8;
const MIN_STEPS = 1 << 16;

/** The DWARF sections of one file, each unpacked on first use. */
export class DebugSections {
  private readonly contents = new Map<SectionName, Uint8Array | MalformedError>();
  private readonly strings = new Map<SectionName, StringTable>();
  private steps = MIN_STEPS;

  constructor(private readonly sources: SectionSources) {}

  has(name: SectionName): boolean {
    return this.sources.has(name);
  }

  reader(name: SectionName, offset = 0): ByteReader {
    const bytes = this.contents.get(name) ?? this.unpack(name);
    if (bytes instanceof MalformedError) throw bytes;
    return new ByteReader(bytes, `.debug_${name}`).seek(offset);
  }

  string(name: SectionName, offset: number): string {
    const table = this.strings.get(name) ?? new StringTable(this.reader(name));
    this.strings.set(name, table);
    return table.at(offset);
  }

  /** Counts work on tables that many entries may share, which a damaged file could make quadratic. */
  spend(steps: number): void {
    this.steps -= steps;
    if (this.steps < 0) throw new MalformedError('the debug information leads to the same tables over and over');
  }

  private unpack(name: SectionName): Uint8Array | MalformedError {
    let result: Uint8Array | MalformedError;
    try {
      result = this.sources.get(name)?.() ?? new MalformedError(`there is no .debug_${name}`);
    } catch (error) {
      if (!(error instanceof MalformedError)) throw error;
      result = error;
    }
    if (result instanceof Uint8Array) this.steps += result.length * STEPS_PER_BYTE;
    this.contents.set(name, result);
    return result;
  }
}
