import type { BlocksTable, FunctionsTable } from '../../../schema/tables.js';
import { formatAddress, unsignedAddress } from '../../base/address.js';
import { groupBy } from '../../base/group.js';
import { formatOperands } from '../../isa/format.js';
import type { Decoder, Shape } from '../../isa/isa.js';
import { readFunctionBody } from '../../store/graph/read-function.js';
import { findFunction } from '../runs/find-function.js';
import { type OpenRun, openRun } from '../runs/open.js';
import { resolveRun } from '../runs/resolve.js';
import type { Session } from '../session.js';
import type { DisassembledInstruction, DisassembleOptions, Disassembly, InstructionTarget } from './disassembly.js';

type Body = ReturnType<typeof readFunctionBody>;

export async function disassemble(
  session: Session,
  nameOrPath: string,
  wanted: string | bigint,
  { values }: DisassembleOptions = {},
): Promise<Disassembly> {
  const run = await resolveRun(session, nameOrPath);
  const owner = findFunction(session.store, run, wanted);
  const body = readFunctionBody(session.store, run, owner.address);
  const disassembler = new Disassembler(await openRun(session, run), owner, body);
  const flowsFrom = lookUpBy(body.flows, (flow) => flow.source);
  const plain: Disassembly = {
    run: run.name,
    name: owner.name,
    symbol: owner.symbol,
    comment: owner.comment,
    address: unsignedAddress(owner.address),
    size: owner.size,
    kind: owner.kind,
    mayReturn: owner.may_return === 1,
    blocks: body.blocks.map((block) => ({
      address: unsignedAddress(block.address),
      size: block.size,
      label: labelOf(block.address, owner),
      complete: block.complete === 1,
      successors: flowsFrom(block.address).map(({ target, kind }) => ({ address: unsignedAddress(target), kind })),
      instructions: disassembler.instructions(block),
    })),
  };
  return values ? (await import('./lifted-listing.js')).withMeaning(session, run, plain) : plain;
}

/** Decodes one function's blocks, and names what their instructions point to. Addresses are as they are stored. */
class Disassembler {
  private readonly decoder: Decoder;
  private readonly blockStarts: ReadonlySet<number>;
  private readonly callsAt: (site: number) => Body['calls'];
  private readonly referencesAt: (site: number) => Body['references'];

  constructor(
    private readonly opened: OpenRun,
    private readonly owner: FunctionsTable,
    body: Body,
  ) {
    this.decoder = opened.isa.decoder(opened.image.base);
    this.blockStarts = new Set(body.blocks.map((block) => block.address));
    this.callsAt = lookUpBy(body.calls, (call) => call.site);
    this.referencesAt = lookUpBy(body.references, (reference) => reference.site);
  }

  instructions(block: BlocksTable): DisassembledInstruction[] {
    const start = block.address - this.opened.run.base;
    const bytes = this.opened.image.memory.bytesAt(start, block.size);
    const instructions: DisassembledInstruction[] = [];
    for (let offset = 0, { mode } = block; offset < block.size; mode = this.decoder.nextMode) {
      const shape = this.decoder.decode(bytes, offset, start + offset, mode);
      if (!shape) throw new Error(`the stored block at ${formatAddress(block.address)} does not decode`);
      instructions.push(this.describe(shape, block.address + offset, bytes.subarray(offset, offset + shape.size)));
      offset += shape.size;
    }
    return instructions;
  }

  private describe(shape: Shape, site: number, bytes: Uint8Array): DisassembledInstruction {
    const { base } = this.opened.image;
    const source = this.opened.image.sourceAt?.(site - this.opened.run.base);
    const calls = this.callsAt(site).map(({ callee, name, kind }) => ({
      address: unsignedAddress(callee),
      name,
      kind,
      text: null,
    }));
    return {
      address: unsignedAddress(site),
      bytes: Buffer.from(bytes).toString('hex'),
      mnemonic: shape.mnemonic,
      operands: formatOperands(shape, this.decoder, base),
      symbolicOperands: formatOperands(shape, this.decoder, base, (field) => this.fieldName(shape, site, field)),
      targets: [...calls, ...this.referencesAt(site).map(referenceTarget)],
      ...(source && { source }),
    };
  }

  /** Only a field that holds a whole address has a name: one half of an address stays a number. */
  private fieldName(shape: Shape, site: number, field: number): string | undefined {
    const { role } = shape.fields[field]!;
    const value = this.decoder.values[field]! + (role === 'address' ? this.opened.run.base : 0);
    const reference = this.referencesAt(site).find((other) => other.field === field && other.address === value);
    // A thunk is referred to, and what it passes on to is called.
    if (field === shape.targetField && !reference) {
      const [call, ...others] = this.callsAt(site);
      if (call && others.length === 0) return call.name;
      return this.blockStarts.has(value) ? labelOf(value, this.owner) : undefined;
    }
    return reference && referenceTarget(reference).name;
  }
}

function referenceTarget({ address, target, name, access, size, text }: Body['references'][number]): InstructionTarget {
  const offset = address - target;
  // An import is referred to through its slot, which lies nowhere near the stub that stands for it.
  const inside = offset > 0 && size !== null;
  return {
    address: unsignedAddress(address),
    name: inside ? `${name}+${formatAddress(offset)}` : name,
    kind: access,
    // Linkers share a string's tail with another. Only in a string of single bytes is an offset a position.
    text: text !== null && size === text.length + 1 ? text.slice(offset) : text,
  };
}

function labelOf(block: number, owner: FunctionsTable): string {
  return block === owner.address ? owner.name : `loc_${unsignedAddress(block).toString(16)}`;
}

function lookUpBy<Item>(items: readonly Item[], keyOf: (item: Item) => number): (key: number) => Item[] {
  const groups = groupBy(items, keyOf);
  return (key) => groups.get(key) ?? [];
}
