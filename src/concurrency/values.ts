import { gcd } from '../base/gcd.js';
import { type MemoryObject, NULLABLE, OPEN, OWN, Pointers, type Ref } from './objects.js';

/** An unknown multiple of `step`: an index that has been scaled. */
export class Multiple {
  constructor(readonly step: number) {}
}

/** Undefined is anything. A bigint is a word too wide for a number, which is only ever copied. */
export type Value = undefined | number | bigint | Pointers | Multiple;

const MAX_REFS = 8;
const MAX_FUNCTIONS = 300;
/** More offsets into one variable than this are taken for steps through an array. */
const MAX_OFFSETS = 2;

/** Too many places to be of use. Unlike an unknown value, it stays so whatever it is joined with. */
export const ANYWHERE = new Pointers([], NULLABLE | OPEN);

export function pointerTo(object: MemoryObject, offset = 0, flags = 0): Pointers {
  return new Pointers([{ object, offset, stride: 0 }], flags);
}

export function withFlags(value: Pointers, flags: number): Pointers {
  return (value.flags | flags) === value.flags ? value : new Pointers(value.refs, value.flags | flags);
}

export function refsOf(value: Value): readonly Ref[] {
  return value instanceof Pointers ? value.refs : [];
}

export function multipleOf(step: number): Value {
  return step > 1 && step < 2 ** 31 ? new Multiple(step) : undefined;
}

/** The pointer moved by `delta`, and by an unknown multiple of `stride`. */
export function shift(value: Pointers, delta: number, stride = 0): Pointers {
  if (delta === 0 && stride === 0) return value;
  // Only a table of functions is this large, and nothing is read at an offset from one.
  if (value.refs.length > MAX_REFS || value.refs === ANYWHERE.refs) return ANYWHERE;
  const refs = value.refs.map((ref) =>
    ref.object.origin.kind === 'opaque'
      ? ref
      : { object: ref.object, offset: ref.offset + delta, stride: stride ? gcd(ref.stride, stride) : ref.stride },
  );
  return new Pointers(refs, value.flags);
}

export function sameRef(a: Ref, b: Ref): boolean {
  return a.object === b.object && a.offset === b.offset && a.stride === b.stride;
}

export function keyOfRef({ object, offset, stride }: Ref): string {
  return `${object.id}+${offset}*${stride}`;
}

/** Equal for equal pointers; all other values share one key. */
export function keyOf(value: Value): string {
  return value instanceof Pointers ? `${value.refs.map(keyOfRef).join()}/${value.flags & ~NULLABLE}` : '';
}

/** A value that stands for both; `a` itself if that already does. */
export function join(a: Value, b: Value): Value {
  if (a === b) return a;
  if (a instanceof Pointers)
    return b instanceof Pointers ? joinPointers(a, b) : withFlags(a, b === 0 ? NULLABLE : NULLABLE | OPEN);
  if (b instanceof Pointers) return withFlags(b, a === 0 ? NULLABLE : NULLABLE | OPEN);
  if (a === undefined || b === undefined || typeof a === 'bigint' || typeof b === 'bigint') return undefined;
  const step = gcd(typeof a === 'number' ? a : a.step, typeof b === 'number' ? b : b.step);
  return a instanceof Multiple && a.step === step ? a : multipleOf(step);
}

export function joinPointers(a: Pointers, b: Pointers): Pointers {
  if (a.refs === ANYWHERE.refs || b.refs === ANYWHERE.refs) return a.refs === ANYWHERE.refs ? a : ANYWHERE;
  const own = a.refs.length === 0 ? b.flags : b.refs.length === 0 ? a.flags : a.flags & b.flags;
  const flags = ((a.flags | b.flags) & ~OWN) | (own & OWN);
  let { refs } = a;
  for (const ref of b.refs === refs ? [] : b.refs) {
    if (refs.some((known) => covers(known, ref))) continue;
    const larger = addRef(refs, ref);
    if (larger.length !== refs.length || !refs.some((known) => sameRef(known, larger.at(-1)!))) refs = larger;
  }
  if (refs.length > MAX_REFS && (refs.length > MAX_FUNCTIONS || (refs !== a.refs && !refs.every(isFunction))))
    return ANYWHERE;
  return refs === a.refs && flags === a.flags ? a : new Pointers(refs, flags);
}

/** A strided ref reaches both ways within its variable, so that a pointer which steps down settles too. */
function covers(known: Ref, ref: Ref): boolean {
  if (known.object !== ref.object) return false;
  if (known.stride === 0 || known.offset === ref.offset)
    return known.offset === ref.offset && ref.stride % (known.stride || Infinity) === 0;
  return (
    ref.stride % known.stride === 0 && (ref.offset - known.offset) % known.stride === 0 && inOneVariable(known, ref)
  );
}

function addRef(refs: readonly Ref[], ref: Ref): Ref[] {
  if (isFunction(ref)) return [...refs, ref];
  const kin = refs.filter((known) => known.object === ref.object && inOneVariable(known, ref));
  if (kin.length === 0 || (kin.length < MAX_OFFSETS && ref.stride === 0 && kin[0]!.stride === 0)) return [...refs, ref];
  const offset = Math.min(ref.offset, ...kin.map((known) => known.offset));
  const stride = [...kin, ref].reduce((all, known) => gcd(gcd(all, known.stride), known.offset - offset), 0);
  return [...refs.filter((known) => !kin.includes(known)), { object: ref.object, offset, stride }];
}

function inOneVariable(a: Ref, b: Ref): boolean {
  const { origin } = a.object;
  if (origin.kind !== 'image') return true;
  if (isFunction(a) || isFunction(b)) return false;
  // A pointer that steps through an array ends up just past it.
  const [low, high] = a.offset < b.offset ? [a, b] : [b, a];
  const item = origin.unit.dataAt(low.offset);
  return (
    !item ||
    high.offset < item.address + item.size ||
    (low.stride > 0 && high.stride > 0 && high.offset - low.offset <= low.stride)
  );
}

export function isFunction({ object: { origin }, offset, stride }: Ref): boolean {
  return stride === 0 && origin.kind === 'image' && origin.unit.procedureAt(offset) !== undefined;
}
