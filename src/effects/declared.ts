/** What a prototype says of a function's effect. */
import type { Effect, Span } from './effect.js';
import { type CType, isVaList, numberedParameters, type Parameter, type Prototype, stackWords } from './prototype.js';

/** Of a structure, a `long` or a pointer, at least this many bytes are touched on every platform. */
const LEAST_SIZE = 4;

/** Objects that only the library looks into, and that it guards itself. */
const HANDLES =
  /^(FILE|DIR|va_list|sem_t|mtx_t|cnd_t|once_flag|pthread_\w+|CRITICAL_SECTION|SRWLOCK|CONDITION_VARIABLE|INIT_ONCE)$/;

/**
 * Fills in what `effect` leaves out. The function reads through each pointer to `const` and writes through each other
 * one, but for a plain `void *`. An array of characters is text with a limit, and any other is touched in full.
 */
export function withPrototype(effect: Effect, prototype: Prototype): Effect {
  const parameters = numberedParameters(prototype);
  const spans = (constant: boolean) => {
    const found = parameters.flatMap(({ type }, index) =>
      type.kind === 'pointer' && type.constant === constant ? spanOf(parameters, index, type.to) : [],
    );
    return found.length > 0 ? found : undefined;
  };
  const { reads = spans(true), writes = spans(false), format } = effect;
  const list = parameters.findIndex(({ type }) => isVaList(type));
  const formatType = format && parameters[format.argument]?.type;
  return {
    ...effect,
    prototype,
    reads,
    writes,
    pops: prototype.stdcall ? stackWords(prototype) : undefined,
    format: format && {
      ...format,
      ...(list >= 0 && { list }),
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
  if (isWide(element) || (element.kind === 'integer' && element.name === 'char')) {
    return [{ ...span, ...(isWide(element) && { wide: true }), ...(factors.length === 1 && { limit: factors[0] }) }];
  }
  const exact = element.kind === 'void' ? 1 : 'bits' in element && typeof element.bits === 'number' && element.bits / 8;
  const unit = (length ?? []).reduce<number>((a, b) => (typeof b === 'number' ? a * b : a), exact || LEAST_SIZE);
  if (length?.length === 0) return [span];
  return [{ ...span, size: factors.length === 0 ? unit : { arguments: factors, ...(unit > 1 && { unit }) } }];
}
