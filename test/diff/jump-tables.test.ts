import { expect, test } from 'vitest';
import type { ImageView } from '../../src/dataflow/image-view.js';
import { readCases } from '../../src/diff/index/jump-tables.js';
import { Memory } from '../../src/load/memory.js';

const TABLE = 0x2000;
const ORIGIN = 0x400000;
const [A, B, C] = [0x1010, 0x1020, 0x1048];

function cases(entries: ArrayBufferView): number[] | undefined {
  const bytes = new Uint8Array(entries.buffer);
  const place = { address: TABLE, size: bytes.length };
  const memory = new Memory([{ ...place, readable: true, writable: false, executable: false, bytes, fileOffset: 0 }]);
  const view = { origin: ORIGIN, image: { arch: 'aarch64', memory } } as ImageView;
  return readCases(view, { ...place, name: 'table', symbol: null, kind: 'jump_table', text: null, encoding: null }, [
    [A, B, C],
  ]);
}

test.each([
  ['addresses', BigUint64Array.from([B, A, C, A], (target) => BigInt(ORIGIN + target))],
  ['offsets from the table', Int32Array.from([B, A, C, A], (target) => target - TABLE)],
  ['offsets from the image base', Uint32Array.from([B, A, C, A])],
  ['signed bytes that count instructions', Int8Array.from([B, A, C, A], (target) => (target - B) / 4)],
  ['halfwords that count halfwords', Uint16Array.from([B, A, C, A], (target) => (target - 0x1000) / 2)],
])('a table of %s', (_, entries) => {
  expect(cases(entries)).toEqual([B, A, C, A]);
});

test('a table of indexes into another table has no cases', () => {
  expect(cases(Uint8Array.from([1, 0, 2, 0]))).toBeUndefined();
});
