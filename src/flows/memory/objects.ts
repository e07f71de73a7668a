import { groupBy } from '../../base/group.js';
import { floorIndex } from '../../base/search.js';
import type { Value } from '../../ir/value.js';
import { anchorOf } from '../paths/offsets.js';
import type { Layout } from '../paths/range.js';
import { filledUpTo, type KnownWrite } from './known-writes.js';
import { certain, type Root } from './place.js';
import type { Pointers } from './pointers.js';
import type { Replacement } from './replacements.js';
import { argumentsOf } from './values.js';

/** Text that is written this far into a structure, and aligned, is taken for a field, and not for a continuation. */
const FIELD = { distance: 16, alignment: 4 };

const LARGEST_ELEMENT = 8;

interface Use {
  readonly root: Root;
  readonly start: number;
  /** The library writes `text` there, a `field` is set, an `index` counts from there, or `other` code may write there. */
  readonly kind: 'text' | 'field' | 'index' | 'other';
  /** The limit of a text, or the stride of an index. */
  readonly size: number;
}

/** What one function shows of how memory divides into objects. An address that code takes may lie inside one. */
export class Objects {
  private readonly uses: ReadonlyMap<Root, Use[]>;
  private readonly writes: ReadonlyMap<Root, KnownWrite[]>;
  private readonly layouts = new Map<Root, Layout | undefined>();

  constructor(
    private readonly pointers: Pointers,
    writes: readonly KnownWrite[],
    replacements: readonly Replacement[],
  ) {
    const texts = replacements.flatMap(({ root, start, end, isEmpty }): Use[] =>
      end === undefined && !isEmpty ? [{ root, start, kind: 'field', size: 0 }] : [],
    );
    this.uses = groupBy([...usesOf(pointers), ...texts], ({ root }) => root);
    this.writes = groupBy(writes, ({ root }) => root);
  }

  /** Undefined if the root's memory is not known to hold several objects. */
  layoutOf(root: Exclude<Root, 'global'>): Layout | undefined {
    if (!this.layouts.has(root)) {
      const starts = this.startsIn(root);
      this.layouts.set(root, root === 'frame' || starts.length > 0 ? layoutBy(starts) : undefined);
    }
    return this.layouts.get(root);
  }

  /** The function uses the bytes at `later` as part of the object that starts at `earlier`. */
  joins(root: Root, earlier: number, later: number): boolean {
    if (filledUpTo(this.writes.get(root) ?? [], earlier) >= later) return true;
    return (this.uses.get(root) ?? []).some(({ kind, start, size }) => {
      if (start < earlier || start >= later) return false;
      if (kind === 'index') return later - start <= size;
      const isCramped = later - start < FIELD.distance && (later - start < 8 || later % FIELD.alignment !== 0);
      return kind === 'text' && (size > 0 ? later < start + size : isCramped);
    });
  }

  private startsIn(root: Root): number[] {
    const uses = this.uses.get(root) ?? [];
    const { frame, variadic } = this.pointers.form;
    const objects = root === 'frame' ? frame.objects : [];
    const sure = new Set(objects.flatMap(({ offset, size, isExact }) => (isExact ? [offset, offset + size] : [])));
    if (root === 'frame' && variadic) sure.add(variadic.offset);
    const taken = new Set(objects.map(({ offset }) => offset));
    // `line[n - 1]` counts from just before its object, and must not join that to the one before.
    const counted = uses.filter(({ kind }) => kind === 'index');
    for (const { start, size } of counted)
      if (
        size <= LARGEST_ELEMENT &&
        taken.has(start + size) &&
        !counted.some((use) => use.start < start && start <= use.start + use.size)
      )
        sure.add(start);
    const fields = uses.flatMap(({ kind, start }) =>
      (kind === 'text' || kind === 'field') && start % FIELD.alignment === 0 ? start : [],
    );
    const candidates = [...new Set([...sure, ...taken, ...fields])].sort((a, b) => a - b);
    const starts: number[] = [];
    for (const [index, start] of candidates.entries()) {
      const earlier = starts.at(-1) ?? (root === 'frame' ? -Infinity : 0);
      const next = candidates[index + 1] ?? Infinity;
      // What nothing writes is read as a part of what lies before it.
      const isApart = taken.has(start)
        ? uses.some((use) => use.start >= start && use.start < next)
        : start - earlier >= FIELD.distance;
      // The rows of an array are objects of their own where code takes their addresses.
      const size = Math.min(next - start, objects.find(({ offset }) => offset === start)?.size ?? Infinity);
      const isRow = counted.some(
        (use) =>
          use.start === earlier &&
          use.size > LARGEST_ELEMENT &&
          (start - earlier) % use.size === 0 &&
          size < 2 * use.size,
      );
      if (sure.has(start) || earlier === -Infinity || (isApart && !isRow && !this.joins(root, earlier, start)))
        starts.push(start);
    }
    return starts;
  }
}

function layoutBy(starts: readonly number[]): Layout {
  return {
    startOf: (offset) => starts[floorIndex(starts, offset)] ?? -Infinity,
    endOf: (offset) => starts[floorIndex(starts, offset) + 1] ?? Infinity,
  };
}

function usesOf(pointers: Pointers): Use[] {
  const uses: Use[] = [];
  const note = (pointer: Value | undefined, mayWrite: boolean) => {
    for (const { root, slots, offsets } of pointer ? pointers.placesOf(pointer) : []) {
      if (slots.length > 0) continue;
      if (offsets.high === Infinity) uses.push({ root, start: offsets.low, kind: 'index', size: offsets.stride });
      else if (mayWrite) uses.push({ root, start: anchorOf(offsets), kind: 'other', size: 0 });
    }
  };
  for (const { op, a, b, operands } of pointers.values) {
    if (op === 'load' || op === 'store' || op === 'copy' || op === 'fill') note(a, op !== 'load');
    if (op === 'store') note(b, true);
    if (op === 'concat' || op === 'intrinsic') for (const operand of operands) note(operand, true);
  }
  for (const call of pointers.form.calls) {
    const known = pointers.libraryCalls.get(call.statement);
    for (const [position, value] of argumentsOf(call).entries()) {
      const span = known?.writeAt(position);
      const place = certain(pointers.placesOf(value));
      if (known && span && place && known.isText(span)) {
        const appends = known.effect.transfers?.some((transfer) => transfer.appends);
        uses.push({
          root: place.root,
          start: place.offsets.low,
          kind: 'text',
          size: (!appends && known.sizeOf(span)) || 0,
        });
      } else note(value, span !== undefined || !known?.readAt(position));
    }
  }
  return uses;
}
