import type { PeContext } from './context.js';

const DEBUG_ENTRY_SIZE = 28;
const SIZE_OF_DATA_FIELD = 16;

/** Marks what the linker says about the build: times, identifiers and sizes, which differ in every one. */
export function markDebugDirectory({ file, map, layout }: PeContext): void {
  const directory = file.directories.debug;
  if (!directory) return;
  const table = map.reader(directory.address, 'the debug directory', directory.size);
  const mark = (address: number, size: number) => layout.isCode(address) || layout.mark('metadata', address, size);
  mark(directory.address, directory.size);
  for (let entry = 0; entry + DEBUG_ENTRY_SIZE <= directory.size; entry += DEBUG_ENTRY_SIZE) {
    const sizeOfData = table.seek(entry + SIZE_OF_DATA_FIELD).u32();
    const addressOfRawData = table.u32();
    if (addressOfRawData !== 0) mark(addressOfRawData, sizeOfData);
  }
}
