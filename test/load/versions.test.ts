import { expect, test } from 'vitest';
import { ByteReader } from '../../src/load/byte-reader.js';
import { readVersionNeeds } from '../../src/load/elf/dynamic/versions.js';
import { StringTable } from '../../src/load/string-table.js';

test.each([0x0002, 0x8002])('a needed version numbered %i has the index 2', (vna_other) => {
  const table = Buffer.alloc(32);
  table.writeUInt32LE(16, 8);
  table.writeUInt16LE(vna_other, 22);
  table.writeUInt32LE(10, 24);
  const strings = new StringTable(new ByteReader(Buffer.from('libc.so.6\0V1\0'), 'the strings'));
  expect([...readVersionNeeds(new ByteReader(table, 'the needs'), strings).needs]).toEqual([
    [2, { library: 'libc.so.6', version: 'V1' }],
  ]);
});
