import type { Rva } from '../../base/address.js';
import type { Call, Form } from '../../ir/form.js';
import type { Value } from '../../ir/value.js';
import { exactly, joined, sameOffsets, stepsOf, ZERO } from '../paths/offsets.js';
import { type Base, basesOf, NAMES_AN_OBJECT, NO_POINTER } from './arithmetic.js';
import { Evidence } from './evidence.js';
import { type LibraryCall, libraryCallsOf } from './library-call.js';
import { behind, displaced, isNamed, type Place, type Root } from './place.js';
import { valuesOf } from './values.js';

/** What the places of a function's pointers depend on. */
export interface Surroundings {
  readonly pointerBits: number;
  /** It is neither code nor a string constant. */
  holdsData(address: Rva): boolean;
  /** Where a callee's result points, besides at memory of its own. */
  placesOfResult(call: Call, result: Value, pointers: Pointers): readonly Place[];
}

const MOST_PLACES = 16;
const LOADED = { slots: [ZERO], offsets: ZERO };

export const placeOf = (root: Root, value: Value, offset = 0): Place => ({
  root,
  slots: [],
  offsets: exactly(offset),
  way: `${value.id}`,
});

/** Where each value of a function may point. */
export class Pointers {
  readonly values: readonly Value[];
  readonly libraryCalls: ReadonlyMap<Value, LibraryCall>;
  private readonly calls: ReadonlyMap<Value, Call>;
  private readonly places: (readonly Place[] | undefined)[];
  private readonly evidence: Evidence;
  private readonly overfull = new Set<Value>();

  constructor(
    readonly form: Form,
    private readonly around: Surroundings,
  ) {
    this.values = valuesOf(form);
    this.calls = new Map(form.calls.map((call) => [call.statement, call]));
    this.libraryCalls = libraryCallsOf(form.calls);
    this.places = new Array(form.valueLimit).fill(undefined);
    this.evidence = new Evidence(this.values, form.valueLimit, this.libraryCalls);
    this.settle();
  }

  placesOf(value: Value): readonly Place[] {
    return this.places[value.id] ?? [];
  }

  /** It may point at more places than it is given. */
  isOverfull(value: Value): boolean {
    return this.overfull.has(value);
  }

  basesOf(value: Value): Base[] {
    return basesOf(value, (operand) => {
      const places = this.placesOf(operand);
      if (places.some(({ root, slots }) => isNamed(root) && slots.length === 0)) return NAMES_AN_OBJECT;
      if (operand.op === 'address') return NAMES_AN_OBJECT;
      return places.length > 0 ? this.evidence.certaintyOf(operand) : NO_POINTER;
    });
  }

  /** Every cycle has a phi, whose places only grow, and are bounded in number and widened. */
  private settle(): void {
    const { pointerBits } = this.around;
    // Code below 4 GB chooses between addresses in 32 bits.
    const values = this.values.filter(
      ({ bits, op }) => bits === pointerBits || (bits === 32 && (op === 'address' || op === 'phi' || op === 'select')),
    );
    const changedIn = new Int32Array(this.form.valueLimit);
    for (let round = 1, changed = true; changed; round++) {
      changed = false;
      for (const value of values) {
        const inputs = value.op === 'result' ? value.a.operands : value.operands;
        if (round > 2 && inputs.every(({ id }) => changedIn[id]! < round - 1)) continue;
        const places = this.compute(value, inputs, round > 1);
        if (samePlaces(places, this.placesOf(value))) continue;
        this.places[value.id] = places;
        changedIn[value.id] = round;
        changed = true;
      }
    }
  }

  private compute(value: Value, inputs: readonly Value[], widens: boolean): readonly Place[] {
    const found = this.reachedBy(value);
    const places = value.op === 'phi' ? [...this.placesOf(value)] : [];
    for (const place of found) {
      const index = places.findIndex(({ way }) => way === place.way);
      if (index >= 0) places[index] = merged(places[index]!, place, widens && value.op === 'phi');
      else if (places.length < MOST_PLACES) places.push(place);
      else this.overfull.add(value);
    }
    if (places.length > 0 && value.op !== 'result' && inputs.some((input) => this.overfull.has(input)))
      this.overfull.add(value);
    return places;
  }

  private reachedBy(value: Value): readonly Place[] {
    switch (value.op) {
      case 'stack':
        return [placeOf('frame', value, value.number)];
      case 'address':
        return this.around.holdsData(value.number) ? [placeOf('global', value, value.number)] : [];
      case 'entry':
        return [placeOf(this.form.variadic?.registers.includes(value) ? 'rest' : value, value)];
      case 'parameter':
      case 'import':
      case 'allocate':
      case 'incoming':
        return [placeOf(value, value)];
      case 'extract':
        return value.a.op === 'mul' ? [] : [placeOf(value, value)];
      case 'phi':
        return value.operands.flatMap((operand) => this.placesOf(operand));
      case 'load': {
        const places = this.placesOf(value.a).flatMap((place) => behind(place, LOADED, value.id) ?? []);
        return places.length > 0 ? places : [placeOf(value, value)];
      }
      case 'result':
        return this.returnedBy(value);
      default:
        return this.basesOf(value).flatMap((base) =>
          this.placesOf(base.value).map((place) => displaced(place, base.offsets)),
        );
    }
  }

  private returnedBy(result: Value): readonly Place[] {
    const own = placeOf(result, result);
    const [call, known] = [this.calls.get(result.a), this.libraryCalls.get(result.a)];
    if (!known) return call ? [own, ...this.around.placesOfResult(call, result, this)] : [own];
    const { prototype, returns } = known.effect;
    if (prototype && prototype.result.kind !== 'pointer' && !returns) return [];
    const slot = known.returnedSlot;
    if (slot !== undefined)
      return [own, ...this.placesOf(known.arguments[slot]!).flatMap((place) => behind(place, LOADED, result.id) ?? [])];
    const offsets = returns?.kind === 'argument' && returns.within && !returns.atStart ? stepsOf(1) : ZERO;
    const into = known
      .returnsInto(this.libraryCalls.values())
      .flatMap((other) => this.placesOf(other.arguments[known.returnedPosition!]!));
    return into.length > 0 ? into.map((place) => displaced(place, offsets)) : [own];
  }
}

function merged(old: Place, added: Place, widens: boolean): Place {
  const slots = old.slots.map((slot, index) => joined(slot, added.slots[index]!, widens));
  return { ...old, slots, offsets: joined(old.offsets, added.offsets, widens) };
}

function samePlaces(a: readonly Place[], b: readonly Place[]): boolean {
  const isSame = ({ way, offsets, slots }: Place, other: Place) =>
    way === other.way &&
    sameOffsets(offsets, other.offsets) &&
    slots.every((slot, index) => sameOffsets(slot, other.slots[index]!));
  return a.length === b.length && a.every((place, index) => isSame(place, b[index]!));
}
