/** Where a convention puts arguments of known types. */
import type { CType, Prototype } from '../../effects/prototype.js';
import type { Convention } from '../../isa/isa.js';
import type { Register } from '../../isa/ops.js';
import type { Image } from '../../load/image.js';
import type { Draft } from '../draft.js';
import type { Location } from '../form.js';

export interface Target {
  readonly convention: Convention;
  readonly pointerBits: number;
  readonly platform: Image['platform'];
}

export const inRegister = (register: Register, bits: number, isFloat = false, low = 0): Location => ({
  kind: 'register',
  register,
  bits,
  isFloat,
  low,
});

export const onStack = (offset: number, bits: number, isFloat = false): Location => ({
  kind: 'stack',
  offset,
  bits,
  isFloat,
});

export function bitsOf(type: CType, { pointerBits, platform }: Omit<Target, 'convention'>): number {
  if (type.kind !== 'integer' && type.kind !== 'float') return type.kind === 'void' ? 0 : pointerBits;
  if (type.bits === 'pointer') return pointerBits;
  if (type.bits === 'long') return platform === 'windows' ? 32 : pointerBits;
  return type.bits === 'wchar' ? (platform === 'windows' ? 16 : 32) : type.bits;
}

/** `named` is given for a variadic function: how many of the types its prototype lists. */
export function place(types: readonly CType[], target: Target, named?: number): Location[] {
  const { convention, pointerBits } = target;
  const { arguments: integers, floatArguments: floats, sharesPositions, alignsPairs } = convention;
  const word = pointerBits / 8;
  // ARM counts its float registers in halves, and gives a half that it skipped to the next single float.
  const halves = alignsPairs ? floats.flatMap(() => [true, true]) : [];
  let [integer, float, offset] = [0, 0, convention.stackArguments];
  const floatRegister = (bits: number): Location | undefined => {
    if (!alignsPairs) return float < floats.length ? inRegister(floats[float++]!, bits, true) : undefined;
    const half = halves.findIndex((isFree, at) => isFree && (bits === 32 || (at % 2 === 0 && halves[at + 1])));
    if (half < 0) return undefined;
    halves.fill(false, half, half + bits / 32);
    return inRegister(floats[half >> 1]!, bits, true, (half % 2) * 32);
  };
  const integerRegister = (bits: number, isFloat: boolean): Location | undefined => {
    if (bits > pointerBits && alignsPairs) integer += integer % 2;
    const [register, high] = integers.slice(integer);
    integer += Math.ceil(bits / pointerBits);
    if (integer > integers.length) return undefined;
    return bits > pointerBits
      ? { kind: 'pair', register: register!, high: high!, bits, isFloat }
      : inRegister(register!, bits, isFloat);
  };
  return types.map((type, index) => {
    const [bits, isFloat] = [bitsOf(type, target), type.kind === 'float'];
    const isUnnamed = named !== undefined && index >= named;
    const asInteger = convention.variadic === 'integers' && (sharesPositions ? isUnnamed : named !== undefined);
    if (sharesPositions) [integer, float] = [index, index];
    let location: Location | undefined;
    if (!isUnnamed || convention.variadic !== 'stack') {
      location = isFloat && floats.length > 0 && !asInteger ? floatRegister(bits) : integerRegister(bits, isFloat);
    }
    if (location) return location;
    if (bits > pointerBits && alignsPairs) offset += offset % 8;
    offset += Math.ceil(bits / pointerBits) * word;
    return onStack(offset - Math.ceil(bits / pointerBits) * word, bits, isFloat);
  });
}

const placed = new WeakMap<Convention, WeakMap<Prototype, readonly Location[]>>();

/** Where the named parameters of a library function go. */
export function placeParameters(prototype: Prototype, target: Target): readonly Location[] {
  const known = placed.get(target.convention) ?? new WeakMap<Prototype, readonly Location[]>();
  placed.set(target.convention, known);
  if (!known.has(prototype)) {
    const types = prototype.parameters.map(({ type }) => type);
    known.set(prototype, place(types, target, prototype.variadic ? types.length : undefined));
  }
  return known.get(prototype)!;
}

export const targetOf = ({ convention, algebra }: Draft): Target => ({
  convention,
  pointerBits: algebra.pointerBits,
  platform: algebra.view.image.platform,
});

export function registersOf(location: Location): Register[] {
  return location.kind === 'stack'
    ? []
    : location.kind === 'pair'
      ? [location.register, location.high]
      : [location.register];
}
