/** A function's stored blocks as a graph of straight pieces. The stored edges count, whatever the operations seem to do. */
import type { Rva } from '../../base/address.js';
import type { ImageView } from '../../dataflow/image-view.js';
import type { Body, CallSite, StoredBlock } from '../source.js';
import { decodeBlock, type Instruction, targetOf } from './instructions.js';

/** Functions that run on into the next one have at most this much padding between them. */
const MOST_PADDING = 64;

/** Operations that run one after another: from `firstOp` of the first instruction, to before `endOp` of the last. */
export class Piece {
  instructions: readonly Instruction[] = [];
  firstOp = 0;
  endOp = Number.POSITIVE_INFINITY;
  /** `unresolved` is a jump through a pointer, which is a tail call if the frame is gone. */
  ending: 'jump' | 'branch' | 'switch' | 'call' | 'tail' | 'unresolved' | 'return' | 'stop' = 'jump';
  callees: readonly Rva[] = [];
  successors: Piece[] = [];
  handlers: Piece[] = [];
  index = -1;

  constructor(
    readonly address: Rva,
    readonly stored: Rva,
    /** Of its last instruction. */
    public site: Rva,
  ) {}
}

/** The instructions of a helper that is to take the place of its call, if the function is such a helper. */
type Inliner = (callee: Rva) => readonly Instruction[] | undefined;

/** The first piece is an empty one, which leads to the entry. */
export function cutPieces(view: ImageView, entry: Rva, body: Body, inline: Inliner): Piece[] {
  const heads = new Map(body.blocks.map(({ address }) => [address, new Piece(address, address, address)]));
  const start = new Piece(entry, entry, entry);
  start.successors = [heads.get(entry)!];
  const pieces = [start, ...heads.values()];
  const reached = new Set([entry]);
  for (const { target } of body.flows) reached.add(target);
  const orphans = [...heads.values()].filter(({ address }) => !reached.has(address));
  let [flow, call] = [0, 0];
  for (const block of body.blocks) {
    const edges: Edges = { next: undefined, taken: undefined, cases: [], handlers: [], calls: [] };
    for (; flow < body.flows.length && body.flows[flow]!.source <= block.address; flow++) {
      const { target, kind } = body.flows[flow]!;
      const head = heads.get(target);
      if (!head) continue;
      if (kind === 'switch' || kind === 'exception') (kind === 'switch' ? edges.cases : edges.handlers).push(head);
      else edges[kind === 'jump' || kind === 'branch' ? 'taken' : 'next'] = head;
    }
    const instructions = decodeBlock(view, block);
    const site = instructions.at(-1)?.address ?? block.address;
    // Blocks can overlap, so their last instructions are not quite in order.
    while (call > 0 && body.calls[call - 1]!.site >= site) call--;
    for (; call < body.calls.length && body.calls[call]!.site <= site; call++) {
      if (body.calls[call]!.site === site) edges.calls.push(body.calls[call]!);
    }
    // Code that no edge leads to most likely belongs to a table that could not be read.
    if (!block.isComplete && instructions.at(-1)?.shape.flow === 'jump') edges.cases.push(...orphans);
    new Cutter(pieces, block, edges, inline).cut(heads.get(block.address)!, instructions);
  }
  return pieces;
}

interface Edges {
  next: Piece | undefined;
  taken: Piece | undefined;
  readonly cases: Piece[];
  readonly handlers: Piece[];
  readonly calls: CallSite[];
}

class Cutter {
  constructor(
    private readonly pieces: Piece[],
    private readonly block: StoredBlock,
    private readonly edges: Edges,
    private readonly inline: Inliner,
  ) {}

  cut(head: Piece, instructions: readonly Instruction[]): void {
    let [piece, from] = [head, 0];
    for (let index = 0; index < instructions.length; index++) {
      const instruction = instructions[index]!;
      const { facts, shape, address } = instruction;
      if (facts.split < 0) continue;
      piece.instructions = instructions.slice(from, index + 1);
      Object.assign(piece, { endOp: facts.split + 1, ending: 'branch', site: address });
      const { taken } = this.edges;
      const isPlainBranch = shape.flow === 'jump' && facts.split === shape.ops.length - 2 && taken !== undefined;
      const guarded = isPlainBranch ? taken : this.piece(address);
      if (!isPlainBranch) Object.assign(guarded, { instructions: [instruction], firstOp: facts.split + 1 });
      if (shape.flow !== 'next') {
        if (!isPlainBranch) this.end(guarded, instruction);
        piece.successors = [guarded, this.onward(address)];
        piece.handlers = isPlainBranch ? this.edges.cases : [];
        return;
      }
      const rest = this.piece(address + shape.size);
      [piece.successors, guarded.successors] = [[guarded, rest], [rest]];
      [piece, from] = [rest, index + 1];
    }
    piece.instructions = from === 0 ? instructions : instructions.slice(from);
    this.end(piece, instructions.at(-1));
  }

  private piece(address: Rva): Piece {
    const piece = new Piece(address, this.block.address, address);
    this.pieces.push(piece);
    return piece;
  }

  /** The function that the block runs on into. */
  private runsInto(): CallSite | undefined {
    const end = this.block.address + this.block.size;
    if (this.edges.next) return undefined;
    return this.edges.calls.find(({ kind, callee }) => kind === 'tail' && callee >= end && callee < end + MOST_PADDING);
  }

  /** Where execution goes if the last instruction lets it. */
  private onward(site: Rva): Piece {
    if (this.edges.next) return this.edges.next;
    const [piece, next] = [this.piece(site), this.runsInto()];
    return Object.assign(piece, next ? { ending: 'tail', callees: [next.callee] } : { ending: 'stop' });
  }

  private end(piece: Piece, last: Instruction | undefined): void {
    const { next, taken, cases, handlers, calls } = this.edges;
    const flow = last?.shape.flow ?? 'next';
    piece.site = last?.address ?? piece.address;
    const direct = last && targetOf(last);
    const goesOn =
      flow === 'next' || flow === 'halt' || last!.shape.conditional || calls.some(({ kind }) => kind === 'call');
    const runsInto = goesOn ? this.runsInto() : undefined;
    piece.callees = calls.flatMap((call) => (call === runsInto && call.callee !== direct ? [] : call.callee));
    const isTable =
      cases.length > 0 &&
      flow !== 'next' &&
      flow !== 'halt' &&
      (flow === 'call' ? calls.length === 0 && !next : direct === undefined);
    piece.handlers = isTable ? handlers : [...handlers, ...cases];
    const isTail = piece.callees.length > 0 && calls.every(({ kind }) => kind === 'tail');
    const isCall =
      flow === 'call' &&
      !isTail &&
      !taken &&
      !isTable &&
      (calls.length > 0 || direct !== next?.address || direct === undefined);
    const helper = isCall && piece.callees.length === 1 ? this.inline(piece.callees[0]!) : undefined;
    if (helper) piece.instructions = [...piece.instructions, ...helper];
    if (isTable) Object.assign(piece, { ending: 'switch', successors: cases });
    else if (taken) piece.successors = [taken];
    else if (isCall && !helper)
      Object.assign(piece, { ending: 'call', successors: next || runsInto ? [this.onward(piece.site)] : [] });
    else if (flow === 'next' || flow === 'halt' || (flow === 'call' && !isTail)) {
      if (next || runsInto) piece.successors = [this.onward(piece.site)];
      else piece.ending = 'stop';
    } else if (piece.callees.length > 0) piece.ending = 'tail';
    else piece.ending = flow === 'return' ? 'return' : 'unresolved';
  }
}
