import { isExact, type Offsets } from './offsets.js';
import { isLink, type Link, type Path, WHOLE } from './path.js';
import {
  asCopied,
  awayFromBase,
  BEHIND,
  bytesAt,
  inObject,
  intersection,
  type Layout,
  overlaps,
  type Range,
  TEXT,
  towardsBase,
  WORD,
} from './range.js';

/** What an edge does to a path, going forward. Going backward, `push` and `pop` trade places, as do the moves. */
export type Step =
  /** A store, a load, and a window that only part of the memory passes. */
  | { readonly kind: 'push' | 'pop' | 'window'; readonly range: Range }
  /** From behind a pointer to behind its base, and the other way. */
  | { readonly kind: 'to-base' | 'from-base'; readonly offsets: Offsets }
  | { readonly kind: 'in-object'; readonly layout: Layout }
  /** The ranges are overwritten. Of one with a `cut`, only the text at its start is. */
  | { readonly kind: 'except'; readonly ranges: readonly Range[] }
  /** Arithmetic: what lay behind the value is lost. */
  | { readonly kind: 'number' }
  /** The bytes are numbers, and no pointers. */
  | { readonly kind: 'flat' }
  | { readonly kind: 'copy'; readonly kept: number }
  /** `any` means the one object that the value points at. */
  | { readonly kind: 'pointer' };

export type Steps = readonly Step[];

export const NUMBER: Step = { kind: 'number' };
export const FLAT: Step = { kind: 'flat' };
/** Of a known size, which may turn text into a number. */
export const COPY: Step = { kind: 'copy', kept: 0 };
const OPEN_COPY: Step = { kind: 'copy', kept: TEXT | WORD };
export const POINTER: Step = { kind: 'pointer' };

export const push = (range: Range): Step => ({ kind: 'push', range });
export const pop = (range: Range): Step => ({ kind: 'pop', range });
export const window = (range: Range): Step => ({ kind: 'window', range });

/** Takes `size` bytes, or a run of unknown length, out of their object. Its inverse puts them into another. */
export const copyOut = (size: number | undefined): Steps =>
  size === undefined ? [window(BEHIND), OPEN_COPY] : [window(bytesAt(0, size)), COPY];

const isNothing = (offsets: Offsets) => isExact(offsets) && offsets.low === 0;
export const toBase = (offsets: Offsets): Steps => (isNothing(offsets) ? [] : [{ kind: 'to-base', offsets }]);
export const fromBase = (offsets: Offsets): Steps => (isNothing(offsets) ? [] : [{ kind: 'from-base', offsets }]);

/** The steps that undo these. */
export function inverse(steps: Steps): Steps {
  return steps.toReversed().map((step): Step => {
    if (step.kind === 'push') return pop(step.range);
    if (step.kind === 'pop') return push(step.range);
    if (step.kind === 'to-base') return { ...step, kind: 'from-base' };
    return step.kind === 'from-base' ? { ...step, kind: 'to-base' } : step;
  });
}

const NONE: readonly Path[] = [];

/** What is left of a path after the steps: mostly one path or none. An `except` is the only step of its edge. */
export function follow(steps: Steps, from: Path, isForward: boolean): readonly Path[] {
  let path: Path | undefined = from;
  for (let i = 0; i < steps.length && path; i++) {
    const step = steps[isForward ? i : steps.length - 1 - i]!;
    if (step.kind === 'except')
      return step.ranges.reduce<Path[]>((left, range) => left.flatMap((part) => except(part, range)), [path]);
    path = take(step, path, isForward);
  }
  return path ? [path] : NONE;
}

/** Whether anything can pass. Layouts are left out, because asking one may lift functions. */
export function isPassable(steps: Steps): boolean {
  const plain = steps.filter(({ kind }) => kind !== 'in-object' && kind !== 'pointer');
  return follow(plain, 'any', true).length > 0;
}

const over = (path: Link, range: Range | undefined) => range && { range, rest: path.rest };

function take(step: Exclude<Step, { kind: 'except' }>, path: Path, isForward: boolean): Path | undefined {
  switch (step.kind) {
    case 'push':
    case 'pop':
      if ((step.kind === 'push') === isForward) return { range: step.range, rest: path };
      if (!isLink(path)) return path === 'any' ? path : undefined;
      return overlaps(path.range, step.range) ? path.rest : undefined;
    case 'window':
      if (!isLink(path)) return path === 'any' ? { range: step.range, rest: path } : undefined;
      return over(path, intersection(path.range, step.range));
    case 'to-base':
    case 'from-base':
      if (!isLink(path)) return path;
      return over(
        path,
        ((step.kind === 'to-base') === isForward ? towardsBase : awayFromBase)(path.range, step.offsets),
      );
    case 'in-object':
      return isLink(path) ? over(path, inObject(path.range, step.layout)) : path;
    case 'number':
      return isLink(path) ? undefined : 'number';
    case 'flat':
      if (!isLink(path)) return path === 'any' ? { range: BEHIND, rest: 'number' } : undefined;
      return isLink(path.rest) ? undefined : { range: path.range, rest: 'number' };
    case 'copy':
      return isLink(path) ? over(path, asCopied(path.range, step.kept)) : path;
    case 'pointer':
      return path === 'any' ? { range: BEHIND, rest: path } : path;
  }
}

function except(path: Path, erased: Range): Path[] {
  if (path === 'number') return [path];
  if (path === 'any') return WHOLE.flatMap((part) => except(part, erased));
  const { range, rest } = path;
  if (range.start >= erased.end || range.end <= erased.start) return [path];
  const parts = [
    range.start < erased.start && { ...range, end: erased.start },
    range.end > erased.end && { ...range, start: erased.end },
    erased.cut > -Infinity && intersection(range, erased),
  ];
  return parts.flatMap((part) => (part ? { range: part, rest } : []));
}
