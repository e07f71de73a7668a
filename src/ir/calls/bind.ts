/** Chooses each call's arguments among what is offered to it. */
import { readString } from '../../base/read-string.js';
import { formatArguments } from '../../effects/format.js';
import { type CType, pointerTo } from '../../effects/prototype.js';
import type { Register } from '../../isa/ops.js';
import type { Draft, DraftCall } from '../draft.js';
import { byPosition, type Location } from '../form.js';
import { holds } from '../frame/layout.js';
import { loadBefore } from '../frame/promote.js';
import { unwidened, type Value } from '../value.js';
import { floatBits, isJunk, leavesOf, type Offered, offerAt, offerIn } from './offers.js';
import { inRegister, onStack, place, placeParameters, registersOf, targetOf } from './placement.js';
import type { Signatures } from './signatures.js';

const WORD = pointerTo({ kind: 'void' });

/** The calls of functions that have a prototype. */
export function bindLibraryCalls(draft: Draft): boolean {
  const { algebra, convention } = draft;
  for (const call of draft.calls.values()) {
    const { prototype, format, returns } = call.effect ?? {};
    if (!prototype) continue;
    const types = prototype.parameters.map(({ type }) => type);
    let locations = placeParameters(prototype, targetOf(draft));
    if (prototype.variadic) {
      const text = format && textAt(draft, valueAt(draft, call, locations[byPosition(locations)[format.argument]!]!));
      const more = text === undefined ? undefined : formatArguments(text, format!.style);
      // A wrapper of a function such as `open` hands on the one argument that may follow.
      const next = call.isTail && !format ? convention.arguments[locations.length] : undefined;
      const isHandedOn = (register: Register) => register === next;
      const isEager = format !== undefined || (next !== undefined && offerIn(call, next)?.value.op === 'entry');
      locations = more
        ? place([...types, ...more], targetOf(draft), types.length)
        : [...locations, ...guessed(draft, call, locations, isHandedOn, isEager)];
    }
    bind(draft, call, locations);
    // The compiler may rely on this too, and go on with the result where the source has the argument.
    if (returns?.kind === 'argument' && !returns.within) {
      const argument = call.statement.operands[byPosition(locations)[returns.argument]! + 1];
      if (argument)
        algebra.share('result', algebra.pointerBits, convention.results[0]!, call.statement).replacement =
          algebra.resize(argument, algebra.pointerBits);
    }
  }
  return [...draft.calls.values()].some(({ offers }) => !offers);
}

/** All other calls, and the returns. */
export function bindCalls(draft: Draft, signatures: Signatures): void {
  const isParameter = (register: Register) => signatures.takes(draft.address, register);
  for (const call of draft.calls.values()) {
    if (!call.offers) continue;
    const isLocal = call.callees.length > 0 && call.callees.every((callee) => signatures.traits.isLocal(callee));
    const own =
      call.isTail && call.height === 0 && draft.convention.arguments.length === 0
        ? signatures.stackOf(draft.address)
        : [];
    bind(
      draft,
      call,
      isLocal ? declared(draft, call, signatures) : [...own, ...guessed(draft, call, own, isParameter, true)],
    );
  }
  draft.results = draft.returns.length > 0 ? signatures.resultsOf(draft.address) : [];
  for (const handover of draft.returns) {
    handover.statement.operands = draft.results.map((location) =>
      draft.algebra.resize(offerIn(handover, registersOf(location)[0]!)!.value, location.bits),
    );
    handover.offers = undefined;
  }
}

function bind(draft: Draft, call: DraftCall, locations: readonly Location[]): void {
  draft.algebra.site = call.site;
  call.statement.operands = [call.statement.a, ...locations.map((location) => valueAt(draft, call, location))];
  call.locations = locations;
  call.offers = undefined;
}

/** What the callees' own code takes. They are asked only about the offers that leave a doubt. */
function declared(draft: Draft, call: DraftCall, signatures: Signatures): Location[] {
  const { arguments: integers, floatArguments, optionalArguments, sharesPositions } = draft.convention;
  const { callees } = call;
  const first = callees[0]!;
  const { variadic } = signatures.summaryOf(first);
  const isTaken = (register: Register) => callees.some((callee) => signatures.takes(callee, register));
  const isArgument = (register: Register) => {
    const offer = offerIn(call, register);
    // A compiler that knows its callee may set a register for later that the callee leaves alone.
    const isSure =
      offer?.intent === 'sure' &&
      !variadic &&
      (call.isTail || signatures.traits.changedBy(callees, draft.convention).includes(register));
    return offer !== undefined && (isSure || isTaken(register));
  };
  const whole = (register: Register) =>
    inRegister(register, callees.length === 1 ? signatures.widthIn(first, register) : draft.algebra.pointerBits);
  const floats = (register: Register) => signatures.floatsIn(first, register);
  const leading = (registers: readonly Register[]) => registers.slice(0, registers.findLastIndex(isArgument) + 1);
  const stack = callees.map((callee) => signatures.stackOf(callee)).reduce((a, b) => (b.length > a.length ? b : a));
  const optional = optionalArguments.filter((register) => offerIn(call, register) && isTaken(register)).map(whole);
  let named: Location[];
  if (sharesPositions) {
    const count =
      stack.length > 0
        ? integers.length
        : integers.findLastIndex((register, index) => isArgument(register) || isArgument(floatArguments[index]!)) + 1;
    named = [
      ...integers
        .slice(0, count)
        .flatMap((register, index) =>
          isTaken(floatArguments[index]!) ? floats(floatArguments[index]!) : whole(register),
        ),
      ...stack,
    ];
  } else if (integers.length === 0) named = [...optional, ...stack];
  else {
    const registers = variadic ? integers.slice(0, variadic.named) : leading(integers);
    named = [...registers.map(whole), ...stack, ...leading(floatArguments).flatMap(floats), ...optional];
  }
  return variadic ? [...named, ...unnamed(draft, call, named)] : named;
}

/** A variadic function of the program's own mostly takes a format last, and may know directives that `printf` does not. */
function unnamed(draft: Draft, call: DraftCall, named: readonly Location[]): Location[] {
  const last = named.findLast(({ isFloat }) => !isFloat);
  const text = last && textAt(draft, valueAt(draft, call, last));
  const seen = guessed(draft, call, named, () => false, text === undefined);
  if (text === undefined) return seen;
  const types: CType[] =
    formatArguments(text, 'printf') ?? (text.replaceAll('%%', '').match(/%|(?<=%[^a-zA-Z]*)\*/g) ?? []).map(() => WORD);
  const formatted = place(
    [...named.filter(({ isFloat }) => !isFloat).map(() => WORD), ...types],
    targetOf(draft),
    named.length,
  ).slice(named.length);
  const isOffered = (location: Location) =>
    location.kind === 'stack' ? offerAt(call, location.offset) : offerIn(call, location.register);
  return formatted.length >= seen.length && formatted.every(isOffered) ? formatted : seen;
}

/**
 * The arguments after `known` of a callee that says nothing of them: up to the last that is meant for it. If `isEager`,
 * also those after that which the function has set for another purpose, as they may serve both.
 */
function guessed(
  draft: Draft,
  call: DraftCall,
  known: readonly Location[],
  isParameter: (register: Register) => boolean,
  isEager: boolean,
): Location[] {
  const { convention, algebra } = draft;
  const used = known.flatMap(registersOf);
  const word = algebra.pointerBits / 8;
  const isSound = (offer: Offered | undefined): offer is Offered => offer !== undefined && !isJunk(draft, offer.value);
  const isMeant = (offer: Offered | undefined) =>
    offer !== undefined &&
    offer.intent !== 'held' &&
    ((offer.intent === 'sure' && offer.location.kind !== 'stack') || isSound(offer));
  const mayBe = (register: Register) => {
    const offer = offerIn(call, register);
    if (!isSound(offer) || register === call.through) return false;
    return leavesOf(offer.value).every((leaf) => leaf.op !== 'entry' || isParameter(leaf.number));
  };
  const isVariadic = call.effect?.prototype?.variadic || known.length > 0;
  const lastUsed = convention.arguments.findLastIndex((register) => used.includes(register));
  const integers = isVariadic && convention.variadic === 'stack' ? [] : convention.arguments.slice(lastUsed + 1);
  const stack: Location[] = [];
  const start = known.reduce(
    (end, at) => (at.kind === 'stack' ? at.offset + Math.max(word, at.bits / 8) : end),
    convention.stackArguments,
  );
  const isPassed = (offset: number) =>
    offerAt(call, offset) &&
    (call.isTail ||
      isMeant(offerAt(call, offset)) ||
      (convention.alignsPairs && offset % 8 !== 0 && isMeant(offerAt(call, offset + word))));
  for (let offset = start; isPassed(offset); offset += word) stack.push(onStack(offset, algebra.pointerBits));
  let count =
    stack.length > 0 ? integers.length : integers.findLastIndex((register) => isMeant(offerIn(call, register))) + 1;
  while (isEager && count < integers.length && mayBe(integers[count]!)) count++;
  const free = convention.floatArguments.filter((register) => !used.includes(register));
  const float = (register: Register) => {
    const offer = offerIn(call, register);
    return inRegister(register, offer ? floatBits(offer.value) : 64, true);
  };
  const whole = (register: Register) =>
    inRegister(register, Math.max(32, offerIn(call, register)?.value.bits ?? algebra.pointerBits));
  if (convention.sharesPositions) {
    const floats = convention.floatArguments.slice(lastUsed + 1);
    const isFloat = (index: number) =>
      isMeant(offerIn(call, floats[index]!)) && !isMeant(offerIn(call, integers[index]!));
    count = Math.max(count, integers.findLastIndex((_, index) => isFloat(index)) + 1);
    return [
      ...integers.slice(0, count).map((register, index) => (isFloat(index) ? float(floats[index]!) : whole(register))),
      ...stack,
    ];
  }
  const floats = free.slice(0, free.findLastIndex((register) => isMeant(offerIn(call, register))) + 1);
  const objects =
    convention.arguments.length === 0 && known.length === 0
      ? convention.optionalArguments.filter((register) => offerIn(call, register)?.intent === 'sure')
      : [];
  return [...objects.map(whole), ...integers.slice(0, count).map(whole), ...stack, ...floats.map(float)];
}

function valueAt(draft: Draft, call: DraftCall, location: Location): Value {
  const { algebra } = draft;
  const { bits } = location;
  const inOne = (register: Register, width: number) =>
    algebra.resize(offerIn(call, register)?.value ?? algebra.leaf('undefined', width), width);
  if (location.kind === 'pair')
    return algebra.concat(inOne(location.high, bits / 2), inOne(location.register, bits / 2));
  if (location.kind === 'register')
    return algebra.extract(inOne(location.register, location.low + bits), location.low, bits);
  const word = (offset: number) => algebra.resize(wordAt(draft, call, offset), Math.min(bits, algebra.pointerBits));
  const low = word(location.offset);
  return bits > low.bits ? algebra.concat(word(location.offset + low.bits / 8), low) : low;
}

function wordAt(draft: Draft, call: DraftCall, offset: number): Value {
  const { algebra, frame } = draft;
  const at = call.height + offset;
  const offer = offerAt(call, offset);
  if (offer) return offer.value;
  if (frame.objects.some((object) => holds(object, at)))
    return loadBefore(draft, call.statement, at, algebra.pointerBits);
  return call.isTail && at >= 0
    ? algebra.leaf('incoming', algebra.pointerBits, at)
    : algebra.leaf('undefined', algebra.pointerBits);
}

function textAt({ algebra: { view } }: Draft, value: Value): string | undefined {
  const { op, number } = unwidened(value);
  return op === 'address' ? readString(view.image.memory.bytesAt(number))?.text : undefined;
}
