import { CONCURRENCY_LABELS, CONCURRENCY_RELATIONSHIPS } from '../../schema/concurrency-catalogue.js';
import type { CompiledQuery } from './compile.js';
import type { Name, Query } from './syntax/tree.js';

const NAMES = new Set([...CONCURRENCY_LABELS, ...CONCURRENCY_RELATIONSHIPS].map(({ name }) => name));

/** A pattern without a label reads these tables too, but makes do with what is stored: it must also name one. */
export function asksForConcurrency(query: Query, { reads }: CompiledQuery): boolean {
  return [...reads].some((name) => NAMES.has(name)) && namesOne(query);
}

function namesOne(tree: unknown): boolean {
  if (typeof tree !== 'object' || tree === null) return false;
  // The names of a pattern, or the labels of a test such as `n:Thread`.
  const { names, labels } = tree as { names?: readonly Name[]; labels?: readonly Name[] };
  return (names ?? labels)?.some(({ text }) => NAMES.has(text)) || Object.values(tree).some(namesOne);
}
