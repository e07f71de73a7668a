/** What a library function does with each of its arguments, and which of its results come from outside. */
import type { Effect, Span } from './effect.js';
import { unboundedScans } from './format.js';
import { type CType, numberedParameters, type Parameter } from './prototype.js';

/** The names of text parameters that say what they are for. */
const NAMED = ['command', 'program', 'path', 'library', 'symbol', 'variable'] as const;

export const USES = [...NAMED, 'argument', 'format', 'destination', 'source', 'size'] as const;

export type Use = (typeof USES)[number];

/** As many as a configuration can name. */
const MOST_ARGUMENTS = 20;

const isText = (type: CType): boolean =>
  type.kind === 'pointer' && type.to.kind === 'integer' && (type.to.name === 'char' || type.to.bits === 'wchar');

function namedUse({ name, type }: Parameter): Use | undefined {
  return isText(type) ? NAMED.find((use) => name === use || name.endsWith(`_${use}`)) : undefined;
}

const lengthsOf = ({ size, limit }: Pick<Span, 'size' | 'limit'>): readonly number[] =>
  typeof size === 'object' ? size.arguments : limit === undefined ? [] : [limit];

/** `format` is the text of the call's format, if that is known. */
export function argumentUse(effect: Effect, position: number, format?: string): Use | undefined {
  const parameters = effect.prototype ? numberedParameters(effect.prototype) : [];
  const uses = parameters.map(namedUse);
  if (uses[position]) return uses[position];
  if (position === effect.format?.argument) return 'format';
  const unnamed = position - (effect.prototype ? parameters.length : (effect.format?.argument ?? 0) + 1);
  const isPassedOn = unnamed >= 0 || position === effect.format?.list;
  if (effect.format && isPassedOn && uses[effect.format.argument] === 'command') return 'command';
  if (uses.includes('program') && (isPassedOn || /^arguments?$/.test(parameters[position]!.name))) return 'argument';
  if (effect.format?.style === 'scanf' && unnamed >= 0)
    return format !== undefined && unboundedScans(format).includes(unnamed) ? 'destination' : undefined;
  return bufferUse(effect, position, parameters);
}

function bufferUse(effect: Effect, position: number, parameters: readonly Parameter[]): Use | undefined {
  const { reads = [], writes = [], transfers = [], returns, input } = effect;
  // A structure or a number has the size of its type, and so is no buffer.
  const holdsBytes = ({ pointer, size }: Span) => {
    const type = parameters[pointer]?.type;
    if (typeof size === 'number' || (!type && effect.format?.style === 'scanf')) return false;
    return !type || isText(type) || (type.kind === 'pointer' && type.to.kind === 'void' && size !== undefined);
  };
  const copies = transfers.filter(({ to, through }) => typeof to === 'number' && !through);
  const filled = writes.filter((span) => holdsBytes(span) && (input || copies.some(({ to }) => to === span.pointer)));
  if (filled.some(({ pointer }) => pointer === position)) return 'destination';
  const sources = copies.filter(({ to, how }) => how !== 'number' && filled.some(({ pointer }) => pointer === to));
  if (sources.some(({ from }) => from === position)) return 'source';
  // `strncat` is limited by what it reads.
  const limited = filled.some((span) => lengthsOf(span).length > 0)
    ? filled
    : reads.filter(({ pointer }) => sources.some(({ from }) => from === pointer));
  const sizes = [...limited, ...(returns?.kind === 'heap' ? [returns] : [])].flatMap(lengthsOf);
  return sizes.includes(position) ? 'size' : undefined;
}

/** Whether some call of the function may have an argument with one of these uses. */
export function hasUse(effect: Effect, uses: ReadonlySet<unknown>): boolean {
  const positions = Array(effect.prototype ? numberedParameters(effect.prototype).length + 1 : MOST_ARGUMENTS).keys();
  return [...positions].some((position) => uses.has(argumentUse(effect, position, '%s')));
}

/** What a function that fills a buffer returns is a count or a status, unless it is a pointer. */
export function returnsInput({ input, prototype, format, writes = [] }: Effect): boolean {
  return input === true && (prototype?.result.kind === 'pointer' || (writes.length === 0 && !format));
}

/** It returns a message in the user's language, with the directives of the one that it was given. */
export function translatedArguments({ returns, transfers = [], input }: Effect): number[] {
  if (returns?.kind !== 'opaque' || input) return [];
  return transfers.flatMap(({ from, to, how }) =>
    to === 'result' && how === 'text' && from !== 'formatted' ? from : [],
  );
}
