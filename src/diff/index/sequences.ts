import type { Rva } from '../../base/address.js';
import { forEachDataPointer } from '../../partition/code/code-pointers.js';
import type { Program } from '../../partition/program.js';
import { NONE, textKey } from '../keys.js';
import { type Code, TARGET, targetRows } from './code.js';
import type { Places } from './places.js';

/** Functions in an order that tends to last from one build to the next. */
export interface Sequence {
  /** The function whose code it is read from, or NONE. */
  readonly owner: number;
  /** An index of a function, or the negated key of a string or a constant that stands between them. */
  readonly items: Float64Array;
}

/** Pointers that lie further apart are not in one table. */
const MAX_TABLE_STRIDE = 128;

/** The call graph: for each function, those that it calls or takes the address of, in order. */
export function callSequences(code: Code, anchors: Float64Array): Sequence[] {
  const { kind, value } = code.targets;
  return Array.from({ length: code.start.length - 1 }, (_, owner) => {
    const items: number[] = [];
    for (let [row, end] = targetRows(code, owner); row < end; row++) {
      if (kind[row] === TARGET.function) items.push(value[row]!);
      else if (anchors[row] !== 0) items.push(-anchors[row]!);
    }
    return { owner, items: Float64Array.from(items) };
  });
}

/** Runs of pointers in data, such as vtables and lists of commands with their names. */
export function pointerTables(places: Places): Sequence[] {
  const { view } = places;
  const pointers = new Map<Rva, Rva>();
  forEachDataPointer(view, (site, target) => {
    if (view.sectionAt(site)?.role === 'data') pointers.set(site, target);
  });
  const tables: number[][] = [];
  let previous = Number.NEGATIVE_INFINITY;
  for (const site of Float64Array.from(pointers.keys()).sort()) {
    const target = pointers.get(site)!;
    const text = places.textAt(target);
    const item = text ? -textKey(text) : places.functionAt(target);
    if (item === undefined) continue;
    if (site - previous > MAX_TABLE_STRIDE) tables.push([]);
    tables.at(-1)!.push(item);
    previous = site;
  }
  return tables.map((items) => ({ owner: NONE, items: Float64Array.from(items) }));
}

/** The program's own functions, by address. */
export function layout({ functions }: Program): Sequence[] {
  const own = functions.flatMap(({ kind }, index) => (kind === 'import' ? [] : index));
  return [{ owner: NONE, items: Float64Array.from(own) }];
}
