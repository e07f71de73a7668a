import { BingraphError } from '../../base/errors.js';
import { CHANGE_KINDS } from '../../diff/compare/changes.js';
import type { Diff, DiffKind, DiffOptions, FunctionDiff } from './result.js';

export const DIFF_KINDS: readonly DiffKind[] = ['changed', 'added', 'removed', ...CHANGE_KINDS];

function expand(kinds: readonly DiffKind[]): DiffKind[] {
  const unknown = kinds.find((kind) => !DIFF_KINDS.includes(kind));
  if (unknown !== undefined) throw new BingraphError(`"${unknown}" is no kind; give one of ${DIFF_KINDS.join(', ')}`);
  return kinds.flatMap((kind) => (kind === 'changed' ? CHANGE_KINDS : kind));
}

/** The kinds that `only` and `ignore` leave. */
export function wantedKinds({ only = DIFF_KINDS, ignore = [] }: DiffOptions): Set<DiffKind> {
  const ignored = expand(ignore);
  return new Set(expand(only).filter((kind) => !ignored.includes(kind)));
}

export function isOfKind({ status, changes }: FunctionDiff, kinds: ReadonlySet<DiffKind>): boolean {
  return status === 'added' || status === 'removed' ? kinds.has(status) : changes.some((kind) => kinds.has(kind));
}

/** Whether a function, or initialised data, differs in one of `kinds` that `filter` leaves. */
export function diffHas(diff: Diff, kinds: readonly DiffKind[], filter: DiffOptions = {}): boolean {
  const wanted = wantedKinds(filter);
  const sought = new Set(expand(kinds).filter((kind) => wanted.has(kind)));
  return diff.functions.some((row) => isOfKind(row, sought)) || (sought.has('data') && diff.data.length > 0);
}
