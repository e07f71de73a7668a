import type { Rva } from '../../../base/address.js';
import { groupBy } from '../../../base/group.js';
import { Recent } from '../../../base/recent.js';
import { floorIndex } from '../../../base/search.js';
import type { Surroundings } from '../../../ir/describe.js';
import type { Body, CallSite, StoredBlock } from '../../../ir/source.js';
import type { Shape } from '../../../isa/isa.js';

const FUNCTIONS_KEPT = 4096;

export interface Site {
  readonly site: Rva;
  readonly kind: CallSite['kind'];
  /** None for an indirect call that was not resolved. */
  readonly callees: readonly Rva[];
}

/** The calls of each function, found without lifting it. */
export class CallSites {
  private readonly functions = new Recent<Rva, FunctionSites>(FUNCTIONS_KEPT);

  constructor(private readonly around: Surroundings) {}

  of(caller: Rva): FunctionSites {
    return this.functions.get(caller, () => new FunctionSites(caller, this.around));
  }
}

class FunctionSites {
  private readonly body: Body;
  private readonly sites = new Map<Rva, Site>();
  private everySite: readonly Site[] | undefined;
  private starts: readonly Rva[] | undefined;
  private byBlock: Map<Rva | undefined, Site[]> | undefined;

  constructor(
    private readonly caller: Rva,
    private readonly around: Surroundings,
  ) {
    this.body = around.source.bodyOf(caller);
    for (const [site, calls] of groupBy(this.body.calls, (call) => call.site))
      this.sites.set(site, { site, kind: calls[0]!.kind, callees: calls.map(({ callee }) => callee) });
  }

  at(site: Rva): Site | undefined {
    if (!this.sites.has(site)) this.all();
    return this.sites.get(site);
  }

  /** In address order. */
  all(): readonly Site[] {
    if (this.everySite) return this.everySite;
    // An import's stub jumps through its slot, and that is the call which its callers make.
    if (this.around.source.functionAt(this.caller)?.kind !== 'import') this.addUnresolved();
    this.everySite = [...this.sites.values()].sort((a, b) => a.site - b.site);
    return this.everySite;
  }

  blockOf(site: Rva): StoredBlock | undefined {
    const { blocks } = this.body;
    this.starts ??= blocks.map(({ address }) => address);
    let index = floorIndex(this.starts, site);
    // Blocks may overlap.
    while (index >= 0 && site >= blocks[index]!.address + blocks[index]!.size) index--;
    return blocks[index];
  }

  inBlock(block: Rva): readonly Site[] {
    this.byBlock ??= groupBy(this.all(), ({ site }) => this.blockOf(site)?.address);
    return this.byBlock.get(block) ?? [];
  }

  /** They are not stored, so this decodes the blocks that may end in one. */
  private addUnresolved(): void {
    const exits = groupBy(this.body.flows, ({ source }) => source);
    for (const block of this.body.blocks) {
      const kinds = (exits.get(block.address) ?? []).map(({ kind }) => kind).filter((kind) => kind !== 'exception');
      if (block.isComplete && kinds.length > 0 && !kinds.includes('call_return')) continue;
      const { site, shape } = this.lastOf(block);
      if (!shape || shape.targetField >= 0 || this.sites.has(site)) continue;
      const leaves = shape.flow === 'jump' && !block.isComplete && kinds.every((kind) => kind === 'fallthrough');
      if (leaves || shape.flow === 'call')
        this.sites.set(site, { site, kind: leaves ? 'tail' : 'indirect', callees: [] });
    }
  }

  private lastOf({ address, size, mode }: StoredBlock): { site: Rva; shape?: Shape } {
    let last: { site: Rva; shape?: Shape } = { site: address };
    this.around.view.forEachInstruction(address, address + size, mode, (shape, site) => {
      last = { site, shape };
    });
    return last;
  }
}
