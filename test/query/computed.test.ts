import { expect, test } from 'vitest';
import type { Row } from '../../src/base/rows.js';
import { sampleDatabase } from './sample-database.js';

const { rows } = sampleDatabase();

test.each<[string, Row[]]>([
  [
    "USE * MATCH (c:Call {callee: 'exit', caller: 'main'}) RETURN c.run, c.address ORDER BY c.address",
    [
      ['old', '0x1014'],
      ['new', '0x401014'],
      ['kernel', '0xffffffff81001014'],
    ],
  ],
  // Both functions hold the block of this instruction, and each makes a call of its own.
  [
    'USE * MATCH (c:Call {address: 0xffffffff81001014})-[:IN_BLOCK]->(b) RETURN c.caller, c.kind, b.address',
    [
      ['main', 'tail', '0xffffffff81001010'],
      ['sub_1009', 'indirect', '0xffffffff81001010'],
    ],
  ],
  ["USE * MATCH (c:Call {run: 'old'})-[:TARGETS]->(f) RETURN f.run, count(DISTINCT c)", [['old', 4]]],
  ['MATCH (b)-[:DOMINATES]->({address: 0x401010}) RETURN b.address', [['0x401008'], ['0x401009']]],
  ['MATCH (:Block {address: 0x401000})-[:DOMINATES*0..]->(b) RETURN count(b), max(b.loop_depth)', [[3, 0]]],
  [
    'MATCH (f:Function) OPTIONAL MATCH (f)-[:MAKES]->(c {kind: "tail"}) RETURN collect(c.caller), count(*)',
    [[['main'], 3]],
  ],
])('%s', async (text, expected) => {
  expect(await rows(text)).toEqual(expected);
});
