import { createHash } from 'node:crypto';
import { deflateSync } from 'node:zlib';
import type { Program, ProgramFunction } from '../../src/partition/program.js';
import type { NewRun } from '../../src/store/runs/write.js';

const u32 = (...values: number[]) => new Uint32Array(values);
const u8 = (...values: number[]) => new Uint8Array(values);

function sampleFunction(address: number, name: string, blocks: Uint32Array): ProgramFunction {
  return {
    address,
    name,
    symbol: name.startsWith('sub_') ? null : name,
    kind: blocks.length === 0 ? 'import' : 'code',
    size: blocks.length * 8,
    exported: name === 'main',
    reasons: ['symbol', 'call'],
    mayReturn: name !== 'exit',
    blocks,
    instructionCount: blocks.length * 2,
    complexity: blocks.length,
    hash: 2 ** 52 - address,
  };
}

/** Has a shared block, overlapping blocks, an import without a stub, and kinds that sort otherwise than their names. */
export const SAMPLE_PROGRAM: Program = {
  functions: [
    sampleFunction(0x1000, 'main', u32(0, 1, 3)),
    sampleFunction(0x1009, 'sub_1009', u32(2, 3)),
    sampleFunction(0x2018, 'exit', u32()),
  ],
  blocks: {
    address: u32(0x1000, 0x1008, 0x1009, 0x1010),
    size: u32(8, 8, 7, 8),
    instructionCount: u32(2, 2, 2, 3),
    hash: u32(0, 1, 0x80000000, 0xffffffff),
    complete: u8(1, 1, 1, 0),
    mode: new Uint16Array([0, 1, 0x1ff, 0]),
  },
  flows: { source: u32(0, 0, 1, 2), target: u32(1, 1, 3, 3), kind: u8(0, 2, 4, 1) },
  switchCases: [],
  callSites: {
    caller: u32(0, 0, 0, 1),
    site: u32(0x1003, 0x100b, 0x1014, 0x1014),
    callee: u32(1, 1, 2, 2),
    kind: u8(0, 0, 1, 2),
  },
  references: {
    function: u32(0, 0, 0, 1),
    site: u32(0x1000, 0x1008, 0x1008, 0x1009),
    address: u32(0x2000, 0x2014, 0x2014, 0x1000),
    target: u32(0x2000, 0x2010, 0x2010, 0x1000),
    access: u8(2, 0, 2, 2),
    field: new Int8Array([0, -1, 1, 0]),
  },
  data: [
    {
      address: 0x2000,
      size: 16,
      name: 'str_2000',
      symbol: null,
      kind: 'string',
      text: `'); --\0"\x1b[2J é`,
      encoding: 'utf-8',
    },
    { address: 0x2010, size: 8, name: 'counter', symbol: '_ZL7counter', kind: 'variable', text: null, encoding: null },
  ],
  pointers: { item: u32(0x2010), site: u32(0x2010), address: u32(0x2004), target: u32(0x2000) },
  extents: {
    address: u32(0x1000, 0x1008, 0x1009, 0x1010, 0x1018, 0x2000, 0x2010, 0x2018),
    size: u32(8, 1, 7, 8, 8, 16, 8, 8),
    usage: u8(0, 0, 0, 0, 2, 1, 1, 3),
    blockUses: { extent: u32(0, 1, 2, 2, 3), block: u32(0, 1, 1, 2, 3) },
    dataUses: { extent: u32(5, 6), data: u32(0, 1) },
  },
};

/** A run to store, which needs no loader or partitioner. Runs of equal `content` count as the same analysis. */
export function sampleRun(name: string, content: string | Buffer = name, base = 0x400000n): NewRun {
  return {
    name,
    path: `/samples/${name}`,
    size: content.length,
    key: { sha256: createHash('sha256').update(content).digest('hex'), options: '{}', analyzer_version: 1 },
    compressed: deflateSync(content),
    image: {
      format: 'elf',
      arch: 'x86-64',
      base,
      entry: 0x1000,
      libraries: [],
      sections: [
        { name: '.text', address: 0x1000, size: 0x20, permissions: 'r-x', fileOffset: 0x1000, role: 'code' },
        { name: '.data', address: 0x2000, size: 0x18, permissions: 'rw-', fileOffset: null, role: 'data' },
      ],
    },
    program: SAMPLE_PROGRAM,
    warnings: [{ facility: 'load', level: 'warn', message: 'a sample warning' }],
  };
}
