import { groupBy } from '../../base/group.js';
import type { Value } from '../../ir/value.js';
import { inwardSteps, type Layouts, storeSteps } from '../memory/access.js';
import type { Alias } from '../memory/aliases.js';
import type { KnownWrite } from '../memory/known-writes.js';
import type { Root } from '../memory/place.js';
import { isExact } from '../paths/offsets.js';
import { bytesAt, STORED, THROUGH } from '../paths/range.js';
import { inverse, isPassable, pop, type Steps } from '../paths/step.js';
import type { Versions } from './versions.js';

/** Steps that end in the memory of a root. */
export interface Write {
  readonly root: Root;
  readonly steps: Steps;
}

/** One direction of an alias. */
interface Passage {
  readonly alias: Alias;
  readonly from: Root;
  readonly to: Root;
  readonly isUpward: boolean;
}

const MOST = { echoes: 48, passages: 2 };

/** Memory that a stored pointer leads to has two names. What is written under one is written under the other too. */
export class Echoes {
  private readonly passages: ReadonlyMap<Root, Passage[]>;
  private readonly steps = new Map<Passage, Steps>();
  private readonly overwrites = new Map<Alias, Value[]>();

  constructor(
    readonly aliases: readonly Alias[],
    private readonly writes: readonly KnownWrite[],
    private readonly layouts: Layouts,
    private readonly versions: Versions,
  ) {
    const passages = aliases.flatMap((alias) => [
      { alias, from: alias.target.root, to: alias.holder.root, isUpward: true },
      { alias, from: alias.holder.root, to: alias.target.root, isUpward: false },
    ]);
    this.passages = groupBy(passages, ({ from }) => from);
  }

  /** From what is written through the holder to the memory of the target. */
  downward({ holder, target }: Alias): Steps {
    const slot = bytesAt(0, this.layouts.pointerSize, THROUGH);
    return [...inverse(storeSteps(this.layouts, holder, slot)), ...inwardSteps(this.layouts, target, true)];
  }

  /** The further writes that one through `pointer` amounts to, and whether those are all. */
  of(write: Write, pointer: Value, statement: Value): { readonly echoes: Write[]; readonly isComplete: boolean } {
    // A pointer keeps the target that its slot had when it was loaded.
    const base = pointer.op === 'add' && pointer.b.op === 'constant' ? pointer.a : pointer;
    const loaded = base.op === 'load' && base.a.op === 'stack' ? base : base.op === 'stack' ? statement : undefined;
    const found = [{ ...write, used: [] as Passage[] }];
    for (const { root, steps, used } of found) {
      if (used.length === MOST.passages) break;
      for (const passage of this.passages.get(root) ?? []) {
        const { alias, isUpward } = passage;
        // What is written to a global is there for the whole function, so it needs no way down at each write.
        if (root === 'global' && (!isUpward || passage.to === 'global')) continue;
        if (used.some((other) => other.alias === alias || other.isUpward !== isUpward)) continue;
        if (!this.versions.mayPrecede(alias.statement, statement)) continue;
        if (alias.statement === statement && statement.op === 'store') continue;
        const longer = [...steps, ...this.stepsOf(passage)];
        const at = isUpward ? statement : loaded;
        if (!isPassable(longer) || (at && this.isOverwritten(alias, at))) continue;
        if (found.length > MOST.echoes) return { echoes: found.slice(1), isComplete: false };
        found.push({ root: passage.to, steps: longer, used: [...used, passage] });
      }
    }
    return { echoes: found.slice(1), isComplete: true };
  }

  /** From the memory of the target to that of the holder. */
  upward({ holder, target }: Alias): Steps {
    const slot = bytesAt(0, this.layouts.pointerSize, STORED);
    // A new pointer in a slot on the way to the target does not change the target.
    const outward = inverse(inwardSteps(this.layouts, target, true)).map((step) =>
      step.kind === 'pop' ? pop({ ...step.range, marks: THROUGH }) : step,
    );
    return [...outward, ...storeSteps(this.layouts, holder, slot)];
  }

  private stepsOf(passage: Passage): Steps {
    const steps =
      this.steps.get(passage) ?? (passage.isUpward ? this.upward(passage.alias) : this.downward(passage.alias));
    this.steps.set(passage, steps);
    return steps;
  }

  private isOverwritten(alias: Alias, at: Value): boolean {
    const { root, slots, offsets } = alias.holder;
    if (slots.length > 0 || !isExact(offsets)) return false;
    const later =
      this.overwrites.get(alias) ??
      this.writes
        .filter((write) => write.root === root && write.start <= offsets.low && offsets.low < write.end)
        .map(({ statement }) => statement)
        .filter((statement) => this.versions.dominates(alias.statement, statement));
    this.overwrites.set(alias, later);
    return later.some((statement) => this.versions.dominates(statement, at));
  }
}
