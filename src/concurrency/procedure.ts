import type { Rva } from '../base/address.js';
import { reversePostorder, strongComponents } from '../base/graph-order.js';
import { floorIndex } from '../base/search.js';
import type { ImageView } from '../dataflow/image-view.js';
import type { RttiReader } from '../dataflow/rtti.js';
import type { Effect } from '../effects/effect.js';
import { CALL_KINDS, type DataItem, FLOW_KINDS, type Program, type ProgramFunction } from '../partition/program.js';

/** The binary that a function is in. */
export interface UnitCode {
  readonly index: number;
  readonly view: ImageView;
  readonly rtti: RttiReader;
  readonly program: Program;
  readonly procedures: readonly Procedure[];
  /** For each block, where its edges start in `program.flows`. */
  readonly firstFlow: Uint32Array;
  /** For each function, where its calls start in `program.callSites`. */
  readonly firstCall: Uint32Array;
  /** The function that a pointer stands for. */
  procedureAt(pointer: Rva): Procedure | undefined;
  dataAt(address: Rva): DataItem | undefined;
  format(address: Rva): string;
}

export interface Node {
  /** Its index in `Program.blocks`. */
  readonly block: number;
  readonly start: Rva;
  readonly end: Rva;
  readonly mode: number;
  /** Positions in the function's nodes. */
  readonly edges: readonly { readonly to: number; readonly kind: (typeof FLOW_KINDS)[number] }[];
  /** What the partitioner knows it to call, jump to or run on into. */
  readonly callees: readonly { readonly procedure: Procedure; readonly kind: (typeof CALL_KINDS)[number] }[];
  readonly complete: boolean;
  inLoop: boolean;
  /** The position of the first node of its strongly connected component. */
  component: number;
}

let count = 0;

/** A function, with what the interpreter needs to know before it runs it. */
export class Procedure {
  readonly id = count++;
  /** Stands in for its code. */
  effect: Effect | undefined;
  /** The words that it takes off the stack, which is known for more functions than have an `effect`. */
  pops: number | undefined;
  /** For an import, the function of a library that it is bound to. */
  definition: Procedure | undefined;
  /** It is run anew at each call, on the caller's memory, and not summarised. */
  inlined = false;
  /** Which argument registers it reads, as bits. */
  inputs = -1;
  private tracesBack: boolean | undefined;
  private graph: readonly Node[] | undefined;

  constructor(
    readonly unit: UnitCode,
    readonly index: number,
    readonly info: ProgramFunction,
  ) {}

  /** Its reachable blocks in reverse postorder. Landing pads that only clean up and unwind further are left out. */
  get nodes(): readonly Node[] {
    this.graph ??= buildGraph(this);
    return this.graph;
  }

  /** It, or a function that it calls, lists the stack's frames. */
  get takesBacktrace(): boolean {
    const callsIt = (caller: Procedure) => [...caller.callees()].some(({ info }) => info.symbol === 'backtrace');
    this.tracesBack ??= callsIt(this) || [...new Set(this.callees())].some(callsIt);
    return this.tracesBack;
  }

  /** Called for the last time, it does not go on working: neither it nor what it finally calls has a loop. */
  get endsSoon(): boolean {
    const chain = new Set<Procedure>([this]);
    for (const { nodes } of chain) {
      if (nodes.some(({ inLoop }) => inLoop)) return false;
      for (const { procedure } of nodes.flatMap(({ callees }) => callees))
        if (!procedure.info.mayReturn) chain.add(procedure);
    }
    return ![...chain].some(({ effect }) => effect?.action?.kind === 'exit-thread');
  }

  /** The functions that it is known to call, once for each call. */
  *callees(): Generator<Procedure> {
    const { firstCall, program, procedures } = this.unit;
    for (let row = firstCall[this.index]!; row < firstCall[this.index + 1]!; row++) {
      const callee = procedures[program.callSites.callee[row]!]!;
      yield callee.definition ?? callee;
    }
  }
}

function buildGraph(procedure: Procedure): Node[] {
  const { unit, info } = procedure;
  const { blocks, flows } = unit.program;
  const starts = Array.from(info.blocks, (block) => blocks.address[block]!);
  const entry = starts.indexOf(info.address);
  if (entry < 0) return [];
  const edges = Array.from(info.blocks, (block) => {
    const found: Node['edges'][number][] = [];
    for (let row = unit.firstFlow[block]!; row < unit.firstFlow[block + 1]!; row++) {
      const to = floorIndex(info.blocks, flows.target[row]!);
      if (info.blocks[to] === flows.target[row]) found.push({ to, kind: FLOW_KINDS[flows.kind[row]!]! });
    }
    return found;
  });
  const callees = calleesByBlock(procedure, starts);
  const goesOn = blocksThatGoOn(edges, callees);
  const kept = edges.map((list) => list.filter(({ to, kind }) => kind !== 'exception' || goesOn[to]));
  const rank = new Int32Array(starts.length).fill(-1);
  const order = reversePostorder(
    kept.map((list) => list.map(({ to }) => to)),
    entry,
    rank,
  );
  const nodes = order.map((local): Node => {
    const block = info.blocks[local]!;
    return {
      block,
      start: starts[local]!,
      end: starts[local]! + blocks.size[block]!,
      mode: blocks.mode[block]!,
      edges: kept[local]!.map(({ to, kind }) => ({ to: rank[to]!, kind })),
      callees: callees[local]!,
      complete: blocks.complete[block] === 1,
      inLoop: false,
      component: 0,
    };
  });
  markLoops(nodes);
  return nodes;
}

function calleesByBlock({ unit, index }: Procedure, starts: readonly Rva[]): Node['callees'][] {
  const { callSites } = unit.program;
  const callees = starts.map((): Node['callees'][number][] => []);
  for (let row = unit.firstCall[index]!; row < unit.firstCall[index + 1]!; row++) {
    const procedure = unit.procedures[callSites.callee[row]!]!;
    callees[floorIndex(starts, callSites.site[row]!)]?.push({ procedure, kind: CALL_KINDS[callSites.kind[row]!]! });
  }
  return callees;
}

/** The blocks from which a catch is reached: they lead to the call that ends one. */
function blocksThatGoOn(edges: readonly Node['edges'][], callees: readonly Node['callees'][]): Uint8Array {
  const sources = edges.map((): number[] => []);
  edges.forEach((list, from) => {
    for (const { to, kind } of list) if (kind !== 'exception') sources[to]!.push(from);
  });
  const goesOn = new Uint8Array(edges.length);
  const isCatch = ({ procedure }: Node['callees'][number]) => procedure.info.symbol === '__cxa_begin_catch';
  const returns = (local: number) =>
    edges[local]!.length === 0 && callees[local]!.every(({ procedure }) => procedure.info.mayReturn);
  const queue = [...edges.keys()].filter((local) => callees[local]!.some(isCatch) || returns(local));
  for (const local of queue) {
    if (goesOn[local]) continue;
    goesOn[local] = 1;
    for (const source of sources[local]!) queue.push(source);
  }
  return goesOn;
}

function markLoops(nodes: readonly Node[]): void {
  const successors = nodes.map(({ edges }) => edges.map(({ to }) => to));
  for (const { members, isCycle } of strongComponents(successors, nodes.keys())) {
    for (const member of members) {
      nodes[member]!.component = members[0]!;
      nodes[member]!.inLoop ||= isCycle;
    }
  }
}
