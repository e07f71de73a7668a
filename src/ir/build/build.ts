import type { Rva } from '../../base/address.js';
import type { Traits } from '../calls/traits.js';
import type { Draft } from '../draft.js';
import type { Block } from '../form.js';
import { type Arranged, arrange } from '../graph/blocks.js';
import { Algebra } from '../simplify/algebra.js';
import { Endings } from './endings.js';
import { Operations } from './operations.js';
import { cutPieces, type Piece } from './pieces.js';
import { BY_CALLS, BY_ITSELF, changesByHeader, Origin, Variables } from './variables.js';

/** A function's registers in SSA form. Its stack slots are still memory, and its calls are offered all they might take. */
export function build(address: Rva, traits: Traits): Draft {
  const { view, source } = traits;
  const body = source.bodyOf(address);
  const all = cutPieces(view, address, body, (callee) => traits.helperAt(callee));
  const unordered = blocksOf(all);
  const { blocks, loops } = arrange(unordered);
  const pieces = new Array<Piece>(blocks.length);
  for (const [index, block] of unordered.entries())
    if (blocks[block.index] === block) pieces[block.index] = all[index]!;
  markLiveFlags(blocks, pieces);

  const algebra = new Algebra(view, body.addresses);
  const draft = emptyDraft(address, traits, algebra, { blocks, loops });
  const reached = new Set(blocks.map(({ stored }) => stored));
  if (body.calls.length > 0 && body.blocks.some((block) => !reached.has(block.address))) {
    draft.limits.add('some of its code is left out, because no known edge leads there');
  }
  const { registers, stackPointer } = view.isa;
  const widths = registers.map(({ bits }) => bits);
  const variables = new Variables(
    algebra,
    widths,
    new Origin((register) => algebra.leaf('entry', widths[register]!, register)),
  );
  const changes = changesByHeader(draft, widths.length, (index, changed) => {
    const { instructions, ending, callees } = pieces[index]!;
    if (ending === 'call')
      for (const register of traits.changedBy(callees, draft.convention)) changed[register] ||= BY_CALLS;
    for (const { facts } of instructions) for (const register of facts.writes) changed[register] = BY_ITSELF;
  });
  const flags = [...registers.keys()].filter((register) => registers[register]!.role === 'flag');
  for (const changed of changes.values()) {
    for (const flag of flags) changed[flag] = BY_ITSELF;
    changed[stackPointer] = 0;
  }
  const operations = new Operations(draft, variables);
  const [float] = draft.convention.floatResults;
  const hasFloats = pieces.some(
    ({ instructions, callees }) =>
      instructions.some(({ facts }) => facts.writes.includes(float!)) ||
      traits.effectOf(callees)?.prototype?.result.kind === 'float',
  );
  const endings = new Endings(draft, traits, operations, hasFloats);
  for (const block of blocks) {
    const piece = pieces[block.index]!;
    const { instructions, firstOp, endOp, ending } = piece;
    variables.enter(block, changes.get(block.index));
    operations.stack.enter(block);
    operations.block = block;
    operations.target = undefined;
    for (let index = 0, last = instructions.length - 1; index <= last; index++) {
      operations.run(
        instructions[index]!,
        index === 0 ? firstOp : 0,
        index === last ? endOp : Number.POSITIVE_INFINITY,
      );
    }
    if (instructions.at(-1)?.shape.flow !== 'call') operations.pushed = undefined;
    algebra.site = piece.site;
    const { pushed } = operations.stack;
    endings.end(piece, block);
    operations.stack.leave(block, ending === 'call' ? pushed : undefined);
  }
  variables.finish();
  endings.finish();
  return draft;
}

function emptyDraft(address: Rva, traits: Traits, algebra: Algebra, graph: Arranged): Draft {
  const variables = traits.view.image.frameAt?.(address)?.variables ?? [];
  return {
    address,
    convention: traits.conventionAt(address),
    algebra,
    ...graph,
    calls: new Map(),
    returns: [],
    frame: {
      lowest: 0,
      deltas: new Set(),
      operands: new Map(),
      barriers: new Set(),
      objects: [],
      variables: variables.map((variable) => ({ ...variable, isExact: true })).sort((a, b) => a.offset - b.offset),
      variadic: undefined,
    },
    limits: new Set(),
    parameters: [],
    results: [],
  };
}

function blocksOf(pieces: readonly Piece[]): Block[] {
  const blocks = pieces.map((piece, index): Block => {
    piece.index = index;
    const { address, stored } = piece;
    return {
      index,
      address,
      stored,
      predecessors: [],
      successors: [],
      handlers: 0,
      phis: [],
      statements: [],
      dominator: undefined,
      loopDepth: 0,
    };
  });
  for (const { index, successors, handlers } of pieces) {
    const block = blocks[index]!;
    const link = (next: Piece) => {
      const target = blocks[next.index]!;
      if (target.predecessors.at(-1) === block) return;
      target.predecessors.push(block);
      block.successors.push(target);
    };
    successors.forEach(link);
    const ordinary = block.successors.length;
    handlers.forEach(link);
    block.handlers = block.successors.length - ordinary;
  }
  return blocks;
}

/** Nearly every flag that is set is never read, and its formula is long. */
function markLiveFlags(blocks: readonly Block[], pieces: readonly Piece[]): void {
  const atStart = new Int32Array(blocks.length);
  for (let changed = true; changed; ) {
    changed = false;
    for (let index = blocks.length - 1; index >= 0; index--) {
      const { instructions, ending } = pieces[index]!;
      let live = 0;
      if (ending !== 'call') for (const next of blocks[index]!.successors) live |= atStart[next.index]!;
      for (let at = instructions.length - 1; at >= 0; at--) {
        const instruction = instructions[at]!;
        instruction.liveFlags |= live;
        live = (live & ~instruction.facts.flagsKilled) | instruction.facts.flagsRead;
      }
      changed ||= live !== atStart[index] && blocks[index]!.predecessors.some((earlier) => earlier.index >= index);
      atStart[index] = live;
    }
  }
}
