/** What a prototype says of a function's effect. */
import type { Effect, Span } from './effect.js';
import { type CType, isVaList, numberedParameters, type Parameter, type Prototype, stackWords } from './prototype.js';

/** Of a structure, a `long` or a pointer, at least this many bytes are touched on every platform. */
const LEAST_SIZE = 4;

/** Where more is known: the least size of a structure with pointers of 32 bits, and of 64. */
const STRUCTURES: ReadonlyMap<string, readonly [number, number]> = new Map([
  ['struct timeval', [8, 16]],
  ['struct timespec', [8, 16]],
  ['struct rlimit', [8, 16]],
  ['struct tm', [36, 36]],
  ['struct stat', [88, 128]],
  ['struct rusage', [72, 144]],
  ['struct pollfd', [8, 8]],
  ['struct termios', [36, 36]],
  ['FILETIME', [8, 8]],
  ['SYSTEMTIME', [16, 16]],
]);

/** Objects that only the library looks into, and that it guards itself. */
const HANDLES =
  /^(FILE|DIR|va_list|sem_t|mtx_t|cnd_t|once_flag|pthread_\w+|CRITICAL_SECTION|SRWLOCK|CONDITION_VARIABLE|INIT_ONCE)$/;

/**
 * Fills in what `effect` leaves out. The function reads through each pointer to `const` and writes through each other
 * one, but for a plain `void *`. An array of characters is text with a limit, and any other is touched in full.
 * The pointers of a function with an action are the action's business.
 */
export function withPrototype(effect: Effect, prototype: Prototype): Effect {
  const parameters = numberedParameters(prototype);
  const spans = (constant: boolean) => {
    const found = parameters.flatMap(({ type }, index) =>
      type.kind === 'pointer' && type.constant === constant ? spanOf(parameters, index, type.to) : [],
    );
    return found.length > 0 ? found : undefined;
  };
  const list = parameters.findIndex(({ type }) => isVaList(type));
  const { format, action } = effect;
  const scanned = format?.style === 'scanf' && list < 0 ? [{ pointer: parameters.length }] : undefined;
  const { reads = action ? undefined : spans(true), writes = action ? undefined : (scanned ?? spans(false)) } = effect;
  const formatType = format && parameters[format.argument]?.type;
  return {
    ...effect,
    prototype,
    // Nothing says where the pointers in a list lead.
    ...(format?.style === 'scanf' && list >= 0 && { partial: true }),
    reads,
    writes,
    pops: prototype.stdcall ? stackWords(prototype) : undefined,
    format: format && {
      ...format,
      ...(list >= 0 && { list: format.list ?? list }),
      ...(formatType?.kind === 'pointer' && isWide(formatType.to) && { wide: true }),
    },
  };
}

const isWide = (type: CType) => type.kind === 'integer' && type.bits === 'wchar';

function spanOf(parameters: readonly Parameter[], pointer: number, element: CType): Span[] {
  const { length, nullable } = parameters[pointer]!;
  if (element.kind === 'function' || (element.kind === 'void' && !length)) return [];
  if (element.kind === 'opaque' && HANDLES.test(element.name)) return [];
  const span: Span = { pointer, ...(nullable && { optional: true }) };
  const factors = (length ?? []).flatMap((factor) =>
    typeof factor === 'string' ? parameters.findIndex(({ name }) => name === factor) : [],
  );
  const count = (length ?? []).reduce<number>(
    (product, factor) => (typeof factor === 'number' ? product * factor : product),
    1,
  );
  const isText = isWide(element) || (element.kind === 'integer' && element.name === 'char');
  if (isText && (factors.length > 0 || !length?.length || count > 1))
    return [{ ...span, ...(isWide(element) && { wide: true }), ...(factors.length === 1 && { limit: factors[0] }) }];
  if (length?.length === 0 && element.kind !== 'pointer') return [span];
  const { exact, size, size64 } = sizeOf(element);
  if (factors.length === 0) return [{ ...span, size: count * size, size64: count * size64, least: true }];
  const unit = count * size;
  return [{ ...span, size: { arguments: factors, ...(unit > 1 && { unit }) }, ...(!exact && { least: true }) }];
}

function sizeOf(type: CType): { exact: boolean; size: number; size64: number } {
  const bits = type.kind === 'void' ? 8 : type.kind === 'pointer' ? 'pointer' : 'bits' in type ? type.bits : undefined;
  if (typeof bits === 'number') return { exact: true, size: bits / 8, size64: bits / 8 };
  if (bits === 'wchar') return { exact: false, size: 2, size64: 2 };
  const known = type.kind === 'opaque' ? STRUCTURES.get(type.name) : undefined;
  const [size, size64] = known ?? [LEAST_SIZE, bits === 'pointer' ? 8 : LEAST_SIZE];
  return { exact: false, size, size64 };
}
