import type { Rva } from '../../base/address.js';
import type { Places } from '../index/places.js';
import type { RunIndex } from '../index/run-index.js';
import { NONE, type Pair } from '../keys.js';
import type { Matching } from '../match/match.js';
import { CHANGE, type Changes } from './changes.js';
import { Contents } from './contents.js';
import { type Counterpart, endTogether } from './globals.js';

/** Decides whether what the old run points to is what the new run points to. */
export class Counterparts {
  private readonly old: Places;
  private readonly new: Places;
  readonly contents: Contents;
  /** The data that aligned instructions were seen to use, where that is no change of theirs, and where it is. */
  readonly agreeing: Pair[] = [];
  readonly differing: Pair[] = [];
  /** No section, function or variable is known to have moved. */
  private readonly keptLayout: boolean;
  private readonly verdicts = new Map<string, Changes>();

  constructor(
    readonly before: RunIndex,
    readonly after: RunIndex,
    private readonly matching: Matching,
    private readonly globals: ReadonlyMap<Rva, Counterpart>,
  ) {
    this.old = before.places;
    this.new = after.places;
    this.contents = new Contents(before, after, (a, b) => this.samePointee(a, b));
    this.keptLayout = sameLayout(before, after) && [...globals].every(([from, to]) => from === to.address);
  }

  sameFunction(a: number, b: number): boolean {
    const match = this.matching.before[a];
    if (match !== this.matching.after[b]) return false;
    if (match !== NONE) return true;
    // Twins that nothing told apart do the same thing.
    const isImport = this.before.functions[a]!.kind === 'import';
    return !isImport && this.before.features.content[a] === this.after.features.content[b];
  }

  /** `size` is how many bytes the instruction reads or writes, or 0. */
  compareData(a: Rva, b: Rva, size: number): Changes {
    const key = `${a} ${b} ${size}`;
    const verdict = this.verdicts.get(key) ?? this.judge(a, b, size);
    this.verdicts.set(key, verdict);
    return verdict;
  }

  private judge(a: Rva, b: Rva, size: number): Changes {
    if (this.old.holdsConstant(a) && this.new.holdsConstant(b))
      return size === 0 ? this.judgeTable(a, b) : this.judgeConstant(a, b, size);
    const [oldText, newText] = [this.old.textAt(a), this.new.textAt(b)];
    if (oldText !== undefined && newText !== undefined && oldText !== newText) return CHANGE.strings;
    if (!this.sameVariable(a, b, size)) return CHANGE.data;
    if (size > 0 || !endTogether(this.old, a, this.new, b)) this.agreeing.push([a, b]);
    return 0;
  }

  private judgeTable(a: Rva, b: Rva): Changes {
    const difference = this.contents.difference(a, b);
    const isChanged = difference !== undefined && difference.within !== 'resized';
    (isChanged ? this.differing : this.agreeing).push([a, b]);
    if (!isChanged) return 0;
    return difference.within === 'own' && this.contents.textSize(a, b) !== undefined ? CHANGE.strings : CHANGE.data;
  }

  private judgeConstant(a: Rva, b: Rva, size: number): Changes {
    if (!this.sameValue(a, b, size))
      return this.contents.textSize(a, b) === undefined ? CHANGE.constants : CHANGE.strings;
    for (let at = 0; at < size; at++) {
      const [from, to] = [this.old.linkAt(a + at), this.new.linkAt(b + at)];
      if (from && to) this.agreeing.push([from.target, to.target]);
    }
    return 0;
  }

  private sameVariable(a: Rva, b: Rva, size: number): boolean {
    // Address 0 is the image's base.
    if (size === 0 && ((a === 0 && b === 0) || endTogether(this.old, a, this.new, b))) return true;
    const [oldName, newName] = [this.old.nameAt(a), this.new.nameAt(b)];
    if (oldName !== undefined && newName !== undefined) return oldName === newName;
    const counterpart = this.globals.get(a);
    // One function's vote for its own pair proves nothing, unless the variables also start out the same.
    return counterpart?.address === b && (counterpart.corroborated || this.sameValue(a, b, size));
  }

  private sameValue(a: Rva, b: Rva, size: number): boolean {
    return this.contents.firstDifference(a, b, size) === undefined;
  }

  /** Pointers from data are followed to functions and strings. What other data holds is compared later. */
  private samePointee(a: Rva, b: Rva): boolean {
    const [from, to] = [this.old.functionAt(a), this.new.functionAt(b)];
    if (from !== undefined && to !== undefined) return this.sameFunction(from, to);
    if (from !== undefined || to !== undefined) return false;
    const [oldText, newText] = [this.old.textAt(a), this.new.textAt(b)];
    if (oldText !== undefined && newText !== undefined && oldText !== newText && !this.sameBytes(a, b)) return false;
    if (oldText && newText) return true;
    const isConstant = this.old.holdsConstant(a) && this.new.holdsConstant(b);
    // Without relocations, this may be a number that only looks like an address.
    if (this.keptLayout && a !== b && !(isConstant && this.old.view.image.relocatable)) return false;
    if (isConstant || endTogether(this.old, a, this.new, b)) return true;
    const [oldName, newName] = [this.old.nameAt(a), this.new.nameAt(b)];
    if (oldName !== undefined && newName !== undefined) return oldName === newName;
    const counterpart = this.globals.get(a);
    return !counterpart?.corroborated || counterpart.address === b;
  }

  /** Where a string ends is a guess, which may come out otherwise in each run. */
  private sameBytes(a: Rva, b: Rva): boolean {
    const [x, y] = [this.old.stringAt(a)!, this.new.stringAt(b)!];
    const size = Math.max(x.unterminated, y.unterminated);
    const [oldBytes, newBytes] = [
      this.old.view.image.memory.bytesAt(a, size),
      this.new.view.image.memory.bytesAt(b, size),
    ];
    return x.unterminated !== y.unterminated && Buffer.compare(oldBytes, newBytes) === 0;
  }
}

function sameLayout(before: RunIndex, after: RunIndex): boolean {
  const places = ({ functions, places }: RunIndex) =>
    [...places.view.image.sections, ...functions].map(({ address, size }) => `${address}+${size}`).join();
  return before.functions.length === after.functions.length && places(before) === places(after);
}
