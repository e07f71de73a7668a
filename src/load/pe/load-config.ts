import type { Rva } from '../../base/address.js';
import type { PeContext } from './context.js';

/** Offsets into IMAGE_LOAD_CONFIG_DIRECTORY, by word size. Each table's count follows its address. */
const FIELDS = {
  4: { SEHandlerTable: 64, GuardCFFunctionTable: 80, GuardFlags: 88, CHPEMetadataPointer: 124 },
  8: { SEHandlerTable: 96, GuardCFFunctionTable: 128, GuardFlags: 144, CHPEMetadataPointer: 200 },
};

/** The top bits of GuardFlags count the bytes of flags after each entry. */
const GUARD_CF_FUNCTION_TABLE_SIZE_SHIFT = 28;

/** The valid targets of indirect calls. */
export function readGuardTable(context: PeContext): Rva[] {
  const { GuardCFFunctionTable, GuardFlags } = FIELDS[context.map.wordSize];
  const flagBytes = readField(context, GuardFlags, 4) >>> GUARD_CF_FUNCTION_TABLE_SIZE_SHIFT;
  return readTable(context, GuardCFFunctionTable, 4 + flagBytes);
}

/** The exception handlers that x86 code may register (SafeSEH). */
export function readHandlerTable(context: PeContext): Rva[] {
  return context.file.arch === 'x86' ? readTable(context, FIELDS[4].SEHandlerTable, 4) : [];
}

/** Whether the image mixes ARM64 code with x86 or x86-64 code (ARM64EC, ARM64X, CHPE). */
export function isHybrid(context: PeContext): boolean {
  return readField(context, FIELDS[context.map.wordSize].CHPEMetadataPointer) !== 0;
}

/** The structure has grown with Windows and starts with its size. A field beyond that is zero. */
export function readField({ file, map }: PeContext, offset: number, size = map.wordSize): number {
  const directory = file.directories.loadConfig;
  if (!directory) return 0;
  const reader = map.reader(directory.address, 'the load configuration');
  return offset + size <= reader.u32() ? reader.seek(offset).address(size) : 0;
}

function readTable(context: PeContext, field: number, stride: number): Rva[] {
  const { map, layout } = context;
  const pointer = readField(context, field);
  const count = readField(context, field + map.wordSize);
  if (pointer === 0 || count === 0) return [];
  const table = map.reader(pointer - map.base, 'the table', count * stride);
  layout.mark('metadata', pointer - map.base, count * stride);
  return Array.from({ length: count }, (_, index) => table.seek(index * stride).u32());
}
