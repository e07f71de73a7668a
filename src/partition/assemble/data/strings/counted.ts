/** Go and Rust lay their strings end to end, and keep each one's length beside its address. */
import type { Rva } from '../../../../base/address.js';
import { continuesCharacter } from '../../../../base/read-string.js';
import type { ImageView } from '../../../../dataflow/image-view.js';
import type { DataUse } from '../../references.js';
import { type Draft, draft } from '../draft.js';
import type { StatedLengths } from './lengths.js';
import { MIN_PLAIN_TEXT } from './loose.js';

/** A stretch of UTF-8 text, from the first address in it that is used. */
export interface TextRun {
  /** The used addresses, ascending. */
  readonly members: readonly Rva[];
  readonly end: Rva;
  /** A zero follows it. */
  readonly terminated: boolean;
}

/** A place in a run whose address is taken. */
interface Start {
  readonly address: Rva;
  /** The stated lengths that stay within the run. */
  readonly lengths: readonly number[];
  /** The one among them that ends where another use starts, or the run ends. */
  readonly confirmed: number | undefined;
  /** The next start, or the end of the run. */
  readonly next: Rva;
}

/** With so many strings that end where the next starts, a program is known to count its strings. */
const MIN_CONFIRMED_IN_PROGRAM = 16;
/** In such a program, more strings with one end are a row whose lengths were not found, and no C strings. */
const MAX_SHARING_TAILS = 2;
/** A wider read of text is a copy of it, and no number. */
const WIDEST_NUMBER = 8;

/** Splits the runs that hold counted strings. */
export class CountedStrings {
  private readonly starts = new Map<TextRun, readonly Start[]>();
  readonly programCounts: boolean;

  constructor(
    private readonly view: ImageView,
    runs: readonly TextRun[],
    private readonly uses: ReadonlyMap<Rva, DataUse>,
    private readonly lengths: StatedLengths,
  ) {
    const rows = runs.filter((run) => run.members.length > 1 && this.isRow(run));
    const confirmed = rows.reduce((sum, run) => sum + this.startsIn(run).filter(isConfirmed).length, 0);
    this.programCounts = confirmed >= MIN_CONFIRMED_IN_PROGRAM;
  }

  /** The strings of a run, or undefined if they are not counted. */
  split(run: TextRun): Draft[] | undefined {
    if (!this.holdsCounted(run)) return undefined;
    const starts = new Map(this.startsIn(run).map((start) => [start.address, start]));
    const found: Draft[] = [];
    let reach = 0;
    run.members.forEach((address, index) => {
      const start = starts.get(address);
      if (!start && address < reach) return;
      const size = start ? sizeOf(start) : this.copiedSize(run, index);
      reach = Math.max(reach, address + size);
      if (start || size > WIDEST_NUMBER)
        found.push(draft(address, size, 'string', { encoding: 'utf-8', counted: true }));
    });
    return found;
  }

  private holdsCounted(run: TextRun): boolean {
    if (run.terminated && run.members.length === 1 && !this.programCounts) return false;
    const starts = this.startsIn(run);
    if (!run.terminated) {
      const shortest = this.programCounts ? 1 : MIN_PLAIN_TEXT;
      const isStated = ({ confirmed, lengths }: Start) =>
        (confirmed ?? 0) >= shortest || (this.programCounts && lengths.some((length) => length >= MIN_PLAIN_TEXT));
      return starts.some(isStated) || this.isRow(run) || (this.programCounts && starts.length === 0);
    }
    const endsEarly = ({ address, confirmed }: Start) => confirmed !== undefined && address + confirmed < run.end;
    const isAlone = starts.length === 1 && isConfirmed(starts[0]!);
    return this.programCounts
      ? isAlone || starts.length > MAX_SHARING_TAILS || starts.some(endsEarly)
      : this.isRow(run);
  }

  /** C strings share their tails, so one length that ends at another string may be chance. Most must. */
  private isRow(run: TextRun): boolean {
    const starts = this.startsIn(run);
    const tiling = starts.filter(({ address, confirmed, next }) => confirmed === next - address).length;
    const isWhole = run.terminated && starts[0]?.lengths.includes(run.end - starts[0].address) && starts.length < 3;
    return tiling >= 2 && 2 * tiling > starts.length && !isWhole;
  }

  private startsIn(run: TextRun): readonly Start[] {
    const known = this.starts.get(run);
    if (known) return known;
    const isBoundary = (at: Rva) => at === run.end || !continuesCharacter(this.view.image.memory.read(at, 1)!);
    const taken = run.members.filter((address) => this.uses.get(address)!.addressTaken && isBoundary(address));
    const starts = taken.map((address, index): Start => {
      const next = taken[index + 1] ?? run.end;
      const lengths = this.lengths
        .of(address)
        .filter((size) => address + size <= run.end && isBoundary(address + size));
      const confirmed = lengths.includes(next - address)
        ? next - address
        : lengths.find((size) => address + size === run.end || this.uses.has(address + size));
      return { address, lengths, confirmed, next };
    });
    this.starts.set(run, starts);
    return starts;
  }

  /** Code copies short text by reads that touch or overlap. */
  private copiedSize({ members, end }: TextRun, first: number): number {
    let reach = members[first]!;
    for (let index = first; index < members.length && members[index]! <= reach; index++) {
      const { size, addressTaken } = this.uses.get(members[index]!)!;
      if (addressTaken) break;
      reach = Math.max(reach, members[index]! + size);
    }
    return reach > end ? 0 : reach - members[first]!;
  }
}

function isConfirmed({ confirmed }: Start): boolean {
  return confirmed !== undefined;
}

function sizeOf({ address, lengths, confirmed, next }: Start): number {
  const room = next - address;
  if (confirmed !== undefined && confirmed <= room) return confirmed;
  return lengths.find((size) => size === confirmed || size <= room) ?? room;
}
