/**
 * Which parts of the frame are objects in memory. Code that is given an address may touch all that follows it, so an
 * object reaches to the next one or to a saved register, unless debug information or its use as an array ends it.
 */
import { ALLOCATION_STRIDE, type Draft, isAllocated } from '../draft.js';
import type { Local } from '../form.js';
import type { Value } from '../value.js';
import type { Access, Escape, Survey } from './survey.js';

/** How far an index such as `i - 1` or `i + 1` moves the offset that the code adds it to. */
const MOST_BIAS = 8;
/** What a function that calls nothing may use below the stack pointer on x86-64. */
const RED_ZONE = 128;
const INDEX_DEPTH = 4;

interface Group {
  start: number;
  readonly escapes: Escape[];
}

export function layOut(draft: Draft, { accesses, escapes }: Survey, extraStarts: readonly number[]): Local[] {
  const { frame, algebra } = draft;
  const declared = declaredObjects(frame.variables, escapes);
  const open = escapes.filter(({ offset }) => !declared.some((local) => holds(local, offset)));
  const groups = grouped(draft, open, accesses);
  for (const start of extraStarts)
    if (!groups.some((group) => group.start === start)) groups.push({ start, escapes: [] });
  groups.sort((a, b) => a.start - b.start);
  const walls = [
    ...frame.barriers,
    ...frame.variables.map(({ offset }) => offset),
    ...groups.map(({ start }) => start),
  ];
  const guessed = groups.map((group): Local => {
    const { start } = group;
    for (const { offset, indexes } of group.escapes)
      if (indexes.length > 0 && offset < start) algebra.anchors.set(offset, start);
    const name = nameOf(start);
    if (isAllocated(start))
      return { name, offset: start, size: ALLOCATION_STRIDE / 4, isExact: false, isAllocated: true };
    const wall = walls.reduce(
      (nearest, offset) => (offset > start ? Math.min(nearest, offset) : nearest),
      topOf(draft, start, accesses),
    );
    return { name, offset: start, size: (arrayEnd(group, wall, accesses) ?? wall) - start, isExact: false };
  });
  const objects = [...declared, ...guessed].sort((a, b) => a.offset - b.offset);
  return objects.filter((local, index) => index === 0 || !holds(objects[index - 1]!, local.offset));
}

export const holds = ({ offset, size }: Local, place: number): boolean => place >= offset && place < offset + size;

export function nameOf(offset: number): string {
  if (isAllocated(offset)) return `allocated${Math.round(-offset / ALLOCATION_STRIDE)}`;
  return offset < 0 ? `local_${(-offset).toString(16)}` : `stack_${offset.toString(16)}`;
}

/** Variables of blocks that never run together may share their bytes, and are then one object. */
function declaredObjects(variables: readonly Local[], escapes: readonly Escape[]): Local[] {
  const objects: Local[] = [];
  for (const variable of variables) {
    if (!escapes.some(({ offset }) => holds(variable, offset))) continue;
    const last = objects.at(-1);
    if (!last || !holds(last, variable.offset)) objects.push(variable);
    else
      objects[objects.length - 1] = {
        ...last,
        size: Math.max(last.size, variable.offset + variable.size - last.offset),
      };
  }
  return objects;
}

/** The addresses that lead into one object. */
function grouped(draft: Draft, escapes: readonly Escape[], accesses: readonly Access[]): Group[] {
  const { frame } = draft;
  const groups: Group[] = [];
  const floor = Math.min(
    frame.lowest - (draft.calls.size === 0 ? RED_ZONE : 0),
    accesses.find(({ offset }) => !isAllocated(offset))?.offset ?? 0,
  );
  const isWalled = (from: number, to: number) =>
    (from < 0 && to >= 0) ||
    isAllocated(from) !== isAllocated(to) ||
    [...frame.barriers].some((offset) => offset >= from && offset <= to);
  let biased: Escape[] = [];
  for (const [index, found] of escapes.entries()) {
    const [last, next] = [groups.at(-1), escapes[index + 1]];
    let start = found.offset;
    const isOutside = !isAllocated(start) && (start < floor || isWalled(start, start));
    const isBelowNext = next && next.offset - start <= MOST_BIAS && (next.isPlain || start % MOST_BIAS !== 0);
    if (!found.isPlain && next && (isOutside || (isBelowNext && !accesses.some(({ offset }) => offset === start)))) {
      biased.push(found);
      continue;
    }
    if (!found.isPlain && isOutside)
      for (start = Math.max(start, floor); frame.barriers.has(start); ) start += draft.algebra.pointerBits / 8;
    const members = [...biased, found];
    biased = [];
    if (last && !isWalled(last.start, found.descends ? start - 1 : start) && continues(last, found, accesses))
      last.escapes.push(...members);
    else
      groups.push({ start: found.descends && start <= 0 ? bottomOf(start, floor, accesses) : start, escapes: members });
  }
  return groups;
}

/** Whether an address lies inside the object before it. */
function continues(
  { start, escapes }: Group,
  { offset, isPlain, isRead, descends }: Escape,
  accesses: readonly Access[],
): boolean {
  if (descends || escapes.some((other) => offset < other.offset + other.size)) return true;
  if (offset - start <= MOST_BIAS && (!isPlain || escapes.some(({ isBytes, size }) => isBytes && size === 0)))
    return true;
  if (accesses.some((access) => access.offset < offset && offset < access.end)) return true;
  // What is written and never read must be the rest of what was written before it, as `strcat` becomes.
  return (
    !isRead && (escapes.some((other) => other.offset + other.size === offset) || filledTo(start, accesses) >= offset)
  );
}

/** The end of the stores that cover the bytes from `start` on without a gap. */
function filledTo(start: number, accesses: readonly Access[]): number {
  return accesses.reduce(
    (filled, { statement, offset, end }) =>
      statement.op === 'store' && offset <= filled ? Math.max(filled, end) : filled,
    start,
  );
}

/** Where an object starts that is filled downwards from `top`: above the last variable below it. */
function bottomOf(top: number, floor: number, accesses: readonly Access[]): number {
  return accesses.reduce(
    (bottom, { offset, end }) => (end <= top - MOST_BIAS && end - offset > 1 ? Math.max(bottom, end) : bottom),
    floor,
  );
}

/** No object crosses the stack pointer at entry, except where unnamed arguments are pushed next to those on the stack. */
function topOf({ frame, algebra, convention }: Draft, start: number, accesses: readonly Access[]): number {
  const word = algebra.pointerBits / 8;
  const joins =
    frame.variadic &&
    convention.linkRegister !== null &&
    start === frame.variadic.offset - word * frame.variadic.registers.length;
  if (start < 0 && !joins) return 0;
  if (frame.variadic) return Math.max(start, frame.variadic.offset) + word;
  const isDirect = accesses.some(({ offset }) => offset >= start + word);
  return isDirect
    ? Math.max(start + word, ...accesses.flatMap(({ offset, end }) => (offset === start ? end : [])))
    : start + 2 * word;
}

/** The first variable above an array: a slot that indexes it, or a word apart from it that an array of bytes would not hold. */
function arrayEnd({ start, escapes }: Group, wall: number, accesses: readonly Access[]): number | undefined {
  if (escapes.length === 0 || escapes.some(({ isHanded }) => isHanded)) return undefined;
  const least = Math.max(start + 1, ...escapes.map(({ offset, size }) => offset + Math.max(size, 1)));
  const isBytes = escapes.some((found) => found.isBytes);
  const filled = filledTo(start, accesses);
  const indexes = escapes.flatMap((found) => found.indexes);
  return accesses.find(({ statement, offset, end }) => {
    if (offset < least || offset >= wall || statement.op !== 'load' || end - offset < 4) return false;
    const overlapping = accesses.filter((other) => other.offset < end && offset < other.end);
    if (overlapping.some((other) => other.offset !== offset || other.end !== end)) return false;
    if (!overlapping.some((other) => other.statement.op === 'store')) return false;
    return (isBytes && offset > filled) || indexes.some((index) => uses(index, statement, INDEX_DEPTH));
  })?.offset;
}

function uses(value: Value, load: Value, depth: number): boolean {
  return (
    value === load || (depth > 0 && value.block < 0 && value.operands.some((operand) => uses(operand, load, depth - 1)))
  );
}
