import type { Section, UnwindRange } from '../image.js';
import { tolerate, type Warn } from '../malformed.js';
import type { MemoryMap } from '../memory-map.js';
import type { Range } from '../range-list.js';
import { readArmExidx } from '../unwind/arm-exidx.js';
import { readEhFrame } from '../unwind/eh-frame.js';
import { locateEhFrame } from '../unwind/eh-frame-header.js';
import { LsdaReader } from '../unwind/lsda.js';
import { DT, ET, PT } from './constants.js';
import type { Dynamic } from './dynamic/dynamic.js';
import type { ElfFile } from './file.js';
import { segmentRanges } from './segments.js';

export interface NamedRange extends Range {
  readonly name: string;
}

interface UnwindData {
  readonly ranges: UnwindRange[];
  /** Where the data was found, for a file that has no sections to say so. */
  readonly tables: NamedRange[];
}

/** Finds the unwind tables of a relocated image, by `sections` or else by its segments, and reads them. */
export function readUnwindData(
  file: ElfFile,
  map: MemoryMap,
  dynamic: Dynamic,
  sections: readonly Section[],
  warn: Warn,
): UnwindData {
  const { arch } = file.machine;
  const bases = { text: sections.find(({ name }) => name === '.text')?.address, data: dynamic.address(DT.PLTGOT) };
  const lsdas = new LsdaReader(map, bases);
  const context = { map, arch, linked: file.e_type !== ET.REL, bases, lsdas, warn };
  const frames = findEhFrames(file, map, sections, warn);
  const indices = arch === 'arm' ? findArmIndices(file, map, sections) : [];
  const code =
    sections.length > 0 ? sections.filter(({ role }) => role === 'code') : map.segments.filter((s) => s.executable);
  const ranges = [...frames.flatMap((frame) => readEhFrame(frame, context)), ...readArmExidx(indices, code, context)]
    .sort((a, b) => a.start - b.start)
    .filter((range, index, all) => index === 0 || range.start !== all[index - 1]!.start);
  lsdas.report(warn);
  const tables = [
    ...frames.map((frame) => ({ ...frame, name: '.eh_frame' })),
    ...indices.map((index) => ({ ...index, name: '.ARM.exidx' })),
  ];
  const { start, end } = lsdas.extent;
  if (start < end && !ranges.some((range) => range.start >= start && range.start < end)) {
    tables.unshift({ name: arch === 'arm' ? '.ARM.extab' : '.gcc_except_table', address: start, size: end - start });
  }
  return { ranges, tables };
}

function findEhFrames(file: ElfFile, map: MemoryMap, sections: readonly Section[], warn: Warn): Range[] {
  const named = sections.filter(({ name, fileOffset }) => name === '.eh_frame' && fileOffset !== null);
  const [header] = segmentRanges(file, map, PT.GNU_EH_FRAME);
  if (named.length > 0 || !header) return named;
  return tolerate(warn, 'left out the unwind data', () => [locateEhFrame(map, header.address)]) ?? [];
}

function findArmIndices(file: ElfFile, map: MemoryMap, sections: readonly Section[]): Range[] {
  const named = sections.filter(({ name }) => name.startsWith('.ARM.exidx'));
  return named.length > 0 ? named : segmentRanges(file, map, PT.ARM_EXIDX).slice(0, 1);
}
