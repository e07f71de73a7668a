import type { Rva } from '../../../base/address.js';
import type { Effect } from '../../../effects/effect.js';
import { outcomeOf } from '../../../ir/outcome.js';
import { ShortText } from '../../../ir/short-text.js';
import type { Key, NodeFilter, RunProviders } from '../../../query/computed/provider.js';
import type { Stored } from '../../../query/stored-value.js';
import { CallSites } from './call-sites.js';
import type { LiftedRun } from './lifted-run.js';

/** `Call`, and where each is and leads. Only a call's `text` and `outcome` lift its function. `linked` are the imports that have a definition. */
export function callProviders(lifted: LiftedRun, linked: ReadonlySet<Rva>): RunProviders {
  const calls = new Calls(lifted, linked);
  const { id: run, base } = lifted.run;
  return {
    Call: { nodes: (filter) => calls.find(filter), property: (name, key) => calls.property(key[1]!, name) },
    'Function-MAKES-Call': {
      from: (caller) => calls.madeBy(caller - base).map((call) => [run, caller, call]),
      to: (call) => [[run, base + lifted.ownerOf(call), call]],
    },
    'Call-TARGETS-Function': {
      from: (call) => calls.calleesOf(call).map((callee) => [run, call, base + callee]),
      to: (callee) => calls.targeting(callee - base).map((call) => [run, call, callee]),
    },
    'Call-IN_BLOCK-Block': {
      from: (call): Key[] => {
        const block = calls.blockOf(call);
        return block === undefined ? [] : [[run, call, base + block]];
      },
      to: (block) => calls.inBlock(block - base).map((call) => [run, call, block]),
    },
  };
}

/** The properties that the table of library functions gives a call, by its one callee. */
const FROM_TABLE: Readonly<
  Record<string, (effect: Effect | undefined, callee: Rva, lifted: LiftedRun) => string | bigint | null>
> = {
  api: (effect, callee, { lifter }) => (effect && lifter.library.plainName(lifter.source.functionAt(callee)!)) ?? null,
  input: (effect) => BigInt(effect?.input === true),
  allocates: (effect) => BigInt(effect?.returns?.kind === 'heap' && effect.returns.mayFail),
};

/** A call is known by its id, in which the number within its function is its site. */
class Calls {
  private readonly sites: CallSites;
  /** A pattern that does not depend on the one before it is looked up again for each of that one's rows. */
  private readonly byCallee = new Map<Rva, readonly number[]>();

  constructor(
    private readonly lifted: LiftedRun,
    private readonly linked: ReadonlySet<Rva>,
  ) {
    this.sites = new CallSites(lifted.lifter);
  }

  *find(filter: NodeFilter): Generator<number> {
    const { lifted } = this;
    const [addresses, callees] = [filter.wanted.get('address'), filter.wanted.get('callee')];
    const inOrder = (calls: readonly number[]) => [...new Set(calls)].sort((a, b) => a - b);
    const described = filter.wanted.has('caller') ? undefined : this.described(filter);
    if (addresses) yield* inOrder([...addresses].flatMap((address) => this.at(Number(address) - lifted.run.base)));
    else if (callees && !callees.has(null)) yield* inOrder(lifted.named(callees).flatMap((to) => this.targeting(to)));
    else if (described) yield* inOrder(described.flatMap((to) => this.targeting(to)));
    else for (const caller of lifted.owners(filter, 'caller')) yield* this.madeBy(caller);
  }

  madeBy(caller: Rva): number[] {
    return this.sites
      .of(caller)
      .all()
      .map(({ site }) => this.lifted.idOf(caller, site));
  }

  targeting(callee: Rva): readonly number[] {
    const { lifted } = this;
    const calls =
      this.byCallee.get(callee) ??
      lifted.lifter.source.callsOf(callee).map(({ caller, site }) => lifted.idOf(caller, site));
    this.byCallee.set(callee, calls);
    return calls;
  }

  calleesOf(call: number): readonly Rva[] {
    return this.siteOf(call).callees;
  }

  blockOf(call: number): Rva | undefined {
    return this.sites.of(this.lifted.ownerOf(call)).blockOf(this.lifted.within(call))?.address;
  }

  inBlock(block: Rva): number[] {
    const { lifted } = this;
    const callers = lifted.find('functionsOfBlock', block);
    return callers.flatMap((caller) =>
      this.sites
        .of(caller)
        .inBlock(block)
        .map(({ site }) => lifted.idOf(caller, site)),
    );
  }

  property(call: number, name: string): Stored {
    const { lifted } = this;
    const [caller, site] = [lifted.ownerOf(call), lifted.within(call)];
    if (name === 'address') return BigInt(lifted.run.base + site);
    if (name === 'caller') return lifted.nameOf(caller);
    if (name === 'text' || name === 'outcome') {
      const form = lifted.form(caller);
      const made = form?.calls.find((each) => each.site === site);
      if (!form || !made) return null;
      if (name === 'text') return new ShortText(form, lifted.lifter).call(made);
      return made.effect?.prototype?.result.kind === 'void' ? null : outcomeOf(made, form);
    }
    const { kind, callees } = this.siteOf(call);
    if (name === 'kind') return kind;
    if (name === 'callee') return callees.length === 1 ? lifted.nameOf(callees[0]!) : null;
    if (name === 'known') return BigInt(callees.length > 0 && callees.every((callee) => this.isKnown(callee)));
    const fromTable = FROM_TABLE[name];
    if (!fromTable) throw new Error(`a call has no property ${name}`);
    return fromTable(callees.length === 1 ? lifted.effectOf(callees[0]!) : undefined, callees[0]!, lifted);
  }

  /** The only callees that can pass a filter, if it asks for something that takes an entry in the table. */
  private described({ wanted }: NodeFilter): Rva[] | undefined {
    for (const [name, read] of Object.entries(FROM_TABLE)) {
      const values = wanted.get(name);
      if (!values || values.has(null) || values.has(0)) continue;
      return this.lifted.withEffect((effect, callee) => {
        const value = read(effect, callee, this.lifted);
        return values.has(typeof value === 'bigint' ? Number(value) : value);
      });
    }
    return undefined;
  }

  private at(site: Rva): number[] {
    const { lifted } = this;
    const block = Number.isSafeInteger(site) ? lifted.lifter.source.blockAt(site) : undefined;
    const callers = block ? lifted.find('functionsOfBlock', block.address) : [];
    return callers.filter((caller) => this.sites.of(caller).at(site)).map((caller) => lifted.idOf(caller, site));
  }

  private siteOf(call: number) {
    return this.sites.of(this.lifted.ownerOf(call)).at(this.lifted.within(call))!;
  }

  private isKnown(callee: Rva): boolean {
    const { source, library } = this.lifted.lifter;
    const facts = source.functionAt(callee)!;
    return facts.kind !== 'import' || this.linked.has(callee) || library.effectOf(facts) !== undefined;
  }
}
