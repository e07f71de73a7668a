/** IEEE 754 single and double values, between their bits and JavaScript's numbers. */

interface FloatFormat {
  /** With the implicit bit. */
  readonly precision: number;
  /** Of the least subnormal number. */
  readonly leastExponent: number;
}

const SINGLE: FloatFormat = { precision: 24, leastExponent: -149 };
const DOUBLE: FloatFormat = { precision: 53, leastExponent: -1074 };

const formatOf = (bits: number) => (bits === 32 ? SINGLE : DOUBLE);

const scratch = new DataView(new ArrayBuffer(8));

export function decodeFloat(value: bigint, bits: number): number {
  scratch.setBigUint64(0, value, true);
  return bits === 32 ? scratch.getFloat32(0, true) : scratch.getFloat64(0, true);
}

/** Rounds to nearest. */
export function encodeFloat(value: number, bits: number): bigint {
  if (bits === 32) scratch.setFloat32(0, value, true);
  else scratch.setFloat64(0, value, true);
  return BigInt.asUintN(bits, scratch.getBigUint64(0, true));
}

/** A finite number as `significand * 2 ** exponent`. */
export function decompose(value: number): { significand: bigint; exponent: number } {
  const raw = encodeFloat(Math.abs(value), 64);
  const biased = Number(raw >> 52n);
  const magnitude = BigInt.asUintN(52, raw) | (biased === 0 ? 0n : 1n << 52n);
  return { significand: value < 0 ? -magnitude : magnitude, exponent: Math.max(biased - 1, 0) + DOUBLE.leastExponent };
}

/** `significand * 2 ** exponent`, rounded once. Going through a double would round a single twice. */
export function compose(significand: bigint, exponent: number, bits: number): number {
  if (significand < 0n) return -compose(-significand, exponent, bits);
  const { precision, leastExponent } = formatOf(bits);
  const excess = Math.max(significand.toString(2).length - precision, leastExponent - exponent, 0);
  const kept = significand >> BigInt(excess);
  const [twiceRest, unit] = [BigInt.asUintN(excess, significand) * 2n, 1n << BigInt(excess)];
  const up = twiceRest > unit || (twiceRest === unit && kept % 2n === 1n);
  return Number(up ? kept + 1n : kept) * 2 ** (exponent + excess);
}

/** A NaN in another format: quiet, with its sign and the top of its payload. */
export function convertNan(value: bigint, from: number, to: number): bigint {
  const [fromFraction, toFraction] = [formatOf(from).precision - 1, formatOf(to).precision - 1];
  const payload = BigInt.asUintN(fromFraction, value) << BigInt(toFraction - fromFraction);
  const sign = (value >> BigInt(from - 1)) << BigInt(to - 1);
  return sign | encodeFloat(Number.POSITIVE_INFINITY, to) | (1n << BigInt(toFraction - 1)) | payload;
}
