import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import type { Row } from '../../src/base/rows.js';
import { compileQuery } from '../../src/query/compile.js';
import { parseStatement } from '../../src/query/syntax/parse.js';
import { sampleDatabase } from './sample-database.js';

const { rows } = sampleDatabase();
/** Analysing a file makes it the latest run, so that is done apart. */
const other = sampleDatabase();

test.each<[string, Row[]]>([
  ['MATCH (i:Instruction) RETURN count(i), count(DISTINCT i), sum(i.size)', [[8, 8, 27]]],
  [
    'MATCH (i:Instruction {address: 0x401009}) RETURN i.mnemonic, i.operands, i.bytes, i.offsets, i.constants, i.source',
    [['inc', 'dword ptr [rax - 0x8]', 'ff40f8', [-8], [], null]],
  ],
  ["USE * MATCH (i:Instruction {run: 'old', mnemonic: 'lock inc'}) RETURN i.address", [['0x1008']]],
  ['MATCH (i:Instruction {address: 0x401001}) RETURN i', []],
  ['MATCH (i:Instruction) WHERE 0x9e3779b9 IN i.constants RETURN i.address', [['0x401000']]],
  [
    "MATCH (f)-[:CONTAINS]->()-[:CONTAINS]->({mnemonic: 'syscall'}) RETURN f.name ORDER BY f.name",
    [['main'], ['sub_1009']],
  ],
  ['MATCH (b)-[:CONTAINS]->(:Instruction {address: 0x40100c}) RETURN collect(b.address)', [[['0x401008', '0x401009']]]],
  ['MATCH (:Block {address: 0x401009})-[r:CONTAINS]->(i) RETURN collect(endNode(r).mnemonic)', [[['inc', 'add']]]],
  ['MATCH (:Instruction {address: 0x401000})-[:FOLLOWED_BY*2]->(i) RETURN i.mnemonic', [['lock inc']]],
  ['MATCH (i)-[:FOLLOWED_BY]->({address: 0x40100c}) RETURN collect(i.mnemonic)', [[['lock inc', 'inc']]]],
  ['MATCH (i)-[:FOLLOWED_BY]->({address: 0x401010}) RETURN i.address', [['0x40100c']]],
  ['MATCH (:Instruction)-[r]-(:Instruction|Block) RETURN DISTINCT type(r)', [['CONTAINS']]],
  ['MATCH (:Block {address: 0x401008})-[:CONTAINS]->(i) RETURN count(i)', [[2]]],
  ["MATCH ({name: 'sub_1009'})-[:CONTAINS*2]->(i:Instruction) RETURN count(i)", [[5]]],
  ['MATCH ()-[r:REFERS]->(:Function), (i:Instruction {address: r.site}) RETURN i.mnemonic', [['inc']]],
  ['MATCH (i:Instruction) WHERE i.address IN [0x401015, 0x401015, 1, null] RETURN i.mnemonic', [['syscall']]],
  ['MATCH (i:Instruction) WHERE 0x401010 < i.address < 0xffffffffffffffff RETURN count(i)', [[2]]],
  ["MATCH (i:Instruction) WHERE i.mnemonic IN ['ret', 'mov', null] RETURN count(i)", [[4]]],
  [
    'MATCH (b:Block {address: 0x401000}) OPTIONAL MATCH (b)-->(i:Instruction {size: 9}) RETURN i, i.size',
    [[null, null]],
  ],
  [
    "USE * MATCH (i:Instruction {mnemonic: 'ret'}) RETURN i.run, i.address ORDER BY i.address",
    [
      ['old', '0x1017'],
      ['new', '0x401017'],
      ['kernel', '0xffffffff81001017'],
    ],
  ],
])('%s', async (text, expected) => {
  expect(await rows(text)).toEqual(expected);
});

test.each([
  ["MATCH (n {name: 'a'})-[:CALLS]->() RETURN n", ['CALLS', 'Function']],
  ["MATCH (n) WHERE n.usage = 'a' RETURN n", ['Extent']],
  [
    'MATCH (b:Block) RETURN EXISTS { (b)-[:CONTAINS*]->() }',
    ['Block', 'CONTAINS', 'Function', 'Instruction', 'Section', 'Segment'],
  ],
])('%s says what it reads', (text, expected) => {
  const none = { values: new Map(), texts: new Map(), declarations: [] };
  const { reads } = compileQuery(parseStatement(text).query, text, { ids: [1], chosen: [1], half: 'low' }, none);
  expect([...reads].sort()).toEqual(expected);
});

test('an instruction has its source line, in Thumb code too', async () => {
  const path = fileURLToPath(new URL('../fixtures/debug/clang-5-thumb.elf', import.meta.url));
  const text = `MATCH (f:Function)-[:CONTAINS]->(b)-[:CONTAINS]->(i:Instruction)
    WITH f, b, count(i) = b.instruction_count AND sum(i.size) = b.size AS whole, min(i.source) AS source
    RETURN collect(DISTINCT whole), min(source)`;
  expect(await other.rows(text, { runs: [path] })).toEqual([[[true], expect.stringMatching(/program\.cc:\d+$/)]]);
});
