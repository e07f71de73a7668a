import type { Rva } from '../../base/address.js';
import { Column } from '../../base/column.js';
import type { ImageView } from '../../dataflow/image-view.js';
import { fieldUses } from '../../isa/field-uses.js';
import type { Shape } from '../../isa/isa.js';
import { ACCESSES, CALL_KINDS, FLOW_KINDS, type Program } from '../../partition/program.js';
import { AddressRegisters, type PendingTarget } from './address-registers.js';
import { type Code, TARGET } from './code.js';
import { readCases } from './jump-tables.js';
import { operationHash } from './operation.js';
import type { Places } from './places.js';
import { registerUse } from './register-use.js';
import { SiteRows } from './site-rows.js';
import { type ThreadUse, ThreadUses } from './thread-uses.js';

const INDIRECT_CALL = CALL_KINDS.indexOf('indirect');
const READ = ACCESSES.indexOf('read');
const SWITCH = FLOW_KINDS.indexOf('switch');
const EXCEPTION = FLOW_KINDS.indexOf('exception');
const JUMP = FLOW_KINDS.indexOf('jump');

/** Decodes every function of a run, and notes what each instruction points to. */
export function readCode(program: Program, places: Places): Code {
  const reader = new CodeReader(program, places);
  for (let index = 0; index < program.functions.length; index++) reader.readFunction(index);
  return reader.finish();
}

class CodeReader {
  private readonly view: ImageView;
  private readonly code: Omit<Code, 'targets'>;
  private readonly targets = { kind: new Column(), value: new Column(), size: new Column() };
  private readonly calls: SiteRows;
  private readonly references: SiteRows;
  /** For each block, its first row in `Program.flows`; then the end. */
  private readonly firstFlow: Uint32Array;
  private readonly threadUses: ThreadUses | undefined;
  private count = 0;

  /** Of the function being read: the first instruction of each block, and the targets of each switch. */
  private labels = new Map<Rva, number>();
  private switches: Rva[][] = [];
  private pending: PendingTarget[] = [];
  private hasTables = false;
  private registers: AddressRegisters | undefined;
  private threadLocal: ReadonlyMap<Rva, ThreadUse> | undefined;

  constructor(
    private readonly program: Program,
    private readonly places: Places,
  ) {
    const { functions, callSites, references, flows, blocks } = program;
    const most = functions.reduce((sum, { instructionCount }) => sum + instructionCount, 0);
    this.view = places.view;
    this.code = {
      start: new Uint32Array(functions.length + 1),
      address: new Uint32Array(most),
      leader: new Uint32Array(most),
      shapes: [],
      shape: new Uint32Array(most),
      operation: new Uint32Array(most),
      branches: new Uint8Array(most),
      numbers: new Int32Array(2 * most),
      addressWords: new Uint8Array(most),
      firstTarget: new Uint32Array(most + 1),
    };
    this.threadUses = places.threadLocals.storage?.size
      ? new ThreadUses(this.view, places.threadLocals, blocks)
      : undefined;
    this.calls = new SiteRows(callSites.caller, callSites.site);
    this.references = new SiteRows(references.function, references.site);
    this.firstFlow = new Uint32Array(blocks.address.length + 1);
    for (const source of flows.source) this.firstFlow[source + 1]!++;
    for (let block = 0; block < blocks.address.length; block++) this.firstFlow[block + 1]! += this.firstFlow[block]!;
  }

  readFunction(index: number): void {
    const { address, blocks, kind } = this.program.functions[index]!;
    this.calls.enter(index);
    this.references.enter(index);
    // An import's stub is the linker's code, not the program's.
    if (kind !== 'import') {
      const { references } = this.program;
      const starts = this.program.blocks.address;
      this.labels = new Map();
      this.switches = [];
      this.hasTables = false;
      this.registers = this.view.isa.buildsAddresses ? new AddressRegisters(this.view) : undefined;
      this.threadLocal = this.threadUses?.of({
        blocks,
        entry: address,
        references: new Map(this.references.all().map((row) => [references.site[row]!, references.address[row]!])),
        successors: (block) => this.successors(block),
      });
      for (const block of blocks) {
        this.labels.set(starts[block]!, 0);
        const cases = this.successors(block, SWITCH);
        if (cases.length > 0) this.switches.push(cases);
      }
      for (const block of blocks) if (starts[block]! >= address) this.readBlock(block);
      for (const block of blocks) if (starts[block]! < address) this.readBlock(block);
      this.flushTargets(this.code.start[index]!);
    }
    this.code.start[index + 1] = this.count;
  }

  finish(): Code {
    const { kind, value, size } = this.targets;
    this.code.firstTarget[this.count] = kind.length;
    return { ...this.code, targets: { kind: kind.finish(), value: value.finish(), size: size.finish() } };
  }

  /** Labels can be numbered only once the whole function has been read. */
  private flushTargets(first: number): void {
    for (const { kind, value, size } of this.count > first ? this.pending : []) {
      this.targets.kind.push(kind);
      this.targets.value.push(kind === TARGET.label ? Math.min(this.labels.get(value)!, this.count - 1) : value);
      this.targets.size.push(size);
    }
    this.pending = [];
  }

  private readBlock(block: number): void {
    const [start, leader] = [this.program.blocks.address[block]!, this.count];
    let isDirect = false;
    // A block of nothing but padding stands for the instruction after it.
    this.labels.set(start, leader);
    this.calls.rewind(start);
    this.references.rewind(start);
    this.view.forEachInBlock(this.program.blocks, block, (shape, site) => {
      isDirect = shape.targetField >= 0;
      if (shape.nature !== 'padding') this.addInstruction(shape, site, leader);
      const first = this.pending.length;
      this.addTargets(shape, site);
      this.registers?.step(shape, this.pending[first]);
      const use = this.threadLocal?.get(site);
      if (use && shape.nature !== 'padding') this.addThreadUse(shape, use, first);
    });
    const unwritten = this.successors(block, EXCEPTION);
    if (!isDirect) unwritten.push(...this.successors(block, JUMP));
    for (const target of this.hasTables ? unwritten : unwritten.concat(this.successors(block, SWITCH))) {
      this.addLabel(target);
    }
  }

  private successors(block: number, kind?: number): Rva[] {
    const { flows, blocks } = this.program;
    const found: Rva[] = [];
    for (let row = this.firstFlow[block]!; row < this.firstFlow[block + 1]!; row++) {
      if (kind === undefined || flows.kind[row] === kind) found.push(blocks.address[flows.target[row]!]!);
    }
    return found;
  }

  private addInstruction(shape: Shape, site: Rva, leader: number): void {
    const { code } = this;
    const { decoder, isa } = this.view;
    const at = this.count++;
    code.address[at] = site;
    code.leader[at] = leader;
    code.shapes.push(shape);
    code.shape[at] = shape.hash;
    code.operation[at] = operationHash(shape, isa);
    code.branches[at] = Number(shape.flow === 'jump' || shape.flow === 'return');
    code.firstTarget[at] = this.targets.kind.length + this.pending.length;
    for (let field = 0; field < shape.fields.length; field++) {
      const { role } = shape.fields[field]!;
      if (role === 'address' || role === 'page') continue;
      const value = decoder.values[field]!;
      if ((value | 0) === value) code.numbers[2 * at + field]! ^= value;
      else {
        const exact = decoder.exactValue(field);
        const low = Number(BigInt.asIntN(32, exact));
        code.numbers[2 * at + field]! ^= low;
        code.numbers[2 * at + 1 - field]! ^= Number(BigInt.asIntN(32, exact >> 32n)) ^ (low >> 31);
      }
    }
  }

  private addTargets(shape: Shape, site: Rva): void {
    const { callSites, references } = this.program;
    let explained = 0;
    for (let row = this.calls.take(site); row >= 0; row = this.calls.take(site)) {
      // What a table of functions leads to is compared with the table.
      if (callSites.kind[row] !== INDIRECT_CALL) this.add(TARGET.function, callSites.callee[row]!);
      if (shape.targetField >= 0) explained |= 1 << shape.targetField;
    }
    let previous: Rva | undefined;
    for (let row = this.references.take(site); row >= 0; row = this.references.take(site)) {
      const [address, field] = [references.address[row]!, references.field[row]!];
      const isLane = previous !== undefined && references.access[row] === READ && this.isLane(shape, address, previous);
      if (address !== previous && !isLane) {
        this.addReference(address, references.target[row]!, accessSize(shape, field));
        previous = address;
      }
      if (field < 0 || shape.nature === 'padding') continue;
      explained |= 1 << field;
      this.code.addressWords[this.count - 1]! |= shape.fields.length === 1 ? 0b11 : 1 << field;
    }
    for (let field = 0; field < shape.fields.length; field++) {
      if (shape.fields[field]!.role !== 'address' || shape.nature === 'padding') continue;
      const address = this.view.decoder.values[field]!;
      if (field === shape.targetField && shape.flow === 'jump' && this.labels.has(address)) this.addLabel(address);
      else if (!(explained & (1 << field))) this.addReference(address, address, 0);
    }
  }

  /** A vector of constants is read in lanes, each with a reference of its own. The first stands for them all. */
  private isLane(shape: Shape, address: Rva, first: Rva): boolean {
    const { accessed, writes } = registerUse(shape);
    const isVector = writes.some((register) => this.view.isa.registers[register]!.role === 'vector');
    return isVector && address - first < accessed && this.places.holdsConstant(first);
  }

  /** `first` is the instruction's first pending target. */
  private addThreadUse(shape: Shape, { fields, refersToPart, variable }: ThreadUse, first: number): void {
    if (fields !== 0) this.code.addressWords[this.count - 1]! |= shape.fields.length === 1 ? 0b11 : fields;
    for (const target of refersToPart ? this.pending.slice(first) : []) {
      if (target.kind === TARGET.data) Object.assign(target, { kind: TARGET.distance, value: 0, size: 0 });
    }
    if (variable) this.add(TARGET.data, variable.address, variable.size);
  }

  private addReference(address: Rva, target: Rva, size: number): void {
    const threadLocal = this.places.threadLocals.behind(address);
    const callee = this.places.functionAt(target);
    if (callee !== undefined && (address === target || !this.labels.has(address))) this.add(TARGET.function, callee);
    else if (this.labels.has(address)) this.addLabel(address);
    else if (threadLocal !== undefined) this.add(TARGET.data, threadLocal);
    else if (!this.addCases(address)) this.add(TARGET.data, address, size);
  }

  private addCases(address: Rva): boolean {
    const table = this.switches.length > 0 ? this.places.itemAt(address) : undefined;
    if (!table) return false;
    // A table of labels in the source is an ordinary variable to the symbol table.
    const isTable = table.kind === 'jump_table' || this.labels.has(this.places.pointerAt(address) ?? -1);
    const cases = isTable ? readCases(this.view, table, this.switches) : undefined;
    for (const target of cases ?? []) this.addLabel(target);
    this.hasTables ||= cases !== undefined;
    return cases !== undefined;
  }

  private addLabel(address: Rva): void {
    if (this.labels.has(address)) this.add(TARGET.label, address);
    else this.add(TARGET.nowhere, 0);
  }

  private add(kind: number, value: number, size = 0): void {
    this.pending.push({ kind, value, size });
  }
}

function accessSize(shape: Shape, field: number): number {
  return fieldUses(shape)[field]?.[0]?.size ?? 0;
}
