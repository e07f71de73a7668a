import type { Draft } from '../draft.js';
import type { Survey } from './survey.js';

/**
 * A variadic function takes the address of its arguments on the stack, and stores the registers that may hold further
 * ones in a row. Notes that in the draft, and returns the offsets at which those rows start an object.
 */
export function findVariadic(draft: Draft, { accesses, escapes }: Survey): number[] {
  const { convention, algebra, frame } = draft;
  const word = algebra.pointerBits / 8;
  const stores = accesses.filter(({ statement }) => statement.op === 'store' && statement.b.op === 'entry');
  const isLoaded = (offset: number) =>
    accesses.some((access) => access.offset === offset && access.statement.op === 'load');
  const isTaken = (offset: number) => escapes.some((found) => found.offset === offset);
  const beyond = escapes.find(
    ({ offset }) => offset >= convention.stackArguments && accesses.every(({ end }) => end <= offset),
  );
  const { arguments: registers, floatArguments, variadic, sharesPositions } = convention;
  if (registers.length === 0 || variadic === 'stack') {
    const isFirst = registers.length === 0 && beyond?.offset === convention.stackArguments;
    const isEnd = registers.length > 0 && !beyond?.isHanded;
    if (beyond && !isFirst && !isEnd)
      frame.variadic = { named: registers.length, offset: beyond.offset, registers: [] };
    return [];
  }
  const last = stores.find(({ statement }) => statement.b.number === registers.at(-1));
  if (!last || isLoaded(last.offset)) return [];
  const row = [last];
  // Where the row lies next to the stack's arguments, the address taken is that of its first unnamed one.
  const isAdjacent = last.end === convention.stackArguments;
  for (let index = registers.length - 2; index > 0 && !(isAdjacent && isTaken(row[0]!.offset)); index--) {
    const offset = row[0]!.offset - word;
    const store = stores.find((access) => access.offset === offset && access.statement.b.number === registers[index]);
    if (!store || isLoaded(offset)) break;
    row.unshift(store);
  }
  const start = row[0]!.offset;
  if (!beyond && !(isAdjacent && isTaken(start))) return [];
  const floats =
    sharesPositions || variadic === 'integers'
      ? []
      : stores.filter(({ statement, offset }) => floatArguments.includes(statement.b.number) && !isLoaded(offset));
  const named = registers.length - row.length;
  frame.variadic = {
    named,
    offset: beyond?.offset ?? convention.stackArguments,
    registers: [...row, ...floats.slice(-floatArguments.length)].map(({ statement }) => statement.b),
  };
  // On x86-64 the address taken is that of a row of all registers, and on AArch64 that of each row's end.
  return convention.linkRegister === null && !isAdjacent
    ? []
    : [start, ...floats.slice(0, 1).map(({ offset }) => offset)];
}
