import type { Rva } from '../../base/address.js';
import type { Register } from '../../isa/ops.js';
import type { Location } from '../form.js';
import { HIGH_HALF, LOW_HALF, WHOLE, widthFor } from '../simplify/demand.js';
import { Evidence } from './evidence.js';
import { inRegister, onStack } from './placement.js';
import type { Returned, Summary } from './summary.js';
import type { Traits } from './traits.js';

/** How many functions deep to look for what a function returns, or leaves on the stack, when it only hands that on. */
const MOST_HOPS = 4;
const MOST_STACK_BYTES = 512;
const KEYS_PER_FUNCTION = 256;

/** The parameters and results of a program's own functions, from their bodies, their callees and their callers. */
export class Signatures {
  private readonly taken = new Map<number, boolean>();
  private readonly evidence = new Map<Rva, Evidence>();
  private readonly results = new Map<number, readonly Location[]>();

  constructor(
    readonly traits: Traits,
    readonly summaryOf: (address: Rva) => Summary,
  ) {}

  /** Whether it has a parameter in this register. It may never use one that comes before one that it does use. */
  takes(address: Rva, register: Register): boolean {
    const keyOf = (owner: Rva, held: Register) => owner * KEYS_PER_FUNCTION + held;
    const answer = this.taken.get(keyOf(address, register));
    if (answer !== undefined) return answer;
    const cameFrom = new Map<number, number | undefined>([[keyOf(address, register), undefined]]);
    for (const key of cameFrom.keys()) {
      const [owner, held] = [Math.floor(key / KEYS_PER_FUNCTION), key % KEYS_PER_FUNCTION];
      const known = this.taken.get(key);
      if (known === false) continue;
      const reach = (next: number) => cameFrom.has(next) || cameFrom.set(next, key);
      if (known || this.usesItself(owner, held)) {
        for (let at: number | undefined = key; at !== undefined; at = cameFrom.get(at)) this.taken.set(at, true);
        return true;
      }
      const { passes } = this.summaryOf(owner);
      const later = this.following(owner, held);
      if (later !== undefined) reach(keyOf(owner, later));
      for (const { from, to, callees } of passes) {
        if (from === held) for (const callee of callees) if (this.traits.isLocal(callee)) reach(keyOf(callee, to));
      }
    }
    for (const key of cameFrom.keys()) this.taken.set(key, false);
    return false;
  }

  parametersOf(address: Rva): Location[] {
    const {
      arguments: integers,
      optionalArguments,
      floatArguments,
      sharesPositions,
    } = this.traits.conventionAt(address);
    const { pointerSize } = this.traits.view.isa;
    const taken = (registers: readonly Register[]) => registers.filter((register) => this.takes(address, register));
    const whole = (register: Register) => inRegister(register, pointerSize * 8);
    const stack = this.stackOf(address);
    const optional = taken(optionalArguments).map(whole);
    if (sharesPositions) {
      const isUsed = (_: Register, index: number) =>
        this.takes(address, integers[index]!) || this.takes(address, floatArguments[index]!);
      const count = stack.length > 0 ? integers.length : integers.findLastIndex(isUsed) + 1;
      const inPosition = (register: Register, index: number) =>
        this.takes(address, floatArguments[index]!) ? this.floatsIn(address, floatArguments[index]!) : whole(register);
      return [...integers.slice(0, count).flatMap(inPosition), ...stack, ...optional];
    }
    const floats = taken(floatArguments).flatMap((register) => this.floatsIn(address, register));
    return integers.length === 0
      ? [...optional, ...stack]
      : [...taken(integers).map(whole), ...stack, ...floats, ...optional];
  }

  /** The parameters in one float register, of which ARM can have two. */
  floatsIn(address: Rva, register: Register): Location[] {
    const demand = this.summaryOf(address).reads.get(register) ?? WHOLE;
    if (demand & WHOLE) return [inRegister(register, 64, true)];
    const isPair = demand & HIGH_HALF && this.traits.conventionAt(address).alignsPairs;
    return isPair
      ? [0, 32].map((low) => inRegister(register, 32, true, low))
      : [inRegister(register, demand & ~LOW_HALF ? 64 : 32, true)];
  }

  /** How many bits of an integer register it uses. */
  widthIn(address: Rva, register: Register): number {
    const { reads, passes, returned } = this.summaryOf(address);
    const isHandedOn =
      passes.some(({ from }) => from === register) ||
      [...returned.values()].some(({ entries }) => entries.includes(register));
    const demand = reads.get(register);
    return Math.min(demand && !isHandedOn ? Math.max(32, widthFor(demand)) : 64, this.traits.view.isa.pointerSize * 8);
  }

  /** Its parameters on the stack: every word up to the last that it reads. */
  stackOf(address: Rva, hops = 0): Location[] {
    const { incoming, tailCallees, variadic } = this.summaryOf(address);
    const word = this.traits.view.isa.pointerSize;
    const { stackArguments } = this.traits.conventionAt(address);
    const handedOn =
      hops < MOST_HOPS
        ? tailCallees
            .slice(0, 2)
            .flatMap((callee) => (this.traits.isLocal(callee) ? this.stackOf(callee, hops + 1) : []))
        : [];
    const ends = [...incoming].map(([offset, size]) => offset + size);
    const popped = stackArguments + (this.traits.popsOf([address]) ?? 0);
    const end =
      variadic?.offset ??
      Math.max(popped, ...ends, ...handedOn.map((at) => (at.kind === 'stack' ? at.offset + at.bits / 8 : 0)));
    const locations: Location[] = [];
    for (let offset = stackArguments; offset < Math.min(end, stackArguments + MOST_STACK_BYTES); ) {
      const size = Math.max(word, incoming.get(offset) ?? 0);
      locations.push(onStack(offset, size * 8));
      offset += size;
    }
    return locations;
  }

  resultsOf(address: Rva, hops = 0): readonly Location[] {
    const key = address * KEYS_PER_FUNCTION + hops;
    const known = this.results.get(key);
    if (known) return known;
    const { results, floatResults } = this.traits.conventionAt(address);
    const { returned } = this.summaryOf(address);
    const evidence = this.evidenceOf(address);
    const ofCallee = ({ callees }: Returned, register: Register) => {
      const callee = callees.find((each) => each !== address);
      const inner =
        callee !== undefined && hops < MOST_HOPS && this.traits.isLocal(callee)
          ? this.resultsOf(callee, hops + 1)
          : undefined;
      return inner && (inner.find((at) => at.kind === 'register' && at.register === register)?.bits ?? 0);
    };
    const gives = (register: Register): boolean => {
      const held = returned.get(register)!;
      const { intent, isOwn, callees, entries, hasJunk } = held;
      if (!isOwn && callees.length === 0 && entries.length === 0) return false;
      const isUsual = register === results[0];
      const isFirst = isUsual || register === floatResults[0];
      const isWhole = !hasJunk && (isUsual || !entries.includes(register));
      if (intent === 'sure' && (isUsual || (isWhole && isFirst))) return true;
      const fate = evidence.fateOf(register);
      if (fate !== 'unknown' || !isWhole) return fate === 'used';
      const inherited = ofCallee(held, register);
      if (inherited === 0 || (inherited !== undefined && !isOwn)) return inherited > 0;
      if (isUsual) return isOwn || callees.length > 0;
      // Where registers are narrow, a pair is common enough to be assumed of a function that nothing is known to call.
      const isPair = this.traits.view.isa.pointerSize === 4 && register === results[1];
      if (isPair && (inherited !== undefined || (!evidence.hasCallers && callees.length === 0))) return true;
      return intent === 'sure' || (intent === 'meant' && (isFirst || isPair));
    };
    const leading = (registers: readonly Register[]) => {
      const count = registers.findIndex((register) => !gives(register));
      return count < 0 ? registers : registers.slice(0, count);
    };
    const isSet = returned.get(results[0]!)!.intent !== 'held';
    const isInherited = floatResults.length > 0 && !returned.get(floatResults[0]!)!.isOwn;
    const floats = leading(
      isSet && isInherited ? floatResults.filter((register) => evidence.fateOf(register) === 'used') : floatResults,
    );
    // Where nothing tells which of the two it means, it gives both.
    const isFloatClear =
      floats.length > 0 &&
      !isSet &&
      ((isInherited && !ofCallee(returned.get(results[0]!)!, results[0]!)) ||
        returned.get(floats[0]!)!.intent === 'sure' ||
        evidence.fateOf(floats[0]!) === 'used');
    const integers = isFloatClear && evidence.fateOf(results[0]!) !== 'used' ? [] : leading(results);
    const bitsIn = (register: Register, isFloat: boolean) => {
      const held = returned.get(register)!;
      const full = isFloat ? 64 : this.traits.view.isa.pointerSize * 8;
      if (integers.length > 1 && !isFloat) return full;
      const inherited = held.callees.length === 0 ? 0 : (held.callees.length === 1 && ofCallee(held, register)) || full;
      return isFloat && held.isOwn ? held.bits : Math.max(isFloat && inherited ? 0 : held.bits, inherited);
    };
    const locations = [
      ...integers.map((register) => inRegister(register, bitsIn(register, false))),
      ...floats.map((register) => inRegister(register, bitsIn(register, true), true)),
    ];
    this.results.set(key, locations);
    return locations;
  }

  private evidenceOf(address: Rva): Evidence {
    if (!this.evidence.has(address)) this.evidence.set(address, new Evidence(this.traits, address));
    return this.evidence.get(address)!;
  }

  private usesItself(address: Rva, register: Register): boolean {
    const { reads, variadic, returned } = this.summaryOf(address);
    const convention = this.traits.conventionAt(address);
    const position = convention.arguments.indexOf(register);
    if (variadic)
      return position >= 0
        ? position < variadic.named
        : convention.floatArguments.includes(register) && reads.has(register);
    if (reads.has(register) || this.evidenceOf(address).isPrepared(register)) return true;
    const isReturned = (at: Location) =>
      at.kind === 'register' && returned.get(at.register)!.entries.includes(register);
    const isOptional = convention.optionalArguments.includes(register);
    return (
      !isOptional &&
      [...returned.values()].some(({ entries }) => entries.includes(register)) &&
      this.resultsOf(address).some(isReturned)
    );
  }

  /** The next register of the same kind, which cannot hold a parameter unless this one does. */
  private following(address: Rva, register: Register): Register | undefined {
    const { arguments: integers, floatArguments, sharesPositions } = this.traits.conventionAt(address);
    const list =
      sharesPositions || this.summaryOf(address).variadic
        ? undefined
        : [integers, floatArguments].find((each) => each.includes(register));
    return list?.[list.indexOf(register) + 1];
  }
}
