import { formatAddress } from '../../base/address.js';
import { floorIndex } from '../../base/search.js';
import { formatOperands } from '../../isa/format.js';
import type { Decoder, Field, Mode, Shape } from '../../isa/isa.js';
import type { Stored } from '../../query/stored-value.js';
import { type Blocks, readBlocks } from '../../store/graph/read-blocks.js';
import type { StoredRun } from '../../store/runs/runs.js';
import { type OpenRun, openRun } from '../runs/open.js';
import type { Session } from '../session.js';

/** The instructions of one block, in order. */
interface Listing {
  readonly block: number;
  readonly addresses: number[];
  readonly shapes: Shape[];
  readonly modes: Mode[];
}

/** The properties that list an instruction's fields. */
const FIELD_ROLES: Readonly<Record<string, Field['role']>> = { constants: 'immediate', offsets: 'offset' };

const sources = new WeakMap<OpenRun, RunInstructions>();

export async function openInstructions(session: Session, run: StoredRun): Promise<RunInstructions> {
  const opened = await openRun(session, run);
  const source = sources.get(opened) ?? new RunInstructions(opened, readBlocks(session.store, run));
  sources.set(opened, source);
  return source;
}

/** Decodes the blocks that are asked for, and formats only the properties that are read. Addresses are as stored. */
class RunInstructions {
  private readonly decoder: Decoder;
  /** For each block, the last byte of it or of any block before it: blocks may overlap. */
  private readonly reach: Float64Array;
  private last: Listing | undefined;

  constructor(
    private readonly opened: OpenRun,
    private readonly blocks: Blocks,
  ) {
    this.decoder = opened.isa.decoder(opened.image.base);
    this.reach = new Float64Array(blocks.address.length);
    for (let block = 0, end = Number.NEGATIVE_INFINITY; block < this.reach.length; block++) {
      end = Math.max(end, blocks.address[block]! + blocks.size[block]! - 1);
      this.reach[block] = end;
    }
  }

  /** Each once, both bounds inclusive. */
  *between(low: number, high: number, mnemonics?: ReadonlySet<unknown>): Generator<number> {
    const starts = this.blocks.address;
    for (let block = floorIndex(this.reach, low - 1) + 1; block < starts.length && starts[block]! <= high; block++) {
      const { addresses, shapes } = this.listing(block);
      for (let index = floorIndex(addresses, low - 1) + 1; index < addresses.length; index++) {
        const address = addresses[index]!;
        if (address > high) break;
        if (mnemonics && !mnemonics.has(shapes[index]!.mnemonic)) continue;
        const repeated = block > 0 && address <= this.reach[block - 1]! && this.firstWith(address)?.block !== block;
        if (!repeated) yield address;
      }
    }
  }

  inBlock(address: number): readonly number[] {
    const block = floorIndex(this.blocks.address, address);
    return this.blocks.address[block] === address ? this.listing(block).addresses : [];
  }

  /** Several, where blocks overlap. */
  blocksOf(address: number): number[] {
    const starts = this.blocks.address;
    const found: number[] = [];
    for (let block = floorIndex(this.reach, address - 1) + 1; starts[block]! <= address; block++)
      if (holds(this.listing(block), address)) found.push(starts[block]!);
    return found;
  }

  property(address: number, name: string): Stored {
    const listing = this.last && holds(this.last, address) ? this.last : this.firstWith(address);
    if (!listing) return null;
    const index = floorIndex(listing.addresses, address);
    const shape = listing.shapes[index]!;
    if (name === 'mnemonic') return shape.mnemonic;
    if (name === 'size') return BigInt(shape.size);
    const role = FIELD_ROLES[name];
    if (role && !shape.fields.some((field) => field.role === role)) return [];
    const { image, run } = this.opened;
    const rva = address - run.base;
    if (name === 'source') {
      const source = image.sourceAt?.(rva);
      return source ? `${source.file}:${source.line}` : null;
    }
    const bytes = image.memory.bytesAt(rva, shape.size);
    if (name === 'bytes') return Buffer.from(bytes).toString('hex');
    this.decoder.decode(bytes, 0, rva, listing.modes[index]!);
    if (name === 'operands') return formatOperands(shape, this.decoder, image.base);
    if (role) return this.numbers(shape, role);
    throw new Error(`an instruction has no property ${name}`);
  }

  /** Of the instruction just decoded. */
  private numbers(shape: Shape, role: Field['role']): bigint[] {
    return shape.fields.flatMap((field, index) => {
      if (field.role !== role) return [];
      const bits = role === 'immediate' ? (field.operandBits ?? 64) : 64;
      return BigInt.asIntN(64, BigInt.asUintN(bits, this.decoder.exactValue(index)));
    });
  }

  private firstWith(address: number): Listing | undefined {
    const starts = this.blocks.address;
    for (let block = floorIndex(this.reach, address - 1) + 1; starts[block]! <= address; block++) {
      if (holds(this.listing(block), address)) return this.last;
    }
    return undefined;
  }

  private listing(block: number): Listing {
    if (this.last?.block === block) return this.last;
    const address = this.blocks.address[block]!;
    const size = this.blocks.size[block]!;
    const start = address - this.opened.run.base;
    const bytes = this.opened.image.memory.bytesAt(start, size);
    const listing: Listing = { block, addresses: [], shapes: [], modes: [] };
    for (let offset = 0, mode = this.blocks.mode[block]!; offset < size; mode = this.decoder.nextMode) {
      const shape = this.decoder.decode(bytes, offset, start + offset, mode);
      if (!shape) throw new Error(`the stored block at ${formatAddress(address)} does not decode`);
      listing.addresses.push(address + offset);
      listing.shapes.push(shape);
      listing.modes.push(mode);
      offset += shape.size;
    }
    this.last = listing;
    return listing;
  }
}

function holds({ addresses }: Listing, address: number): boolean {
  return addresses[floorIndex(addresses, address)] === address;
}
