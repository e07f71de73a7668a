import { formatAddress, type Rva, unsignedAddress } from '../../base/address.js';
import type { ComparedPair } from '../diff.js';
import type { DiffedRun } from '../diffed-run.js';
import { TARGET } from '../index/code.js';
import type { RunIndex } from '../index/run-index.js';
import { NONE } from '../keys.js';

export interface ListedRun {
  readonly opened: DiffedRun;
  readonly index: RunIndex;
}

/** Marks a name that is made of an address in the old run, where the new run may have something else. */
const OLD_PREFIX = 'old.';

/** One name for a function or a data item in both runs: its symbol in either, or else its name in the new run. */
export class SharedNames {
  private readonly newFunctions = new Map<number, number>();
  private readonly oldFunctions = new Map<number, number>();
  private readonly newData = new Map<Rva, Rva>();
  private readonly oldData = new Map<Rva, Rva>();

  constructor(
    readonly before: ListedRun,
    readonly after: ListedRun,
    pairs: readonly ComparedPair[],
  ) {
    for (const pair of pairs) {
      this.newFunctions.set(pair.before, pair.after);
      this.oldFunctions.set(pair.after, pair.before);
      pair.differences.forEach((changes, row) => {
        if (changes === 0) this.learnData(pair.alignment.before[row]!, pair.alignment.after[row]!);
      });
    }
  }

  /** Equal instructions use the same data. */
  private learnData(i: number, j: number): void {
    if (i === NONE || j === NONE) return;
    const [a, b] = [this.before.index.code, this.after.index.code];
    let y = b.firstTarget[j]!;
    for (let x = a.firstTarget[i]!; x < a.firstTarget[i + 1]! && y < b.firstTarget[j + 1]!; x++, y++) {
      if (a.targets.kind[x] !== TARGET.data || b.targets.kind[y] !== TARGET.data) continue;
      this.newData.set(a.targets.value[x]!, b.targets.value[y]!);
      this.oldData.set(b.targets.value[y]!, a.targets.value[x]!);
    }
  }

  ofFunction(run: ListedRun, index: number): string {
    const [a, b] = run === this.before ? [index, this.newFunctions.get(index)] : [this.oldFunctions.get(index), index];
    return choose(this.before.index.functions[a ?? NONE], this.after.index.functions[b ?? NONE]);
  }

  ofData(run: ListedRun, address: Rva): string {
    const [a, b] = run === this.before ? [address, this.newData.get(address)] : [this.oldData.get(address), address];
    return choose(dataName(this.before, a), dataName(this.after, b));
  }
}

interface Named {
  readonly name: string;
  readonly symbol: string | null;
}

function choose(before: Named | undefined, after: Named | undefined): string {
  if (after && (after.symbol !== null || !before?.symbol)) return after.name;
  return before!.symbol === null ? OLD_PREFIX + before!.name : before!.name;
}

function dataName({ opened, index: { places } }: ListedRun, address: Rva | undefined): Named | undefined {
  if (address === undefined) return undefined;
  const imported = places.importAt(address);
  if (imported !== undefined) return { name: imported, symbol: imported };
  const item = places.itemAt(address);
  if (!item) return { name: formatAddress(unsignedAddress(opened.run.base + address)), symbol: null };
  const offset = address - item.address;
  return { name: offset > 0 ? `${item.name}+${formatAddress(offset)}` : item.name, symbol: item.symbol };
}
