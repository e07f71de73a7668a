import { splitCodePointer } from '../code-pointer.js';
import type { CodeEntry } from '../image.js';
import { tolerate, type Warn } from '../malformed.js';
import type { MemoryMap } from '../memory-map.js';
import type { Range } from '../range-list.js';
import { DT, ET, SHT } from './constants.js';
import type { Dynamic } from './dynamic/dynamic.js';
import type { ElfFile } from './file.js';
import { isMapped } from './sections.js';

/** Arrays of functions that run at start and at exit. Old toolchains have `.ctors` and `.dtors` instead. */
export const FUNCTION_ARRAYS = [
  {
    name: '.preinit_array',
    type: SHT.PREINIT_ARRAY,
    tags: [DT.PREINIT_ARRAY, DT.PREINIT_ARRAYSZ],
    reason: 'initializer',
  },
  {
    name: '.init_array',
    type: SHT.INIT_ARRAY,
    tags: [DT.INIT_ARRAY, DT.INIT_ARRAYSZ],
    reason: 'initializer',
    old: '.ctors',
  },
  {
    name: '.fini_array',
    type: SHT.FINI_ARRAY,
    tags: [DT.FINI_ARRAY, DT.FINI_ARRAYSZ],
    reason: 'finalizer',
    old: '.dtors',
  },
] as const;

/** The entry point, initializers and finalizers of a relocated image. */
export function readEntries(file: ElfFile, map: MemoryMap, dynamic: Dynamic, warn: Warn): CodeEntry[] {
  const entries = new Map<string, CodeEntry>();
  const add = (pointer: number | undefined, reason: CodeEntry['reason']): boolean => {
    if (pointer === undefined || !map.segmentAt(pointer)?.executable) return false;
    entries.set(`${reason} ${pointer}`, { ...splitCodePointer(file.machine.arch, pointer), reason });
    return true;
  };
  if (hasEntryPoint(file) && !add(file.e_entry - map.origin, 'entry'))
    warn('the entry point is not in executable memory');
  add(dynamic.address(DT.INIT), 'initializer');
  add(dynamic.address(DT.FINI), 'finalizer');
  for (const array of FUNCTION_ARRAYS) {
    tolerate(warn, `left out the functions of ${array.name}`, () => {
      let covered = 0;
      for (const { address, size } of locateArray(array, file, map, dynamic)) {
        if (address < covered) continue;
        const reader = map.reader(address, 'the array', size);
        covered = address + size;
        while (reader.remaining >= map.wordSize) {
          const pointer = reader.address(map.wordSize);
          if (pointer !== 0) add(pointer - map.base, array.reason);
        }
      }
    });
  }
  return [...entries.values()];
}

/** Zero means none, except in firmware whose code starts at address 0, with no ELF header mapped there. */
function hasEntryPoint({ e_entry, e_type, programHeaders }: ElfFile): boolean {
  if (e_entry !== 0) return true;
  return e_type === ET.EXEC && programHeaders.some(({ p_vaddr, p_offset }) => p_vaddr === 0 && p_offset > 0);
}

function locateArray(
  array: (typeof FUNCTION_ARRAYS)[number],
  file: ElfFile,
  map: MemoryMap,
  dynamic: Dynamic,
): Range[] {
  const listed = dynamic.range(array.tags[0], array.tags[1]);
  const sections = file.sectionHeaders
    .filter(
      (header) => isMapped(header) && (header.sh_type === array.type || ('old' in array && header.name === array.old)),
    )
    .map(({ sh_addr, sh_size }) => ({ address: sh_addr - map.origin, size: sh_size }));
  return [...(listed ? [listed] : []), ...sections].sort((a, b) => a.address - b.address);
}
