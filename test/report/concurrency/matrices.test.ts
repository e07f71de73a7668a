import { expect, test } from 'vitest';
import type { SegmentGraph } from '../../../src/index.js';
import { formatSegments, type SegmentView } from '../../../src/internal.js';

/** Its start, then a loop over a wait of 5 ns and one of 2 ns. */
const segments = [
  [0, 1],
  [5000, 2],
  [2000, 1],
].map(([minWait, next], id) => ({ id, name: `t.${id}`, thread: 't', minWait, next: [next] }));

const graph = {
  threads: [{ name: 't' }],
  segments,
  conflicts: segments.flatMap((from) =>
    segments.slice(from.id).map((to) => ({ from, to, verdict: from === to ? 'race' : 'protected', locations: ['x'] })),
  ),
  completeness: { threads: 1, segments: 3, incompleteSegments: 0, libraries: [], limits: [] },
} as unknown as SegmentGraph;

test.each<[SegmentView, string[]]>([
  [
    { format: 'csv', table: 'time' },
    ['segment,boundary,next_1,next_2,next_3', 't.0,0,5000,7000,12000', 't.1,5000,2000,7000,9000'],
  ],
  [{ format: 'csv', table: 'conflicts', by: 'thread' }, ['thread,t', 't,race']],
  [{ format: 'table', table: 'conflicts' }, ['Data conflicts', '       1 2 3', '1 t.0  R p p', '2 t.1  p R p']],
])('%o', (view, expected) => {
  expect([...formatSegments(graph, view)].slice(0, expected.length)).toEqual(expected);
});
