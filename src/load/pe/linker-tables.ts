/** What the linker writes about the build and the code. It differs in every build, and is none of the program's data. */
import type { PeContext } from './context.js';
import { readField } from './load-config.js';

const DEBUG_ENTRY_SIZE = 28;
const SIZE_OF_DATA_FIELD = 16;

/** Offsets into IMAGE_LOAD_CONFIG_DIRECTORY, by word size. */
const GUARD_FLAGS = { 4: 88, 8: 144 };
const VOLATILE_METADATA_POINTER = { 4: 160, 8: 256 };
/** The tables of imports whose address is taken, of `longjmp` targets, and of places where exceptions go on. */
const GUARD_TABLES = { 4: [104, 112, 164], 8: [160, 176, 264] };
const VOLATILE_TABLES_FIELD = 8;

/** Marks the lists of RVAs that the load configuration points at. */
export function markCodeLists(context: PeContext): void {
  const { map } = context;
  const { wordSize, base } = map;
  const stride = 4 + (readField(context, GUARD_FLAGS[wordSize], 4) >>> 28);
  for (const field of GUARD_TABLES[wordSize]) {
    mark(context, readField(context, field) - base, readField(context, field + wordSize) * stride);
  }
  const pointer = readField(context, VOLATILE_METADATA_POINTER[wordSize]);
  if (pointer === 0) return;
  const header = map.reader(pointer - base, 'the volatile metadata');
  mark(context, pointer - base, header.u32());
  header.seek(VOLATILE_TABLES_FIELD);
  for (let table = 0; table < 2; table++) mark(context, header.u32(), header.u32());
}

function mark({ layout }: PeContext, address: number, size: number): void {
  if (!layout.isCode(address)) layout.mark('metadata', address, size);
}

export function markDebugDirectory(context: PeContext): void {
  const { file, map } = context;
  const directory = file.directories.debug;
  if (!directory) return;
  const table = map.reader(directory.address, 'the debug directory', directory.size);
  mark(context, directory.address, directory.size);
  for (let entry = 0; entry + DEBUG_ENTRY_SIZE <= directory.size; entry += DEBUG_ENTRY_SIZE) {
    const sizeOfData = table.seek(entry + SIZE_OF_DATA_FIELD).u32();
    const addressOfRawData = table.u32();
    if (addressOfRawData !== 0) mark(context, addressOfRawData, sizeOfData);
  }
}
