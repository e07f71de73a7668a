/** Planning around the relationships that take a search to find. */
import { type Hop, type PatternNode, partsOf, type Typed } from '../check/checked-tree.js';
import { tablesOf } from '../check/types.js';
import type { Conditions } from './access-path.js';

export function isCostly({ ways }: Hop): boolean {
  return ways.some(({ edge }) => edge.costly);
}

/**
 * A selective node that the far end of a costly hop hangs on. Starting there binds both ends, and the hop is then a
 * test, which one search from each target answers for all sources.
 */
export function anchorOf(far: PatternNode, hops: readonly Hop[], conditions: Conditions): PatternNode | undefined {
  const attached = new Set([far]);
  const cheap = hops.filter((hop) => !isCostly(hop));
  for (const node of attached) {
    if (conditions.isSelective(node)) return node;
    for (const { left, right } of cheap) if (left === node || right === node) attached.add(left).add(right);
  }
  return undefined;
}

/** SQLite tests the conditions of one loop in their order, so those that compute a property go last. */
export function cheapFirst(conditions: readonly Typed[]): Typed[] {
  const computes = (part: Typed) =>
    part.kind === 'property' &&
    tablesOf(part.subject.type).some(({ properties }) => {
      const property = properties.get(part.name);
      return property?.explicit || property?.costly;
    });
  const last = conditions.filter((condition) => partsOf(condition).some(computes));
  return [...conditions.filter((condition) => !last.includes(condition)), ...last];
}
