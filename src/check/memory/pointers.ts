/** How pointers keep their origin through arithmetic, and where the regions lie. */
import type { Rva } from '../../base/address.js';
import type { BinaryOperator } from '../../isa/ops.js';
import type { Path } from '../search/path.js';
import { type Anchored, constantOf, isAnchored, type Origin, offsetOf, originOf, type Term } from '../solve/term.js';
import type { Subject } from '../subject.js';

/** A mask that clears no more than this aligns a pointer. */
const LARGEST_ALIGNMENT = 4096;

const LAYOUTS = {
  4: { stack: 0xbff0_0000n, heap: 0x9000_0000n, blockSpacing: 0x4_0000n },
  8: { stack: 0x7ffd_0000_0000n, heap: 0x6000_0000_0000n, blockSpacing: 0x1_0000_0000n },
} as const;

/** The stack pointer at the entry. It is aligned as a call leaves it. */
export function stackBase({ isa }: Subject): bigint {
  return LAYOUTS[isa.pointerSize].stack - BigInt(isa.convention.linkRegister === null ? isa.pointerSize : 0);
}

export function blockBase({ isa }: Subject, block: number): bigint {
  const { heap, blockSpacing } = LAYOUTS[isa.pointerSize];
  return heap + blockSpacing * BigInt(block);
}

export function anchored(region: Anchored['region'], anchor: number): Anchored {
  return { region, anchor, hold: 'literal', movedBy: [] };
}

export function imagePointer(
  { terms, subject }: Pick<Path, 'terms' | 'subject'>,
  address: Rva,
  bits = subject.pointerBits,
): Term {
  return terms.pointer(anchored('image', address), terms.constant(subject.absolute(address), bits));
}

export function stackPointer({ terms, subject }: Pick<Path, 'terms' | 'subject'>, offset: number): Term {
  return terms.pointer(
    anchored('stack', offset),
    terms.constant(stackBase(subject) + BigInt(offset), subject.pointerBits),
  );
}

/** Where the stack pointer is, which is always known. */
export function stackOffset({ state, subject }: Path): number {
  return Number(constantOf(state.registers[subject.isa.stackPointer]!)! - stackBase(subject));
}

/** A pointer that is handed to another function means the object that it points at then. */
export function pin({ terms }: Path, value: Term): Term {
  const origin = originOf(value);
  return isAnchored(origin) ? terms.pointer({ ...origin, hold: 'pinned', movedBy: [] }, value) : value;
}

/** `literal` says which operands the instruction itself spells out. */
export function arithmetic(
  path: Path,
  operator: BinaryOperator,
  left: Term,
  right: Term,
  literal: readonly [boolean, boolean],
): Term {
  const { terms } = path;
  const value = terms.binary(operator, left, right);
  const [first, second] = [originOf(left), originOf(right)];
  // A number that only looks like an address in the image gives way to a real pointer.
  const isSwapped = operator === 'add' && second && (!first || (first.region === 'image' && second.region !== 'image'));
  const [origin, other, isLiteral] = isSwapped ? [second, left, literal[0]] : [first, right, literal[1]];
  if (!origin) return value;
  const amount = offsetOf(other);
  if (operator === 'add' || (operator === 'sub' && !second)) {
    const distance = isLiteral && amount !== undefined ? (operator === 'add' ? amount : -amount) : undefined;
    return terms.pointer(moved(origin, distance, path.state.site), value);
  }
  const isSmall = amount !== undefined && Math.abs(amount) <= LARGEST_ALIGNMENT;
  const aligns = isSmall && ((operator === 'and' && amount < 0) || (operator === 'or' && amount >= 0));
  return aligns ? terms.pointer(origin, value) : value;
}

/**
 * Compilers reach neighbouring variables from one base, so a literal distance picks another object. But an
 * instruction that moves its own result again is a loop's step, and walks through one object.
 */
function moved(origin: Origin, distance: number | undefined, site: Rva): Origin {
  if (!isAnchored(origin) || origin.hold === 'pinned') return origin;
  if (distance === undefined) return { ...origin, hold: 'indexed' };
  if (origin.movedBy.includes(site)) return { ...origin, hold: 'pinned', movedBy: [] };
  return { ...origin, anchor: origin.anchor + distance, movedBy: [...origin.movedBy, site] };
}
