import type { Value } from '../../ir/value.js';
import type { Layouts } from '../memory/access.js';
import type { Root } from '../memory/place.js';
import type { Replacement } from '../memory/replacements.js';
import { bytesAt, type Range } from '../paths/range.js';

/** The ranges that each statement erases, for an `except` step. */
export function erasuresOf(replacements: readonly Replacement[], root: Root, layouts: Layouts): Map<Value, Range[]> {
  const erasures = new Map<Value, Range[]>();
  const layout = layouts.layoutOf(root);
  for (const { statement, start, end, isEmpty } of replacements) {
    if (isEmpty && start !== (layout?.startOf(start) ?? 0) && start !== 0) continue;
    const range =
      end === undefined ? { ...bytesAt(start, layout?.endOf(start) ?? Infinity), cut: start } : bytesAt(start, end);
    erasures.set(statement, [...(erasures.get(statement) ?? []), range]);
  }
  return erasures;
}
