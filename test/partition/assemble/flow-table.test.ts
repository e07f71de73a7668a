import { expect, test } from 'vitest';
import { FlowTable } from '../../../src/partition/assemble/flow-table.js';
import type { FlowKind } from '../../../src/partition/code/routine.js';
import { FLOW_KINDS } from '../../../src/partition/program.js';

test.each([
  ['no edges', [], []],
  ['a pair', ['1 3 branch', '1 2 fallthrough'], ['1 2 fallthrough', '1 3 branch']],
  ['a shared block', ['3 0 jump', '0 0 fallthrough', '3 0 jump'], ['0 0 fallthrough', '3 0 jump']],
  ['one target from two blocks', ['1 2 jump', '0 2 jump'], ['0 2 jump', '1 2 jump']],
  ['a switch', ['0 3 switch', '0 1 switch', '0 3 switch', '0 1 jump'], ['0 1 jump', '0 1 switch', '0 3 switch']],
])('edges come out sorted, and each once: %s', (_, added, expected) => {
  const table = new FlowTable(4);
  for (const [source, target, kind] of added.map((edge) => edge.split(' '))) {
    table.add(Number(source), Number(target), kind as FlowKind);
  }
  const { source, target, kind } = table.finish();
  expect(Array.from(source, (block, i) => `${block} ${target[i]} ${FLOW_KINDS[kind[i]!]}`)).toEqual(expected);
});
