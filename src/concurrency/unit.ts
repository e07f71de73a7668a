import { formatAddress, type Rva } from '../base/address.js';
import { floorIndex } from '../base/search.js';
import { ImageView } from '../dataflow/image-view.js';
import { RttiReader } from '../dataflow/rtti.js';
import type { DataItem, Program } from '../partition/program.js';
import type { Named, UnitInput } from './input.js';
import { MemoryObject } from './objects.js';
import { Procedure, type UnitCode } from './procedure.js';

/** One binary, indexed for interpretation. */
export class Unit implements UnitCode {
  readonly view: ImageView;
  readonly rtti: RttiReader;
  readonly program: Program;
  /** All of its mapped memory; offsets into it are RVAs. */
  readonly memory: MemoryObject;
  readonly procedures: readonly Procedure[];
  readonly firstFlow: Uint32Array;
  readonly firstCall: Uint32Array;
  private readonly byAddress = new Map<Rva, Procedure>();
  private readonly importsBySymbol = new Map<string, Procedure>();
  private readonly variables = new Map<string, DataItem>();
  private readonly dataStarts: Float64Array;

  constructor(
    readonly index: number,
    input: UnitInput,
  ) {
    const { image, isa, program } = input;
    this.view = new ImageView(image, isa);
    this.rtti = new RttiReader(this.view, (address) => this.dataAt(address)?.symbol ?? undefined);
    this.program = program;
    this.memory = new MemoryObject({ kind: 'image', unit: this });
    this.procedures = program.functions.map((info, position) => new Procedure(this, position, info));
    for (const procedure of this.procedures) {
      const { address, kind, symbol } = procedure.info;
      this.byAddress.set(address, procedure);
      if (kind === 'import' && symbol !== null) this.importsBySymbol.set(symbol, procedure);
    }
    for (const item of program.data)
      if (item.symbol !== null && !this.view.importAt(item.address)) this.variables.set(item.symbol, item);
    this.firstFlow = groupStarts(program.flows.source, program.blocks.address.length);
    this.firstCall = groupStarts(program.callSites.caller, program.functions.length);
    this.dataStarts = Float64Array.from(program.data, ({ address }) => address);
  }

  procedureAt(pointer: Rva): Procedure | undefined {
    const found = this.byAddress.get(pointer);
    return found ?? (this.view.isa.name === 'arm' && pointer % 2 === 1 ? this.byAddress.get(pointer - 1) : undefined);
  }

  importNamed(symbol: string): Procedure | undefined {
    return this.importsBySymbol.get(symbol);
  }

  proceduresNamed(named: Named): Procedure[] {
    if (typeof named === 'number') return [this.procedureAt(named)].filter((found) => found !== undefined);
    return this.procedures.filter(
      ({ info }) =>
        info.symbol === named ||
        [info.name, ...(info.aliases ?? [])].some((name) => name === named || name.startsWith(`${named}(`)),
    );
  }

  /** A variable that the unit defines, and does not merely have a slot for. */
  variableNamed(symbol: string): DataItem | undefined {
    return this.variables.get(symbol);
  }

  dataAt(address: Rva): DataItem | undefined {
    const index = floorIndex(this.dataStarts, address);
    const item = index < 0 ? undefined : this.program.data[index]!;
    return item && address < item.address + item.size ? item : undefined;
  }

  format(address: Rva): string {
    return formatAddress(this.view.origin + address);
  }
}

/** Where each of `count` groups starts in a sorted column, and where the last ends. */
function groupStarts(column: Uint32Array, count: number): Uint32Array {
  const starts = new Uint32Array(count + 1);
  for (const group of column) starts[group + 1]!++;
  for (let group = 0; group < count; group++) starts[group + 1]! += starts[group]!;
  return starts;
}
