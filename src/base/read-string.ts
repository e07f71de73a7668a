/** `printk` is UTF-8 after the kernel's two bytes for a log level. */
export type TextEncoding = 'utf-8' | 'utf-16' | 'utf-32' | 'printk';

/** Bell, backspace, tab, line feed, vertical tab, form feed, carriage return and escape, as bits. */
const TEXT_CONTROLS = 0x08003f80;
const MAX_STRING_SIZE = 0x10000;
const MIN_WIDE_LENGTH = 3;
/** Wide text is judged by its first units, of which so many must be ASCII: nearly any numbers are characters. */
const WIDE_SAMPLE = { units: 64, asciiShare: 0.7 };
const KERN_SOH = 1;
const LOG_LEVEL = /[0-7cd]/;

const LAYOUTS = {
  'utf-8': { unit: 1, prefix: 0 },
  'utf-16': { unit: 2, prefix: 0 },
  'utf-32': { unit: 4, prefix: 0 },
  printk: { unit: 1, prefix: 2 },
} as const satisfies Record<TextEncoding, object>;

const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });
const utf16 = new TextDecoder('utf-16le', { ignoreBOM: true });

export interface FoundString {
  readonly encoding: TextEncoding;
  /** With its terminator. */
  readonly size: number;
}

function isTextByte(byte: number): boolean {
  return byte >= 0x20 ? byte !== 0x7f : ((TEXT_CONTROLS >>> byte) & 1) === 1;
}

/** How many bytes from `offset` on could be part of a text. */
export function textLength(bytes: Uint8Array, offset: number): number {
  let end = offset;
  while (end < bytes.length && isTextByte(bytes[end]!)) end++;
  return end - offset;
}

/** How many of the first bytes are text in valid UTF-8. */
export function utf8Length(bytes: Uint8Array): number {
  let end = 0;
  for (let size = 1; size > 0 && end < bytes.length; end += size) size = characterSize(bytes, end);
  return end;
}

/** 0 if no character starts there. */
function characterSize(bytes: Uint8Array, at: number): number {
  const lead = bytes[at]!;
  if (lead < 0x80) return Number(isTextByte(lead));
  const size = Math.clz32(~lead << 24);
  if (size < 2 || size > 4) return 0;
  let point = lead & (0x7f >> size);
  for (let i = 1; i < size; i++) {
    if (!continuesCharacter(bytes[at + i] ?? 0)) return 0;
    point = (point << 6) | (bytes[at + i]! & 0x3f);
  }
  const isShortest = point >= [0x80, 0x800, 0x10000][size - 2]!;
  return isShortest && isCodePoint(point) ? size : 0;
}

export function continuesCharacter(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}

function isCodePoint(point: number): boolean {
  return point <= 0x10ffff && (point < 0xd800 || point > 0xdfff);
}

/** The zero-terminated string that `all` starts with. */
export function measureString(all: Uint8Array): FoundString | undefined {
  const bytes = all.subarray(0, MAX_STRING_SIZE);
  const hasLevel = bytes[0] === KERN_SOH && LOG_LEVEL.test(String.fromCharCode(bytes[1] ?? 0));
  const length = hasLevel ? 1 + utf8Length(bytes.subarray(1)) : utf8Length(bytes);
  if (hasLevel && length > LAYOUTS.printk.prefix && bytes[length] === 0)
    return { encoding: 'printk', size: length + 1 };
  const wide = length <= 2 ? (measureWide(bytes, 'utf-32') ?? measureWide(bytes, 'utf-16')) : undefined;
  return wide ?? (!hasLevel && bytes[length] === 0 ? { encoding: 'utf-8', size: length + 1 } : undefined);
}

function measureWide(bytes: Uint8Array, encoding: 'utf-16' | 'utf-32'): FoundString | undefined {
  const { unit } = LAYOUTS[encoding];
  let [count, ascii] = [0, 0];
  for (; (count + 1) * unit <= bytes.length; count++) {
    const point = unitAt(bytes, count * unit, unit);
    const isMostlyAscii =
      ascii >= Math.max(MIN_WIDE_LENGTH, Math.min(count, WIDE_SAMPLE.units) * WIDE_SAMPLE.asciiShare);
    if (point === 0) return isMostlyAscii ? { encoding, size: (count + 1) * unit } : undefined;
    if (count === WIDE_SAMPLE.units && !isMostlyAscii) break;
    if (point < 0x80 ? !isTextByte(point) : point < 0xa0 || (unit === 4 && !isCodePoint(point))) break;
    if (point < 0x80) ascii++;
  }
  return undefined;
}

function unitAt(bytes: Uint8Array, at: number, unit: number): number {
  let value = 0;
  for (let i = unit - 1; i >= 0; i--) value = value * 256 + bytes[at + i]!;
  return value;
}

/** The size of a string without its terminator, if it has one. */
export function unterminatedSize(bytes: Uint8Array, encoding: TextEncoding): number {
  const { unit } = LAYOUTS[encoding];
  const whole = bytes.length - (bytes.length % unit);
  return whole > 0 && unitAt(bytes, whole - unit, unit) === 0 ? whole - unit : whole;
}

/** The text of a string's bytes, which may end in a terminator. */
export function decodeString(bytes: Uint8Array, encoding: TextEncoding): string {
  const body = bytes.subarray(LAYOUTS[encoding].prefix, unterminatedSize(bytes, encoding));
  if (encoding !== 'utf-32') return (encoding === 'utf-16' ? utf16 : utf8).decode(body);
  const points = Array.from({ length: body.length / 4 }, (_, i) => unitAt(body, 4 * i, 4));
  return points.map((point) => (isCodePoint(point) ? String.fromCodePoint(point) : '\ufffd')).join('');
}

/** The text of the zero-terminated string that `bytes` start with. */
export function readString(bytes: Uint8Array): (FoundString & { readonly text: string }) | undefined {
  const found = measureString(bytes);
  return found && { ...found, text: decodeString(bytes.subarray(0, found.size), found.encoding) };
}
