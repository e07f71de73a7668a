import type { Rva } from '../../base/address.js';
import { Column } from '../../base/column.js';
import { floorIndex } from '../../base/search.js';
import { COVERED } from '../code/code-map.js';
import { NOWHERE, type Routine, type Use } from '../code/routine.js';
import type { Explorer } from '../explore/explorer.js';
import { ACCESSES, type DataItem, type References } from '../program.js';
import { itemFinder } from './data/item-finder.js';
import type { Identities } from './identities.js';

/** How code uses one address outside the code. */
export interface DataUse {
  /** The widest read or write. */
  size: number;
  addressTaken: boolean;
  /** The first few instructions that take its address, or index from it. */
  readonly sites: Rva[];
}

const MAX_SITES = 3;

/** No address is this large, so it marks a reference whose data item is not known yet. */
const PENDING = 0xffffffff;

/** Gathers references function by function, and points them at data items once those are made. */
export class ReferenceTable {
  readonly dataUses = new Map<Rva, DataUse>();
  private current: (Use & { target: Rva })[] = [];
  private readonly columns = [0, 0, 0, 0, 0, 0].map(() => new Column());
  private readonly functionStarts: Float64Array;

  constructor(
    private readonly explorer: Explorer,
    private readonly identities: Identities,
  ) {
    this.functionStarts = Float64Array.from(identities.functions, ({ routine }) => routine.address);
  }

  /** Returns false if the use turns out to be no address. */
  add(original: Use): boolean {
    const { code } = this.explorer;
    const use = this.throughSlot(original);
    const target = this.functionFor(use);
    if (target === undefined) return false;
    if (target === PENDING) {
      // A pointer to the end of an array may lie just outside the image.
      if (!code.view.image.memory.segmentAt(use.address)) return false;
      const known = this.dataUses.get(use.address) ?? { size: 0, addressTaken: false, sites: [] };
      known.size = Math.max(known.size, use.size);
      known.addressTaken ||= use.size === 0;
      if (use.size === 0 && known.sites.length < MAX_SITES) known.sites.push(use.site);
      this.dataUses.set(use.address, known);
    }
    this.current.push({
      site: use.site,
      address: use.address,
      access: use.access,
      field: use.field,
      size: use.size,
      target,
    });
    return true;
  }

  endFunction(routine: Routine): void {
    const order = (a: Use, b: Use) =>
      a.site - b.site || a.address - b.address || ACCESSES.indexOf(a.access) - ACCESSES.indexOf(b.access);
    const uses = this.current.sort((a, b) => order(a, b) || b.field - a.field);
    uses.forEach((use, i) => {
      if (i > 0 && order(use, uses[i - 1]!) === 0) return;
      const row = [routine.index, use.site, use.address, use.target, ACCESSES.indexOf(use.access), use.field];
      for (let column = 0; column < row.length; column++) this.columns[column]!.push(row[column]!);
    });
    this.current = [];
  }

  finish(data: readonly DataItem[]): References {
    const [owner, site, address, target, access, field] = this.columns.map((column) => column.finish());
    const itemAt = itemFinder(data);
    target!.forEach((value, row) => {
      if (value === PENDING) target![row] = (itemAt(address![row]!) ?? data[0]!).address;
    });
    const [accesses, fields] = [new Uint8Array(access!), new Int8Array(field!)];
    return { function: owner!, site: site!, address: address!, target: target!, access: accesses, field: fields };
  }

  /** Reading a linker's slot is how code takes the address of what the slot points at. */
  private throughSlot(use: Use): Use {
    const { view } = this.explorer.code;
    if (use.access !== 'read' || view.sectionAt(use.address)?.role !== 'slots') return use;
    if (view.image.kind === 'object' && view.importAt(use.address)?.slots[0]?.address === use.address) return use;
    const address = view.importAt(use.address)?.slots[0]?.address ?? view.pointerAt(use.address);
    return address === undefined ? use : { ...use, address, access: 'address', size: 0 };
  }

  /** The function that a use stands for, PENDING for data, or undefined for a number that only looks like an address. */
  private functionFor({ address, access }: Use): Rva | undefined {
    const { code, routines } = this.explorer;
    const routine = routines.get(address) ?? routines.get(code.codeAt(address).address);
    if (routine && (routine.address === address || routine.mode !== 0)) {
      const landing = this.identities.landingOf(routine);
      if (landing.index !== NOWHERE) return landing.address;
    }
    if (!code.has(address, COVERED)) return PENDING;
    const isCertain = code.view.image.relocatable || access !== 'address';
    return isCertain ? this.functionStarts[floorIndex(this.functionStarts, address)] : undefined;
  }
}
