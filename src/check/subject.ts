import { formatAddress, type Rva, unsignedAddress } from '../base/address.js';
import { floorIndex } from '../base/search.js';
import { ImageView } from '../dataflow/image-view.js';
import { Library } from '../effects/library.js';
import type { Isa } from '../isa/isa.js';
import type { Image } from '../load/image.js';
import { type DataItem, FLOW_KINDS, type Program, type ProgramFunction } from '../partition/program.js';
import type { CodePlace } from './result.js';

/** The program that is checked, indexed for what a search asks of it. One serves any number of searches. */
export class Subject {
  readonly view: ImageView;
  readonly pointerBits: number;
  readonly functions = new Map<Rva, ProgramFunction>();
  readonly imports = new Map<string, ProgramFunction>();
  /** By block: a function that it belongs to. */
  private readonly owners: (ProgramFunction | undefined)[];
  private readonly blockStarts: ReadonlySet<Rva>;
  private readonly exports: ReadonlySet<Rva>;
  private readonly dataStarts: Float64Array;
  private readonly declaredSizes = new Map<Rva, number>();
  private readonly edgeSources = {
    switch: new Set<number>(),
    exception: new Set<number>(),
    fallthrough: new Set<number>(),
  };

  constructor(
    readonly image: Image,
    readonly isa: Isa,
    readonly program: Program,
    readonly library = new Library([], image),
  ) {
    this.view = new ImageView(image, isa);
    this.pointerBits = isa.pointerSize * 8;
    this.blockStarts = new Set(program.blocks.address);
    const exported = image.symbols.filter((symbol) => symbol.exported).map(({ address }) => address);
    this.exports = new Set([...exported, ...(image.copiedVariables ?? [])]);
    this.dataStarts = Float64Array.from(program.data, ({ address }) => address);
    this.owners = new Array(program.blocks.address.length);
    for (const each of program.functions) {
      this.functions.set(each.address, each);
      if (each.kind === 'import') this.imports.set(each.symbol ?? each.name, each);
      for (const block of each.blocks) this.owners[block] ??= each;
    }
    for (const { address, size, kind } of image.symbols)
      if (kind === 'data' && size > 0) this.declaredSizes.set(address, size);
    for (const [i, source] of program.flows.source.entries()) {
      const kind = FLOW_KINDS[program.flows.kind[i]!];
      if (kind === 'switch' || kind === 'exception' || kind === 'fallthrough') this.edgeSources[kind].add(source);
    }
  }

  absolute(address: Rva): bigint {
    return BigInt.asUintN(this.pointerBits, unsignedAddress(this.view.origin + address));
  }

  relative(address: bigint): Rva {
    return Number(address - this.image.base);
  }

  startsBlock(address: Rva): boolean {
    return this.blockStarts.has(address);
  }

  /** Edges of this kind leave the block that holds `address`. */
  hasEdges(address: Rva, kind: 'switch' | 'exception'): boolean {
    return this.edgeSources[kind].has(this.blockAt(address));
  }

  /** Execution goes on after the trap at `address`. */
  goesOnAfter(address: Rva): boolean {
    return this.edgeSources.fallthrough.has(this.blockAt(address));
  }

  /** An instruction of some block, or an import, starts here. */
  isCode(address: Rva): boolean {
    const block = this.blockAt(address);
    if (block < 0 || this.functions.has(address)) return this.functions.has(address);
    let found = false;
    this.view.forEachInstruction(this.program.blocks.address[block]!, address + 1, 0, (_, at) => {
      found = at === address;
    });
    return found;
  }

  nameAt(address: Rva): string {
    return (
      (this.functions.get(address) ?? this.owners[this.blockAt(address)])?.name ?? formatAddress(this.absolute(address))
    );
  }

  placeAt(address: Rva): CodePlace {
    return {
      address: this.absolute(address),
      function: this.nameAt(address),
      source: this.image.sourceAt?.(address) ?? null,
    };
  }

  dataAt(address: Rva): DataItem | undefined {
    const item = this.program.data[floorIndex(this.dataStarts, address)];
    return item && address < item.address + item.size ? item : undefined;
  }

  /** A symbol gives its size. Other sizes are inferred from how the code uses the data. */
  hasDeclaredSize(item: DataItem): boolean {
    return this.declaredSizes.get(item.address) === item.size;
  }

  isExportedVariable(address: Rva): boolean {
    return this.exports.has(this.dataAt(address)?.address ?? -1) && !this.view.isConstant(address);
  }

  private blockAt(address: Rva): number {
    const { blocks } = this.program;
    const block = floorIndex(blocks.address, address);
    return block >= 0 && address < blocks.address[block]! + blocks.size[block]! ? block : -1;
  }
}
