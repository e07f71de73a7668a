/** The arguments that the format strings of `printf` and `scanf` consume. */
import { type CType, pointerTo } from './prototype.js';
import { NAMED_TYPES } from './type-names.js';

export type FormatStyle = 'printf' | 'scanf';

const LENGTH = '(?<length>hh|ll|I64|I32|wf?\\d+|[hlLqjzZtIw])?';
const DIRECTIVES: Readonly<Record<FormatStyle, RegExp>> = {
  printf: new RegExp(
    `%(?:(?<position>\\d+)\\$)?[-+ #0']*(?<width>\\*(?:\\d+\\$)?|\\d+)?(?:\\.(?<precision>\\*(?:\\d+\\$)?|\\d*))?${LENGTH}(?<conversion>[^]?)`,
    'g',
  ),
  scanf: new RegExp(
    `%(?:(?<position>\\d+)\\$)?'?(?<skipped>\\*)?'?(?<width>\\d*)(?<allocates>m)?${LENGTH}(?<conversion>\\[(?:\\^[^]|[^^])[^\\]]*\\]|[^]?)`,
    'g',
  ),
};

/** The signed and the unsigned type, by length modifier. */
const INTEGERS: ReadonlyMap<string, readonly string[]> = new Map(
  Object.entries({
    '': ['int', 'unsigned int'],
    'hh w8 wf8': ['signed char', 'unsigned char'],
    'h w16': ['short', 'unsigned short'],
    'I32 w32': ['int32_t', 'uint32_t'],
    'l wf16 wf32': ['long', 'unsigned long'],
    'll q L': ['long long', 'unsigned long long'],
    'I64 w64 wf64': ['int64_t', 'uint64_t'],
    j: ['intmax_t', 'uintmax_t'],
    'z Z': ['ssize_t', 'size_t'],
    't I': ['ptrdiff_t', 'size_t'],
  }).flatMap(([lengths, types]) => lengths.split(' ').map((length) => [length, types] as const)),
);

const named = (name: string) => NAMED_TYPES.get(name)!;

/**
 * The types of the arguments after the format, in order. `%s` gives a pointer to constant text in `printf`; every
 * other pointer but `%p` is written through. Undefined if a directive is unknown, or positions leave an argument out.
 */
export function formatArguments(text: string, style: FormatStyle): CType[] | undefined {
  const inOrder: CType[] = [];
  const byPosition = new Map<number, CType>();
  const consume = (type: CType, position: string | undefined) =>
    position ? byPosition.set(Number(position) - 1, type) : inOrder.push(type);
  for (const { groups } of text.matchAll(DIRECTIVES[style])) {
    const { position, width, precision, skipped, allocates, length = '', conversion = '' } = groups!;
    for (const bound of [width, precision]) if (bound?.startsWith('*')) consume(named('int'), bound.slice(1, -1));
    // `%m` prints the text for `errno`.
    if (conversion === '%' || (conversion === 'm' && style === 'printf')) continue;
    const type = style === 'printf' ? printed(conversion, length) : scanned(conversion, length);
    if (!type) return undefined;
    if (!skipped) consume(allocates ? pointerTo(type) : type, position);
  }
  if (byPosition.size === 0) return inOrder;
  const positioned = Array.from({ length: byPosition.size }, (_, index) => byPosition.get(index));
  return inOrder.length === 0 && positioned.every((type) => type !== undefined) ? positioned : undefined;
}

/** Which of the arguments after a `scanf` format get text of any length. */
export function unboundedScans(text: string): number[] {
  const stored = [...text.matchAll(DIRECTIVES.scanf)].filter(
    ({ groups }) => !groups!.skipped && groups!.conversion !== '%',
  );
  return stored.flatMap(({ groups }, index) => {
    const { position, width, allocates, conversion = '' } = groups!;
    return !width && !allocates && /^[sS[]/.test(conversion) ? (position ? Number(position) - 1 : index) : [];
  });
}

function printed(conversion: string, length: string): CType | undefined {
  if (conversion === 'n') return scanned(conversion, length);
  const type = converted(conversion, length);
  if (!type) return undefined;
  if (/^[sS]$/.test(conversion)) return pointerTo(type, true);
  // Narrow arguments are promoted.
  if (type.kind === 'float' && type.bits === 32) return named('double');
  if (type.kind === 'integer' && type.bits === 'wchar') return named('unsigned int');
  return type.kind === 'integer' && (type.bits === 8 || type.bits === 16) ? named('int') : type;
}

function scanned(conversion: string, length: string): CType | undefined {
  const type = converted(/^\[./s.test(conversion) ? 's' : conversion, length);
  return type && pointerTo(type);
}

/** The type of the number, or of each character. */
function converted(conversion: string, length: string): CType | undefined {
  if (/^[dinouxXbB]$/.test(conversion)) {
    const name = INTEGERS.get(length)?.['din'.includes(conversion) ? 0 : 1];
    return name === undefined ? undefined : named(name);
  }
  if (/^[aefg]$/i.test(conversion) && /^(l|L|)$/.test(length))
    return named(length === 'L' ? 'long double' : length === 'l' ? 'double' : 'float');
  if (/^[cs]$/i.test(conversion) && /^[lwh]?$/.test(length))
    return named(length === 'h' || (length === '' && /[cs]/.test(conversion)) ? 'char' : 'wchar_t');
  return conversion === 'p' && length === '' ? pointerTo(named('void')) : undefined;
}
