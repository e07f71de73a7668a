import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { loadIsa } from '../../src/isa/load-isa.js';
import { loadImage } from '../../src/load/load.js';
import { partition } from '../../src/partition/partition.js';

const COUNT = 100_000;
const isa = await loadIsa('x86-64', 'sysv');

function analyse(...parts: (string | Buffer)[]) {
  const bytes = Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'hex') : part)));
  return partition(
    loadImage(bytes, { arch: 'x86-64', base: 0x400000n }, () => {}),
    isa,
    { log: () => {} },
  );
}

describe('very large code', () => {
  it('follows a call chain 100,000 deep, and knows that all of it returns', () => {
    // push rbx; call the next; pop rbx; ret
    const { functions } = analyse('53e8020000005bc3'.repeat(COUNT), 'c3');
    expect(functions).toHaveLength(COUNT + 1);
    expect(functions.every(({ mayReturn }) => mayReturn)).toBe(true);
  });

  it('settles a function of 100,000 blocks that each branch back to the one before', () => {
    // push rbx; mov ebx, 1; then: inc ebx; jne the previous inc
    const { functions } = analyse('53bb01000000', 'ffc375fc', 'ffc375f8'.repeat(COUNT), '5bc3');
    expect(functions.map(({ blocks }) => blocks.length)).toEqual([COUNT + 3]);
  });

  it('finds no function in compressed bytes, and finds the one after them', () => {
    const noise = Array.from({ length: 8192 }, (_, index) => createHash('sha256').update(String(index)).digest());
    const after = `53${'ffc3'.repeat(10)}5bc3`;
    const { functions } = analyse('c3', '06'.repeat(1023), ...noise, '00'.repeat(2048), after);
    expect(functions.map(({ address }) => address)).toEqual([0, 1024 + 8192 * 32 + 2048]);
  });
});
