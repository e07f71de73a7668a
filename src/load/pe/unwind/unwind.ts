import { formatAddress } from '../../../base/address.js';
import type { Arch, Image } from '../../image.js';
import { DamagedRecords, tolerate } from '../../malformed.js';
import { endOf } from '../../range-list.js';
import { readEhFrame } from '../../unwind/eh-frame.js';
import { LsdaReader } from '../../unwind/lsda.js';
import type { PeContext } from '../context.js';
import { EH_FRAME_SECTION, joinRanges } from '../layout.js';
import { ARM64_ENTRIES, THUMB_ENTRIES } from './arm.js';
import { attachHandlers } from './handlers.js';
import type { EntryFormat, RuntimeFunction } from './runtime-function.js';
import { X86_64_ENTRIES } from './x86-64.js';

/** x86 code registers its handlers as it runs, and has no table. */
const ENTRY_FORMATS: Partial<Record<Arch, EntryFormat>> = {
  'x86-64': X86_64_ENTRIES,
  aarch64: ARM64_ENTRIES,
  arm: THUMB_ENTRIES,
};

/** What lies this close between two pieces of unwind information is their handlers' data. */
const MAX_HANDLER_DATA = 0x4000;

export function readUnwindData(context: PeContext): Pick<Image, 'unwind' | 'funclets'> {
  const { file, map, layout, warn } = context;
  const lsdas = new LsdaReader(map, {});
  const functions = tolerate(warn, 'left out the unwind data', () => readExceptionDirectory(context)) ?? [];
  markUnwindInfo(context, functions);
  const frames = layout.sections.find(({ name }) => EH_FRAME_SECTION.test(name));
  const described = frames ? readEhFrame(frames, { map, arch: file.arch, linked: true, bases: {}, lsdas, warn }) : [];
  const { ranges: listed, funclets } = attachHandlers(context, functions, lsdas);
  const ranges = [...listed, ...described]
    .sort((a, b) => a.start - b.start)
    .filter(({ start }, index, all) => start !== all[index - 1]?.start);
  lsdas.report(warn);
  // GNU ld may put the exception tables after the code in `.text`.
  const tables = lsdas.extent.start;
  if (layout.isCode(tables) && ranges.every(({ end }) => end <= tables)) {
    layout.mark('metadata', tables, lsdas.extent.end - tables);
  }
  return { unwind: ranges, funclets };
}

/** By start address, none overlapping. */
function readExceptionDirectory({ file, map, layout, warn }: PeContext): RuntimeFunction[] {
  const format = ENTRY_FORMATS[file.arch];
  const directory = file.directories.exception;
  if (!format || !directory) return [];
  const table = map.reader(directory.address, 'the exception directory', directory.size);
  layout.mark('metadata', directory.address, directory.size);
  const functions: RuntimeFunction[] = [];
  const damaged = new DamagedRecords();
  tolerate(warn, 'left out the rest of the unwind data', () => {
    while (table.remaining >= format.size) {
      const entry = table.slice(table.skip(format.size), format.size);
      // Incremental linking leaves room for more entries.
      if (entry.bytes.every((byte) => byte === 0)) continue;
      try {
        const found = format.read(entry, map);
        const { start, end, parent = start } = found;
        if (!layout.isCode(start) || !layout.isCode(parent) || end < start || end > endOf(map.segmentAt(start)!)) {
          throw entry.malformed(`describes a function at ${formatAddress(map.base + start)} that is not code`);
        }
        if (end > start) functions.push(found);
      } catch (error) {
        damaged.note(error);
      }
    }
  });
  damaged.report(warn, 'the unwind data');
  return functions
    .sort((a, b) => a.start - b.start)
    .filter(({ start }, index, all) => start !== all[index - 1]?.start)
    .map((found, index, all) => ({ ...found, end: Math.min(found.end, all[index + 1]?.start ?? found.end) }));
}

/** Microsoft's linker and lld merge `.xdata` into `.rdata`. */
function markUnwindInfo({ layout }: PeContext, functions: readonly RuntimeFunction[]): void {
  const pieces = functions.flatMap(({ info }) => (info?.size ? info : []));
  // Some compilers put each piece next to its function, and what lies between those is code.
  const isAmongCode = pieces.some(({ address }) => layout.isCode(address) && address < functions.at(-1)!.end);
  if (isAmongCode) return;
  for (const { address, size } of joinRanges(pieces, MAX_HANDLER_DATA)) layout.mark('metadata', address, size);
}
