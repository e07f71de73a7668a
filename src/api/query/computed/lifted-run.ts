import type { Rva } from '../../../base/address.js';
import { BingraphError } from '../../../base/errors.js';
import { groupBy } from '../../../base/group.js';
import { floorIndex } from '../../../base/search.js';
import { indexedArrays } from '../../../dataflow/indexed-access.js';
import type { Effect } from '../../../effects/effect.js';
import type { Form } from '../../../ir/form.js';
import type { Lifter } from '../../../ir/lifter.js';
import type { NodeFilter } from '../../../query/computed/provider.js';
import { type Lookups, readFunctionNames } from '../../../store/graph/lookups.js';
import type { StoredRun } from '../../../store/runs/runs.js';
import type { Store } from '../../../store/store.js';
import type { Gaps } from './gaps.js';

/** The id of a call, a value or a local is the rank of its function times this, plus a number within the function. */
const PER_FUNCTION = 2 ** 32;
const MOST_FUNCTIONS = 2 ** 21;

/** One run while a query reads its forms. Functions are known by RVA. */
export class LiftedRun {
  private readonly functions: readonly Rva[];
  private readonly names: readonly string[];
  private described: readonly Rva[] | undefined;
  private byName: Map<string, number[]> | undefined;

  constructor(
    store: Store,
    readonly run: StoredRun,
    readonly lifter: Lifter,
    private readonly lookups: Lookups,
    readonly gaps: Gaps,
  ) {
    const { addresses, names } = readFunctionNames(store, run);
    if (addresses.length > MOST_FUNCTIONS)
      throw new BingraphError(`${run.name} has more than ${MOST_FUNCTIONS} functions, too many to number their values`);
    this.functions = addresses.map((address) => address - run.base);
    this.names = names;
  }

  idOf(owner: Rva, within: number): number {
    return floorIndex(this.functions, owner) * PER_FUNCTION + within;
  }

  ownerOf(id: number): Rva {
    return this.functions[Math.floor(id / PER_FUNCTION)]!;
  }

  within(id: number): number {
    return id % PER_FUNCTION;
  }

  nameOf(address: Rva): string {
    return this.names[floorIndex(this.functions, address)]!;
  }

  /** In address order. */
  named(names: Iterable<unknown>): Rva[] {
    this.byName ??= groupBy(this.names.keys(), (rank) => this.names[rank]!);
    const ranks = [...names].flatMap((name) => this.byName!.get(name as string) ?? []);
    return ranks.sort((a, b) => a - b).map((rank) => this.functions[rank]!);
  }

  /** The functions that the table of library functions knows, and that pass a test. In address order. */
  withEffect(test: (effect: Effect, address: Rva) => boolean): Rva[] {
    this.described ??= this.functions.filter((address) => this.effectOf(address));
    return this.described.filter((address) => test(this.effectOf(address)!, address));
  }

  effectOf(address: Rva): Effect | undefined {
    return this.lifter.library.effectOf(this.lifter.source.functionAt(address)!);
  }

  /** The functions whose nodes may pass a filter. `property` is the one that names a node's function. */
  owners({ low, high, wanted }: NodeFilter, property: string): readonly Rva[] {
    const names = wanted.get(property);
    if (names) return this.named(names);
    const rank = (id: number) => Math.floor(id / PER_FUNCTION);
    return high >= 0 ? this.functions.slice(Math.max(0, rank(low)), rank(high) + 1) : [];
  }

  /** What it leaves out is noted for the query's warning. */
  form(address: Rva): Form | undefined {
    const form = this.lifter.form(address);
    if (form) this.noteLimits(form);
    return form;
  }

  noteLimits({ address, limits }: Form): void {
    for (const message of limits) this.gaps.add(this, { kind: 'form', function: address, site: address, message });
  }

  /** A lookup of addresses, from and to RVAs. */
  takenAddresses(): Rva[] {
    return [...this.find('takenAddresses'), ...indexedArrays(this.lifter.view, () => this.lookups.accesses(this.run))];
  }

  find(name: Parameters<Lookups['find']>[0], at: Rva = 0, end: Rva = 0): Rva[] {
    const { run } = this;
    return this.lookups.find(name, run, run.base + at, run.base + end).map((address) => address - run.base);
  }
}
