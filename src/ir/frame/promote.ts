import { floorIndex } from '../../base/search.js';
import { BY_ITSELF, changesByHeader, type Definition, intentOf, Origin, Variables } from '../build/variables.js';
import { onStack, placeParameters, targetOf } from '../calls/placement.js';
import type { Draft, DraftCall } from '../draft.js';
import type { Local } from '../form.js';
import type { Value } from '../value.js';
import { layOut } from './layout.js';
import { type Access, survey } from './survey.js';
import { findVariadic } from './variadic.js';

/** Accesses times blocks. Beyond it the slots stay in memory. */
const MOST_CELLS = 100_000_000;
const MOST_STACK_ARGUMENTS = 64;

/** Makes variables of the stack slots that nothing points at, and offers each call the slots above its stack pointer. */
export function promoteSlots(draft: Draft): void {
  const { frame, algebra, convention } = draft;
  const found = survey(draft);
  const fillers = noteSavedRegisters(draft, found.accesses);
  frame.objects = layOut(draft, found, findVariadic(draft, found));
  const isInMemory = ({ offset, end }: Access) => !frame.barriers.has(offset) && overlaps(frame.objects, offset, end);
  let slots = found.accesses.filter((access) => !isInMemory(access) && !fillers.includes(access));
  const isGo = convention === algebra.view.isa.variants['go-stack'];
  if (isGo || slots.length * draft.blocks.length > MOST_CELLS) {
    draft.limits.add(
      isGo
        ? "Go's arguments and results on the stack are not followed"
        : 'its frame is too large, so arguments on the stack are not followed',
    );
    const [first, last] = [found.accesses[0], found.accesses.at(-1)];
    const offset = Math.min(first?.offset ?? 0, frame.objects[0]?.offset ?? 0);
    frame.objects = [{ name: 'frame', offset, size: Math.max(last?.end ?? 0, 0) - offset, isExact: false }];
    slots = [];
  }
  for (const filler of fillers) filler.statement.replacement = algebra.leaf('undefined', 0);
  new Promotion(draft, slots).run();
}

/** Promotes what only seemed to be in memory, once calls have given back what they do not take. */
export function promoteMore(draft: Draft): boolean {
  const { frame } = draft;
  if (frame.objects.length === 0 || frame.objects[0]!.name === 'frame') return false;
  const found = survey(draft);
  const before = frame.objects;
  const saved = frame.variadic
    ? before.flatMap(({ offset }) => (found.escapes.some((other) => other.offset === offset) ? [] : offset))
    : [];
  frame.objects = layOut(draft, found, saved);
  const slots = found.accesses.filter(({ offset, end }) => !overlaps(frame.objects, offset, end));
  if (slots.length > 0) new Promotion(draft, slots, false).run();
  const { anchors } = draft.algebra;

  for (const { offset, indexes } of found.escapes) {
    if (!anchors.has(offset)) continue;
    const base = draft.algebra.stack(offset);
    for (const index of indexes)
      draft.algebra.share('add', base.bits, 0, index, base).replacement = draft.algebra.binary('add', index, base);
  }
  return slots.length > 0 || anchors.size > 0;
}

const overlaps = (objects: readonly Local[], offset: number, end: number) =>
  objects.some((object) => object.offset < end && offset < object.offset + object.size);

/** Returns the stores of other registers that are pushed along with saved ones, which only make room. */
function noteSavedRegisters({ frame, convention }: Draft, accesses: readonly Access[]): Access[] {
  const stores = accesses.filter(({ statement }) => statement.op === 'store' && statement.b.op === 'entry');
  const isSaved = ({ statement: { b } }: Access) =>
    convention.preserved.includes(b.number) || b.number === convention.linkRegister;
  const saves = stores.filter(isSaved);
  for (const { offset } of saves) frame.barriers.add(offset);
  if (convention.linkRegister === null) frame.barriers.add(0);
  return stores.filter(
    (store) => !isSaved(store) && saves.some(({ statement }) => statement.site === store.statement.site),
  );
}

/** Slots are cut wherever an access starts or ends, and each piece is a variable. */
class Promotion {
  private readonly starts: number[] = [];
  private readonly ends: number[] = [];
  private readonly variables: Variables;
  private readonly promoted: ReadonlySet<Value>;
  private readonly word: number;

  constructor(
    private readonly draft: Draft,
    slots: readonly Access[],
    private readonly makesOffers = true,
  ) {
    const { algebra } = draft;
    const cuts = [...new Set(slots.flatMap(({ offset, end }) => [offset, end]))].sort((a, b) => a - b);
    let [next, covered] = [0, Number.NEGATIVE_INFINITY];
    for (const [index, cut] of cuts.entries()) {
      for (; next < slots.length && slots[next]!.offset <= cut; next++) covered = Math.max(covered, slots[next]!.end);
      if (covered <= cut) continue;
      this.starts.push(cut);
      this.ends.push(cuts[index + 1]!);
    }
    const widths = this.starts.map((start, piece) => 8 * (this.ends[piece]! - start));
    this.variables = new Variables(
      algebra,
      widths,
      new Origin((piece) => this.initial(this.starts[piece]!, widths[piece]!)),
    );
    this.promoted = new Set(slots.map(({ statement }) => statement));
    this.word = algebra.pointerBits / 8;
  }

  run(): void {
    const { draft, variables, promoted } = this;
    const { algebra, blocks } = draft;
    const changes = changesByHeader(draft, this.starts.length, (index, changed) => {
      for (const statement of blocks[index]!.statements) {
        if (statement.op === 'store' && promoted.has(statement))
          changed.fill(BY_ITSELF, ...this.piecesOf(statement.a.number, statement.b.bits));
      }
    });
    const offers: [DraftCall, number, Definition | undefined][] = [];
    const removed = algebra.leaf('undefined', 0);
    if (this.makesOffers) this.storeIncoming();
    for (const block of blocks) {
      variables.enter(block, changes.get(block.index));
      for (const statement of block.statements.slice()) {
        algebra.site = statement.site;
        if (statement.op === 'call' && this.makesOffers) this.offer(draft.calls.get(statement)!, offers);
        if (!promoted.has(statement)) continue;
        if (statement.op === 'store') this.write(statement.a.number, statement.b.replacement ?? statement.b);
        statement.replacement = statement.op === 'load' ? this.read(statement.a.number, statement.bits, true) : removed;
      }
    }
    variables.finish();
    for (const [{ offers: list, statement }, offset, definition] of offers) {
      list!.push({
        location: onStack(offset, algebra.pointerBits),
        intent: definition ? intentOf(definition, statement.block) : 'held',
      });
    }
  }

  private initial(offset: number, bits: number): Value {
    return offset >= 0 ? this.draft.algebra.leaf('incoming', bits, offset) : this.draft.algebra.leaf('undefined', bits);
  }

  /** A parameter on the stack whose address is taken is a value that is stored there. */
  private storeIncoming(): void {
    const { algebra, frame, blocks, convention } = this.draft;
    algebra.site = this.draft.address;
    for (const { offset, size } of frame.objects) {
      if (offset < convention.stackArguments || offset >= (frame.variadic?.offset ?? Number.POSITIVE_INFINITY))
        continue;
      const end = offset + (frame.variables.length > 0 ? Math.min(size, MOST_STACK_ARGUMENTS * this.word) : this.word);
      for (let at = offset; at < end; at += this.word) {
        blocks[0]!.statements.unshift(
          algebra.pinned('store', 0, [algebra.stack(at), this.initial(at, algebra.pointerBits)], 0),
        );
      }
    }
  }

  /** The first of the pieces that overlap some bytes, and the one after the last. */
  private piecesOf(offset: number, bits: number): [number, number] {
    return [floorIndex(this.ends, offset) + 1, floorIndex(this.starts, offset + bits / 8 - 1) + 1];
  }

  private write(offset: number, value: Value): void {
    const [first, end] = this.piecesOf(offset, value.bits);
    for (let piece = first; piece < end; piece++) {
      const start = this.starts[piece]!;
      this.variables.write(
        piece,
        this.draft.algebra.extract(value, 8 * (start - offset), 8 * (this.ends[piece]! - start)),
        true,
      );
    }
  }

  private read(offset: number, bits: number, counts: boolean, isArgument = false): Value {
    const { algebra } = this.draft;
    const end = offset + bits / 8;
    let value: Value | undefined;
    for (let [at, [piece]] = [offset, this.piecesOf(offset, bits)]; at < end; ) {
      const start = this.starts[piece] ?? end;
      const to = Math.min(end, start > at ? start : this.ends[piece]!);
      const whole = start > at ? undefined : counts ? this.variables.read(piece++) : this.variables.peek(piece++).value;
      const next = whole ? algebra.extract(whole, 8 * (at - start), 8 * (to - at)) : this.initial(at, 8 * (to - at));
      // An argument may fill only the low part of its slot.
      if (value && next.op === 'undefined' && to === end && isArgument) break;
      [value, at] = [value ? algebra.concat(next, value) : next, to];
    }
    return value!;
  }

  private offer(call: DraftCall, offers: [DraftCall, number, Definition | undefined][]): void {
    const { draft, variables, word } = this;
    const { algebra, convention, frame } = draft;
    const { statement, height, effect, isTail } = call;
    const { prototype } = effect ?? {};
    const named = (prototype ? placeParameters(prototype, targetOf(draft)) : []).reduce(
      (end, at) => (at.kind === 'stack' ? at.offset + at.bits / 8 : end),
      0,
    );
    const isOffered = (register: number | undefined) =>
      call.offers!.some(({ location }) => location.kind === 'register' && location.register === register);
    const mayOverflow =
      convention.arguments.length === 0 ||
      convention.variadic === 'stack' ||
      isOffered(convention.arguments.at(-1)) ||
      isOffered(convention.floatArguments.at(-1)) ||
      (convention.alignsPairs && isOffered(convention.arguments.at(-2)));
    const isOpen = mayOverflow && (!prototype || prototype.variadic);
    if (!isOpen && named === 0) return;
    const lastSet = isTail ? this.starts.findLast((start, piece) => start >= 0 && variables.isSet(piece)) : undefined;
    const holdsArgument = (at: number) => {
      const [piece, end] = this.piecesOf(at, algebra.pointerBits);
      return piece < end && variables.isSet(piece) && !frame.barriers.has(at) && (at < 0 || isTail);
    };
    for (let count = 0; count < MOST_STACK_ARGUMENTS; count++) {
      const offset = convention.stackArguments + count * word;
      const at = height + offset;
      const [piece] = this.piecesOf(at, algebra.pointerBits);
      const isSet = holdsArgument(at);
      // A 64-bit argument may leave a word free before it.
      const isGap = convention.alignsPairs && offset % 8 !== 0 && holdsArgument(at + word);
      if (offset >= named && !(isOpen && (isSet || isGap || (lastSet !== undefined && at <= lastSet)))) break;
      const definition = isSet ? variables.peek(piece) : undefined;
      statement.operands.push(
        overlaps(frame.objects, at, at + word)
          ? loadBefore(draft, statement, at, algebra.pointerBits)
          : this.read(at, algebra.pointerBits, offset < named, true),
      );
      offers.push([call, offset, definition]);
      if (definition && this.ends[piece]! <= at + word) variables.spend(piece, definition);
    }
  }
}

/** Reads an argument that lies in memory, as a structure that is passed by value does. */
export function loadBefore({ algebra, blocks }: Draft, call: Value, offset: number, bits: number): Value {
  const { statements } = blocks[call.block]!;
  const load = algebra.pinned('load', bits, [algebra.stack(offset)], call.block);
  statements.splice(statements.indexOf(call), 0, load);
  return load;
}
