import type { Rva } from '../../base/address.js';
import type { Places } from '../index/places.js';
import type { RunIndex } from '../index/run-index.js';

/** The first difference in the data at two addresses. */
export interface Difference {
  readonly offset: number;
  /** How many bytes were compared. */
  readonly size: number;
  /**
   * - `own`: within the items themselves.
   * - `rest`: after them, in bytes that nothing else is known to use and that take as much room as before.
   * - `resized`: there too, but bytes came or went, so they may be a neighbour's.
   */
  readonly within: 'own' | 'rest' | 'resized';
}

/** Fewer bytes are found elsewhere by chance. */
const MIN_MOVED_BYTES = 4;
const MIN_CERTAIN_TEXT = 12;
/** Each search reads all data, so a diff makes only so many. */
const MAX_SEARCHES = 1000;

/** Compares bytes. What an item was taken for decides how a difference is reported, never whether it is. */
export class Contents {
  private readonly old: Places;
  private readonly new: Places;
  private searches = 0;

  constructor(
    private readonly before: RunIndex,
    private readonly after: RunIndex,
    private readonly samePointee: (a: Rva, b: Rva) => boolean,
  ) {
    this.old = before.places;
    this.new = after.places;
  }

  /** Over all that the holders of the two addresses may use. */
  difference(a: Rva, b: Rva): Difference | undefined {
    const [x, y] = [this.before.spans.at(a), this.after.spans.at(b)];
    const stored = Math.max(this.old.storedBytes(a), this.new.storedBytes(b));
    const own = Math.min(this.textSize(a, b) ?? Math.min(x.own, y.own), stored);
    const inItem = this.firstDifference(a, b, own);
    if (inItem !== undefined) return { offset: inItem, size: own, within: 'own' };
    const oldEnd = this.before.spans.usedSize(a, own, Math.min(x.whole, stored));
    const newEnd = this.after.spans.usedSize(b, own, Math.min(y.whole, stored));
    const size = Math.max(oldEnd, newEnd);
    const offset = this.scan(
      a,
      b,
      own,
      size,
      (run, address, at) => at >= (run === this.before ? oldEnd : newEnd) || run.spans.isAccessed(address + at),
    );
    if (offset === undefined) return undefined;
    if (x.whole === y.whole || oldEnd === newEnd) return { offset, size, within: 'rest' };
    // A table seldom starts with a long text, so the small numbers after one are leftovers of its neighbours.
    const isText = own >= MIN_CERTAIN_TEXT && this.textSize(a, b) !== undefined;
    const onlyMoved =
      this.pieces(this.before, a + own, a + oldEnd, isText).every((piece) => this.isIn(this.new, piece)) &&
      this.pieces(this.after, b + own, b + newEnd, isText).every((piece) => this.isIn(this.old, piece));
    return onlyMoved ? undefined : { offset, size, within: 'resized' };
  }

  /** How many bytes hold the text at either address; undefined if neither has any. */
  textSize(a: Rva, b: Rva): number | undefined {
    const [x, y] = [this.old.stringAt(a), this.new.stringAt(b)];
    if (!x && !y) return undefined;
    // A counted string that happens to come before a zero may be taken for a terminated one.
    if (x && y) return Math.max(x.unterminated, y.unterminated);
    return (x ?? y)!.size;
  }

  /** The offset of the first byte or pointer in which two pieces of data differ. */
  firstDifference(a: Rva, b: Rva, size: number): number | undefined {
    return this.scan(a, b, 0, size);
  }

  /** Bytes that `isForeign` names count as zeros. */
  private scan(
    a: Rva,
    b: Rva,
    start: number,
    end: number,
    isForeign?: (run: RunIndex, address: Rva, offset: number) => boolean,
  ): number | undefined {
    for (let offset = start; offset < end; offset++) {
      const x = isForeign?.(this.before, a, offset) ? undefined : a + offset;
      const y = isForeign?.(this.after, b, offset) ? undefined : b + offset;
      if (x === undefined || y === undefined) {
        if ((x !== undefined && !this.old.isZero(x)) || (y !== undefined && !this.new.isZero(y))) return offset;
        continue;
      }
      const from = this.old.linkAt(x);
      const to = from && this.new.linkAt(y);
      if (from && to) {
        if (!this.samePointee(from.target, to.target)) return offset;
        offset += from.size - 1;
      } else if (this.old.byteAt(x) !== this.new.byteAt(y) || this.old.importAt(x) !== this.new.importAt(y)) {
        return offset;
      }
    }
    return undefined;
  }

  /** The stretches between pointers and accessed bytes. After a text, zeros part them too and short ones are dropped. */
  private pieces({ places, spans }: RunIndex, start: Rva, end: Rva, afterText: boolean): Uint8Array[] {
    const found: Uint8Array[] = [];
    for (let at = start; at < end; at += places.linkAt(at)?.size ?? 1) {
      const first = at;
      while (at < end && !spans.isAccessed(at) && !places.linkAt(at) && !(afterText && places.isZero(at))) at++;
      const piece = withoutZerosAround(places.view.image.memory.bytesAt(first, at - first));
      if (piece.length >= (afterText ? MIN_MOVED_BYTES : 1)) found.push(piece);
    }
    return found;
  }

  /** Whether a run has these bytes anywhere, as when data that nothing uses gets another neighbour. */
  private isIn(places: Places, piece: Uint8Array): boolean {
    return ++this.searches <= MAX_SEARCHES && holds(places, piece);
  }
}

function withoutZerosAround(bytes: Uint8Array): Uint8Array {
  const first = bytes.findIndex((byte) => byte !== 0);
  const last = bytes.findLastIndex((byte) => byte !== 0);
  return first < 0 ? bytes.subarray(0, 0) : bytes.subarray(first, last + 1);
}

function holds({ view }: Places, piece: Uint8Array): boolean {
  const { sections, memory } = view.image;
  return (
    piece.length >= MIN_MOVED_BYTES &&
    sections.some(({ role, address, size }) => {
      const bytes = memory.bytesAt(address, role === 'data' || role === 'code' ? size : 0);
      return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).includes(Buffer.from(piece));
    })
  );
}
