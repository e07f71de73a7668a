import type { Compilable } from 'kysely';
import { createConcurrency } from './001-concurrency.js';
import { createFindings } from './001-findings.js';
import { createGraph } from './001-graph.js';
import { createManyRuns } from './001-many-runs.js';
import { extendGraph } from './002-graph.js';

/** The statements that lead from each format to the next. A released migration never changes: add another. */
export const MIGRATIONS: readonly (() => Compilable[])[] = [
  () => [...createGraph(), ...createConcurrency(), ...createFindings(), ...createManyRuns()],
  extendGraph,
];
