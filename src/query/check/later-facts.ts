import type { EntityTable } from '../../../schema/catalogue-model.js';
import type { CheckedQuery, Typed } from './checked-tree.js';
import { tablesOf } from './types.js';

/** What a query reads that the first analyser did not store, such as `POINTS_TO`, with the version that began to. */
export function laterFacts(query: CheckedQuery): Map<string, number> {
  const facts = new Map<string, number>();
  const seen = new Set<object>();
  const visit = (part: unknown): void => {
    if (typeof part !== 'object' || part === null || seen.has(part)) return;
    seen.add(part);
    if (isTable(part)) {
      // One that is not explicit is also here for a pattern that does not name it.
      if (part.since && part.explicit) facts.set(part.name, part.since);
      return;
    }
    const value = part as Typed;
    if (value.kind === 'property' && !value.implied) {
      for (const table of tablesOf(value.subject.type)) {
        const since = table.properties.get(value.name)?.since;
        if (since) facts.set(`${table.name}.${value.name}`, since);
      }
    }
    for (const child of Object.values(part)) visit(child);
  };
  visit(query);
  return facts;
}

const isTable = (part: object): part is EntityTable => 'table' in part && 'properties' in part;
