import { formatAddress, type Rva } from '../../base/address.js';
import { Column } from '../../base/column.js';
import type { Log } from '../../base/diagnostics.js';
import { groupBy } from '../../base/group.js';
import { mix, mixWide } from '../../base/hash.js';
import { floorIndex } from '../../base/search.js';
import type { Shape } from '../../isa/isa.js';
import { INSTRUCTION } from '../code/code-map.js';
import { type Block, type FlowKind, NOWHERE, type Routine, type Use } from '../code/routine.js';
import { type CallKind, forEachCallee, forEachEdge } from '../explore/edges.js';
import type { Explorer } from '../explore/explorer.js';
import { type Blocks, CALL_KINDS, type Program, type ProgramFunction, type SwitchCases } from '../program.js';
import { addWholeUses } from '../resolve/uses.js';
import type { UserFacts } from '../user-facts.js';
import { findData } from './data/items.js';
import { findPointers } from './data/pointers.js';
import { tileExtents } from './extents.js';
import { FlowTable, packEdge } from './flow-table.js';
import { type Identities, type Identity, identify } from './identities.js';
import { addBaseRelativeUses } from './image-base.js';
import { ReferenceTable } from './references.js';
import { alignSharedBlocks } from './shared-blocks.js';

/** Turns what discovery has learnt into the program's tables. */
export function assemble(explorer: Explorer, names: ReadonlyMap<Rva, string>, facts: UserFacts, log: Log): Program {
  alignSharedBlocks(explorer);
  const identities = identify(explorer, names);
  addBaseRelativeUses(
    explorer,
    identities.functions.map(({ routine }) => routine),
  );
  const assembler = new Assembler(explorer, identities);
  const functions = identities.functions.map((identity) => assembler.addFunction(identity));
  const { blocks, references } = assembler;
  const used = findData(explorer, { functions, blocks }, references, facts.data);
  const { data, pointers } = findPointers(explorer, identities, used, references.dataUses);
  reportUndecodable(explorer, log);
  return {
    functions,
    blocks,
    flows: assembler.flows.finish(),
    switchCases: assembler.switchCases(),
    callSites: assembler.callSites(),
    references: references.finish(data),
    data,
    pointers,
    extents: tileExtents(explorer.code, blocks, data),
  };
}

function reportUndecodable({ routines, code }: Explorer, log: Log): void {
  const places = [...routines.values()].flatMap(({ undecodable }) => undecodable);
  if (places.length === 0) return;
  const first = formatAddress(code.view.origin + places.reduce((least, end) => Math.min(least, end), Infinity));
  const message = `code runs into bytes that are no instruction in ${places.length} place(s), first at ${first}; the blocks before them are marked incomplete`;
  log({ facility: 'partition', level: 'warn', message });
}

/** Ascending, and each once. */
function blockStarts(functions: readonly Identity[]): Uint32Array {
  const column = new Column(functions.reduce((sum, { routine }) => sum + routine.blocks.size, 0));
  for (const { routine } of functions) {
    for (const { start, end } of routine.blocks.values()) if (end > start) column.push(start);
  }
  const starts = column.finish().sort();
  let count = 0;
  for (let i = 0; i < starts.length; i++) if (i === 0 || starts[i] !== starts[count - 1]) starts[count++] = starts[i]!;
  return starts.subarray(0, count);
}

/** Running hashes are kept signed, because the engine allocates a number for most unsigned ones. */
class Assembler {
  readonly blocks: Blocks;
  readonly flows: FlowTable;
  readonly references: ReferenceTable;
  private readonly uses: Use[] = [];
  /** By source and target, since functions may share a switch. */
  private readonly cases = new Map<number, SwitchCases>();
  private readonly calls = { caller: new Column(), site: new Column(), callee: new Column(), kind: new Column() };

  constructor(
    private readonly explorer: Explorer,
    private readonly identities: Identities,
  ) {
    const address = blockStarts(identities.functions);
    const words = () => new Uint32Array(address.length);
    const [complete, mode] = [new Uint8Array(address.length), new Uint16Array(address.length)];
    this.blocks = { address, size: words(), instructionCount: words(), hash: words(), complete, mode };
    this.flows = new FlowTable(address.length);
    this.references = new ReferenceTable(explorer, identities);
  }

  addFunction({
    routine,
    name,
    symbol,
    aliases,
    library,
    kind,
    exported,
    reasons,
    mayReturn,
  }: Identity): ProgramFunction {
    const blocks = routine.sortedBlocks();
    const indexes = new Uint32Array(blocks.length);
    const built = groupBy(routine.uses, (use) => use.site);
    let [size, instructionCount, row] = [0, 0, 0];
    blocks.forEach((block, position) => {
      row = this.blocks.address[row + 1] === block.start ? row + 1 : floorIndex(this.blocks.address, block.start);
      block.index = position;
      indexes[position] = row;
      this.addBlock(block, row, built);
      size += block.end - block.start;
      instructionCount += this.blocks.instructionCount[row]!;
    });
    this.references.endFunction(routine);

    let [low, high, decisions, source, jump, successors, layout] = [0, 1, 0, 0, 0, 0, 0];
    const addEdge = (target: Block, flow: FlowKind) => {
      this.flows.add(source, indexes[target.index]!, flow);
      layout = mix(layout, packEdge(target.index, flow)) | 0;
      if (flow !== 'exception') successors++;
      if (flow === 'switch') this.addCases(jump, source, indexes[target.index]!);
    };
    for (const block of blocks) {
      source = indexes[block.index]!;
      jump = block.last;
      successors = layout = 0;
      forEachEdge(this.explorer, routine, block, addEdge);
      decisions += Math.max(0, successors - 1);
      low = mix(mix(low, this.blocks.hash[source]!), layout);
      high = mix(mix(high, layout), this.blocks.hash[source]!);
    }
    if (kind !== 'import') this.addCalls(routine, blocks);
    // From here on the tables hold its blocks, and the largest programs need the room.
    routine.blocks.clear();
    const hash = blocks.length === 0 ? 0 : (high >>> 12) * 2 ** 32 + low;
    const complexity = blocks.length === 0 ? 0 : decisions + 1;
    const { address } = routine;
    return {
      address,
      name,
      symbol,
      ...(aliases && { aliases }),
      ...(library !== undefined && { library }),
      kind,
      size,
      exported,
      reasons,
      mayReturn,
      blocks: indexes,
      instructionCount,
      complexity,
      hash,
    };
  }

  switchCases(): SwitchCases[] {
    return [...this.cases].sort(([a], [b]) => a - b).map(([, cases]) => cases);
  }

  callSites(): Program['callSites'] {
    const { caller, site, callee, kind } = this.calls;
    return {
      caller: caller.finish(),
      site: site.finish(),
      callee: callee.finish(),
      kind: new Uint8Array(kind.finish()),
    };
  }

  private addCases(jump: Rva, source: number, target: number): void {
    const { address } = this.blocks;
    const values = this.explorer.resolutions.get(jump)?.cases?.get(address[target]!);
    if (values) this.cases.set(source * address.length + target, { source, target, values });
  }

  private addBlock(block: Block, row: number, built: ReadonlyMap<number, Use[]>): void {
    const { view } = this.explorer.code;
    let hash = 0;
    let count = 0;
    for (let site = block.start, mode = block.mode; site < block.end; ) {
      const shape = view.decode(site, mode)!;
      mode = view.decoder.nextMode;
      if (shape.nature !== 'padding') {
        hash = mix(hash, shape.hash) | 0;
        if (shape.fields.length > 0 || built.size > 0) hash = this.addInstruction(hash, shape, site, built);
      }
      site += shape.size;
      count += shape.length;
    }
    const { blocks } = this;
    blocks.size[row] = block.end - block.start;
    blocks.instructionCount[row] = count;
    blocks.hash[row] = hash;
    blocks.mode[row] = block.mode;
    blocks.complete[row] = Number(this.isComplete(block));
  }

  /** Notes the addresses in the instruction that was decoded last, and folds its other numbers into the hash. */
  private addInstruction(start: number, shape: Shape, site: Rva, built: ReadonlyMap<number, Use[]>): number {
    const { view } = this.explorer.code;
    const { uses } = this;
    const { fields } = shape;
    if (fields.length > 0) addWholeUses(view, shape, site, uses);
    const builtHere = built.size > 0 ? built.get(site) : undefined;
    if (builtHere) uses.push(...builtHere);
    let addressFields = 0;
    while (uses.length > 0) {
      const use = uses.pop()!;
      if (this.references.add(use) && use.field >= 0) addressFields |= 1 << use.field;
    }
    let hash = start;
    for (let field = 0; field < fields.length; field++) {
      const { role } = fields[field]!;
      if (role !== 'address' && role !== 'page' && !(addressFields & (1 << field)))
        hash = mixWide(hash, view.decoder.values[field]!) | 0;
    }
    return hash;
  }

  private isComplete(block: Block): boolean {
    const { resolutions, routines } = this.explorer;
    if (block.exit === 'invalid' || (block.continues && !this.explorer.code.has(block.end, INSTRUCTION))) return false;
    if (block.told) return true;
    if (block.isIndirect) return resolutions.get(block.last)?.complete ?? false;
    return block.target === NOWHERE || this.explorer.code.has(block.target, INSTRUCTION) || routines.has(block.target);
  }

  private addCalls(routine: Routine, blocks: readonly Block[]): void {
    const found: { site: number; callee: number; kind: number }[] = [];
    let site = 0;
    const add = (callee: Routine, kind: CallKind) => {
      const { index } = this.identities.landingOf(callee);
      if (index !== NOWHERE) found.push({ site, callee: index, kind: CALL_KINDS.indexOf(kind) });
    };
    for (const block of blocks) {
      site = block.last;
      forEachCallee(this.explorer, routine, block, add);
    }
    found.sort((a, b) => a.site - b.site || a.callee - b.callee);
    found.forEach(({ site, callee, kind }, i) => {
      if (i > 0 && site === found[i - 1]!.site && callee === found[i - 1]!.callee) return;
      this.calls.caller.push(routine.index);
      this.calls.site.push(site);
      this.calls.callee.push(callee);
      this.calls.kind.push(kind);
    });
  }
}
