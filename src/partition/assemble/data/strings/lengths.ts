import type { Rva } from '../../../../base/address.js';
import { floorIndex } from '../../../../base/search.js';
import { ConstantMachine } from '../../../../dataflow/constant-machine.js';
import type { ImageView } from '../../../../dataflow/image-view.js';
import { forEachDataPointer } from '../../../code/code-pointers.js';
import type { Blocks } from '../../../program.js';
import type { DataUse } from '../../references.js';

/** A compiler loads a string's length within so many instructions of its address. */
const WINDOW = 6;
/** Keeps the cost of a string that very many pointers share constant. */
const MAX_POINTERS = 4;

interface BlockNumbers {
  readonly sites: readonly Rva[];
  /** What the instruction at each site puts into a register or into memory. */
  readonly numbers: ReadonlyMap<Rva, readonly number[]>;
}

/** The numbers that go with an address, in tables and in code. One of them is the length of a counted string. */
export class StatedLengths {
  private readonly inTables = new Map<Rva, number[]>();
  private readonly blockNumbers = new Map<number, BlockNumbers>();
  private readonly machine: ConstantMachine;

  constructor(
    private readonly view: ImageView,
    private readonly blocks: Blocks,
    private readonly uses: ReadonlyMap<Rva, DataUse>,
  ) {
    this.machine = new ConstantMachine(view);
    const { pointerSize } = view.isa;
    forEachDataPointer(view, (site, target) => {
      if (!uses.has(target) || view.sectionAt(site)?.role !== 'data') return;
      const length = view.image.memory.read(site + pointerSize, pointerSize) ?? 0;
      if (length <= 0 || view.image.pointers.has(site + pointerSize)) return;
      const known = this.inTables.get(target) ?? [];
      if (known.length < MAX_POINTERS && !known.includes(length)) this.inTables.set(target, [...known, length]);
    });
  }

  /** The likeliest first. */
  of(address: Rva): number[] {
    const { sites } = this.uses.get(address)!;
    return [...(this.inTables.get(address) ?? []), ...sites.flatMap((site) => this.near(site))];
  }

  private near(site: Rva): number[] {
    const block = floorIndex(this.blocks.address, site);
    const { sites, numbers } = this.blockNumbers.get(block) ?? this.read(block);
    const position = floorIndex(sites, site);
    const found: number[] = [];
    for (let distance = 1; distance <= WINDOW; distance++) {
      for (const at of [position + distance, position - distance]) found.push(...(numbers.get(sites[at] ?? -1) ?? []));
    }
    return found;
  }

  private read(block: number): BlockNumbers {
    const { view, machine, blocks } = this;
    const sites: Rva[] = [];
    const numbers = new Map<Rva, number[]>();
    const note = (site: Rva, value: number) => {
      if (value > 0) numbers.set(site, [...(numbers.get(site) ?? []), value]);
    };
    machine.forget();
    machine.observer = {
      access: () => {},
      computed: (site, _shape, _target, { kind, value }) => kind === 'number' && note(site, value),
    };
    view.forEachInBlock(blocks, block, (shape, site) => {
      sites.push(site);
      const immediate = shape.fields.findIndex(({ role }) => role === 'immediate');
      const isStored = immediate >= 0 && shape.ops.some(({ kind }) => kind === 'store');
      if (isStored) note(site, view.decoder.values[immediate]!);
      machine.step(shape, site);
    });
    this.blockNumbers.set(block, { sites, numbers });
    return { sites, numbers };
  }
}
