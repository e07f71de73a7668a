import { toSigned } from './arithmetic.js';
import { coreOf, type Term } from './terms.js';

/** A 32-bit case below this is taken for unsigned, as a status code or a tag of four letters is. */
const LEAST_SIGNED_CASE = -0x10000;

/**
 * Gives, for an index into a switch's table, the value that the source compares. Compilers subtract the least case
 * first, and rotate the difference if all cases are a power of two apart. `last` is the greatest index.
 */
export function caseValues(index: Term, last: number): (position: number) => number {
  const rotation = rotationOf(coreOf(index));
  const [shifted, stride] = rotation ? [rotation.operand, 2 ** rotation.places] : [index, 1];
  const sum = coreOf(shifted);
  if (sum.kind !== 'binary' || sum.operator !== 'add' || sum.right.kind !== 'constant') return (at) => at * stride;
  const bits = widthOf(shifted);
  const negated = toSigned(sum.right.value, sum.bits);
  const least = bits < 64 ? toSigned(Number(BigInt.asUintN(bits, BigInt(-negated))), bits) : 0 - negated;
  const passesZero = least + last * stride >= 0;
  const isSigned = bits === 64 || passesZero || (bits === 32 ? least >= LEAST_SIGNED_CASE : isSignExtended(sum.left));
  return (at) => least + at * stride + (isSigned ? 0 : 2 ** bits);
}

function rotationOf(term: Term): { operand: Term; places: number } | undefined {
  if (term.kind !== 'binary' || term.operator !== 'ror' || term.right.kind !== 'constant') return undefined;
  // A rotation to the left has a negated count.
  return { operand: term.left, places: term.right.value & (term.bits - 1) };
}

/** The fewest bits that a value passes through on the way from its core. */
function widthOf(term: Term): number {
  if (term === coreOf(term)) return term.bits;
  if (term.kind !== 'binary') return Math.min(term.bits, widthOf((term as Term & { kind: 'extend' }).operand));
  return Math.min(Math.log2((term.right as Term & { kind: 'constant' }).value + 1), widthOf(term.left));
}

function isSignExtended(term: Term): boolean {
  if (term.kind === 'extract') return isSignExtended(term.operand);
  return term.kind === 'extend' && (term.signed || isSignExtended(term.operand));
}
