import type { Effect } from '../../effects/effect.js';
import type { Register } from '../../isa/ops.js';
import { inRegister, placeParameters, registersOf, targetOf } from '../calls/placement.js';
import type { Traits } from '../calls/traits.js';
import { type Draft, type DraftCall, type Handover, isAllocated } from '../draft.js';
import type { Block } from '../form.js';
import { unlink } from '../graph/blocks.js';
import type { Value } from '../value.js';
import type { Operations } from './operations.js';
import type { Piece } from './pieces.js';
import { Definition, intentOf, Origin } from './variables.js';

/** How many instructions after a call may come before the one that takes its arguments off the stack. */
const CLEANUP_DISTANCE = 4;

const WORD = 4;

type Offered = readonly [register: Register, definition: Definition];

/** Makes the call, if there is one, and the exit that end a piece. */
export class Endings {
  private readonly offers = new Map<Handover, readonly Offered[]>();
  private readonly argumentRegisters: readonly Register[];
  private readonly resultRegisters: readonly Register[];
  /** The bytes that a call pushes. */
  private readonly returnAddress: number;

  constructor(
    private readonly draft: Draft,
    private readonly traits: Traits,
    private readonly operations: Operations,
    private readonly hasFloats: boolean,
  ) {
    const { convention } = draft;
    this.argumentRegisters = [...convention.arguments, ...convention.optionalArguments, ...convention.floatArguments];
    this.returnAddress = convention.linkRegister === null ? draft.algebra.pointerBits / 8 : 0;
    this.resultRegisters = [...convention.results, ...convention.floatResults];
  }

  end(piece: Piece, block: Block): void {
    const { operations } = this;
    const { algebra, limits } = this.draft;
    const target = operations.target ?? algebra.leaf('undefined', algebra.pointerBits);
    const ways = block.successors.length - block.handlers;
    if (piece.ending === 'call') this.call(piece, target);
    if (piece.ending === 'tail' || (piece.ending === 'unresolved' && operations.stack.height === 0)) {
      const pops = this.call(piece, target);
      const returns =
        piece.callees.length === 0 || piece.callees.some((callee) => this.traits.source.functionAt(callee)?.mayReturn);
      if (returns) this.leave(pops !== undefined);
      else operations.emit('stop', 0, []);
    } else if (piece.ending === 'return') {
      const { shape, first } = piece.instructions.at(-1)!;
      const popped = this.returnAddress > 0 && shape.fields[0]?.role === 'immediate' ? Number(first) : 0;
      const { height } = operations.stack;
      if (height !== this.returnAddress + popped && !isAllocated(height)) operations.stack.lose();
      this.leave(true);
    } else if (piece.ending === 'unresolved') {
      // The head of a PLT goes to the loader, which is none of the program's code.
      const isStub = algebra.view.sectionAt(piece.instructions.at(-1)!.address)?.role === 'stubs';
      if (!isStub) limits.add('it jumps to an address that is not known');
      operations.emit('lost', 0, [target]);
    } else if (piece.ending === 'switch') operations.emit('switch', 0, [target]);
    else if (piece.ending === 'branch' && ways === 2 && !this.skipProbes(block))
      operations.emit('branch', 0, [operations.condition!]);
    else operations.emit(ways === 0 ? 'stop' : 'jump', 0, []);
  }

  /** Call it once all reads are known. */
  finish(): void {
    const { floatArguments, floatResults } = this.draft.convention;
    for (const [handover, offers] of this.offers) {
      handover.offers = offers.map(([register, definition]) => ({
        location: inRegister(
          register,
          definition.value.bits,
          floatArguments.includes(register) || floatResults.includes(register),
        ),
        intent: intentOf(definition, handover.statement.block),
      }));
    }
  }

  /** A loop that touches each page of a large frame ends with the stack pointer at the address that it compares with. */
  private skipProbes(block: Block): boolean {
    const { condition, stack } = this.operations;
    const test = condition!.op === 'not' ? condition!.a : condition!;
    if (test.op !== 'eq' || test.a.op !== 'stack' || test.b.op !== 'stack' || !block.successors.includes(block))
      return false;
    stack.move(Math.min(test.a.number, test.b.number) - stack.height);
    unlink(block, block);
    return true;
  }

  private leave(isHeightKnown: boolean): void {
    const { operations, draft } = this;
    const none = new Definition(draft.algebra.leaf('undefined', draft.algebra.pointerBits), -1, false);
    const offers = this.resultRegisters.map(
      (register): Offered => [register, this.holds(register, true) ? operations.registers.peek(register) : none],
    );
    const handover = {
      statement: operations.emit(
        'return',
        0,
        offers.map(([, { value }]) => value),
      ),
      offers: undefined,
    };
    this.offers.set(handover, offers);
    draft.returns.push(handover);
    if (isHeightKnown && !isAllocated(operations.stack.height)) draft.frame.deltas.add(operations.stack.height);
  }

  /** Returns what the callee is known to take off the stack. */
  private call(piece: Piece, target: Value): number | undefined {
    const { operations, traits, draft } = this;
    const { algebra, convention } = draft;
    const { registers, stack } = operations;
    const { callees, site } = piece;
    const { returnAddress } = this;
    operations.pushed = undefined;
    const after = piece.successors[0]?.instructions ?? [];
    // A probe of the stack, as `__chkstk` is, changes nothing, and its caller goes on to make the room.
    const isProbe = after[0]?.facts.stack === 'allocate' && callees.length === 1 && piece.ending === 'call';
    if (isProbe || traits.allocates(callees)) {
      stack.move(returnAddress);
      const size = isProbe ? undefined : operations.read(convention.results[0]!, algebra.pointerBits);
      if (size) stack.set(algebra.binary('sub', algebra.stack(stack.height), size), piece.instructions.at(-1)!);
      return 0;
    }
    const effect = traits.effectOf(callees);
    const offers = this.offersTo(effect);
    const last = piece.instructions.at(-1)?.shape.ops.at(-1);
    const through =
      last && 'target' in last && typeof last.target === 'object' && last.target.kind === 'register'
        ? last.target.register
        : undefined;
    const known = callees.length === 1 && target.op === 'undefined' ? algebra.address(callees[0]!) : target;
    const statement = operations.emit('call', 0, [known, ...offers.map(([, { value }]) => value)]);
    const isTail = piece.ending !== 'call';
    const call: DraftCall = {
      statement,
      site,
      isTail,
      callees,
      effect,
      locations: [],
      results: [],
      offers: undefined,
      height: stack.height,
      through,
    };
    this.offers.set(call, offers);
    draft.calls.set(statement, call);
    const { isa } = algebra.view;
    const results = new Origin((register) =>
      algebra.share('result', isa.registers[register]!.bits, register, statement),
    );
    for (const [register, definition] of offers) if (definition.isPlain) registers.spend(register, definition);
    registers.overwrite(traits.changedBy(callees, convention), results);
    const pops = traits.popsOf(callees);
    stack.move(returnAddress + (pops ?? (isTail ? 0 : this.guessPops(after))));
    stack.pushed = 0;
    return pops;
  }

  /** On 32-bit Windows, an unknown callee takes its arguments off the stack unless the caller is seen to. */
  private guessPops(after: Piece['instructions']): number {
    const next = after.slice(0, CLEANUP_DISTANCE).find(({ facts }) => facts.stack !== undefined);
    const { pushed, height } = this.operations.stack;
    if (next?.facts.stack === 'grow' && pushed === 0) return Number(next.first);
    const isScratch =
      next?.facts.stack === 'pop' &&
      next.shape.flow === 'next' &&
      !next.facts.writes.some((register) => this.draft.convention.preserved.includes(register));
    const freed = after.reduce(
      (sum, { facts, first, shape }) =>
        sum + (facts.stack === 'shrink' ? Number(first) : facts.stack === 'pop' && shape.flow === 'next' ? WORD : 0),
      0,
    );
    // Before a return, the height tells whether the arguments are among what the caller frees.
    const isCleanup =
      after.at(-1)?.shape.flow === 'return' ? height + WORD + freed === 0 : isScratch || next?.facts.stack === 'shrink';
    return isCleanup ? 0 : pushed;
  }

  private offersTo(effect: Effect | undefined): Offered[] {
    const { registers } = this.operations;
    const { convention } = this.draft;
    const { prototype } = effect ?? {};
    const named = prototype ? placeParameters(prototype, targetOf(this.draft)).flatMap(registersOf) : [];
    const offers: Offered[] = [];
    for (const register of prototype && !prototype.variadic ? new Set(named) : this.argumentRegisters) {
      const isNamed = named.includes(register);
      if (isNamed) registers.read(register);
      if (
        isNamed ||
        this.holds(
          register,
          register === convention.floatResults[0] ||
            (register === convention.results[1] && register === convention.arguments[1]),
        )
      )
        offers.push([register, registers.peek(register)]);
    }
    return offers;
  }

  /** Whether a register may hold more than leftovers. To ask for those would take phis all the way up the function. */
  private holds(register: Register, mayBeResult: boolean): boolean {
    const { registers } = this.operations;
    const { results, floatResults } = this.draft.convention;
    const isUsual =
      register === results[0] || (mayBeResult && register === results[1] && this.draft.algebra.pointerBits === 32);
    if (isUsual || (this.hasFloats && register === floatResults[0])) return true;
    return registers.isSet(register) || registers.isUntouched(register, mayBeResult);
  }
}
