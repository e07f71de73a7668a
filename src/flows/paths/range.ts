import { gcd } from '../../base/gcd.js';
import { anchorOf, isExact, negated, type Offsets } from './offsets.js';

/**
 * Bytes behind a pointer, as one access wrote or reads them. A search carries the writer's range forward and the
 * reader's backward, so every rule about whether two ranges meet is symmetric.
 */
export interface Range {
  readonly start: number;
  readonly end: number;
  /** If not 0, only `width` bytes of every `stride` belong to it, and one such run starts at `phase`. */
  readonly stride: number;
  readonly phase: number;
  readonly width: number;
  /** Where an access of unknown length began; otherwise Infinity. */
  readonly origin: number;
  /** Where its object begins. An access of unknown length that began below does not reach it. */
  readonly floor: number;
  /** Text that began here or below was replaced on the way. */
  readonly cut: number;
  readonly marks: number;
}

export const TEXT = 1;
/** A number or a pointer of four bytes or more. Text is not taken to run into one. */
export const WORD = 2;
/** The slot that a pointer was stored in, as opposed to one that something was written through. */
export const STORED = 4;
/** Asks for what was written through a slot, and so does not meet `STORED`. */
export const THROUGH = 8;

export function bytesAt(start: number, end: number, marks = 0, origin = Infinity): Range {
  return { start, end, stride: 0, phase: 0, width: 0, origin, floor: -Infinity, cut: -Infinity, marks };
}

/** What a pointer stands for. */
export const BEHIND = bytesAt(0, Infinity, 0, 0);

export const textOf = (limit = Infinity): Range => bytesAt(0, limit, TEXT, 0);

function excludes(a: Range, b: Range): boolean {
  if (a.origin < b.floor || (a.marks & STORED && b.marks & THROUGH)) return true;
  return (a.marks & TEXT) !== 0 && (a.origin <= b.cut || ((b.marks & WORD) !== 0 && b.start !== a.origin));
}

const modulo = (a: number, b: number) => ((a % b) + b) % b;
const phaseOf = (range: Range) => (range.stride ? range.phase : range.start);
const widthOf = (range: Range) => (range.stride ? range.width : range.end - range.start);

export function overlaps(a: Range, b: Range): boolean {
  if (a.start >= b.end || b.start >= a.end || excludes(a, b) || excludes(b, a)) return false;
  const period = gcd(a.stride, b.stride);
  if (widthOf(a) >= period || widthOf(b) >= period) return true;
  const distance = modulo(phaseOf(b) - phaseOf(a), period);
  return distance < widthOf(a) || distance + widthOf(b) > period;
}

export function intersection(a: Range, b: Range): Range | undefined {
  if (!overlaps(a, b)) return undefined;
  const { stride, phase, width } = a.stride >= b.stride ? a : b;
  return {
    start: Math.max(a.start, b.start),
    end: Math.min(a.end, b.end),
    stride,
    phase,
    width,
    origin: Math.min(a.origin, b.origin),
    floor: Math.max(a.floor, b.floor),
    cut: Math.max(a.cut, b.cut),
    marks: a.marks | b.marks,
  };
}

/** Whatever meets `b` meets `a`. */
export function coversRange(a: Range, b: Range): boolean {
  if (a.start > b.start || a.end < b.end || a.floor > b.floor || a.cut > b.cut || a.origin < b.origin) return false;
  if ((a.marks & ~b.marks) !== 0) return false;
  return (
    a.stride === 0 || (b.stride % a.stride === 0 && modulo(phaseOf(b) - a.phase, a.stride) + widthOf(b) <= a.width)
  );
}

function moved(range: Range, by: Offsets, origin: number): Range {
  const stride = gcd(range.stride, by.stride);
  const width = widthOf(range);
  const isSparse = width < stride;
  const isBounded = by.high - by.low < Infinity;
  return {
    start: range.start + by.low,
    end: range.end + by.high,
    stride: isSparse ? stride : 0,
    phase: isSparse ? phaseOf(range) + anchorOf(by) : 0,
    width: isSparse ? width : 0,
    origin,
    floor: isBounded ? range.floor + by.low : -Infinity,
    cut: isBounded ? range.cut + by.low : -Infinity,
    marks: isExact(by) ? range.marks : range.marks & ~WORD,
  };
}

/** From behind `base + offsets` to behind `base`. */
export function towardsBase(range: Range, offsets: Offsets): Range {
  const first = offsets.high === Infinity && range.start > -Infinity ? range.start : Infinity;
  return moved(range, offsets, offsets.low === -Infinity ? Infinity : Math.min(range.origin, first) + offsets.low);
}

/** From behind `base` to behind `base + offsets`, if such a pointer gets there. */
export function awayFromBase(range: Range, offsets: Offsets): Range | undefined {
  const isOpen = offsets.high === Infinity;
  if (isOpen && (offsets.low < range.floor || offsets.low <= range.cut)) return undefined;
  return moved(range, negated(offsets), isOpen || offsets.low === -Infinity ? Infinity : range.origin - offsets.low);
}

/** A copy takes bytes out of their object. Of what they were there, they keep some marks. */
export function asCopied(range: Range, kept: number): Range {
  return { ...range, origin: Infinity, floor: -Infinity, cut: -Infinity, marks: range.marks & kept };
}

/** How some memory divides into objects. */
export interface Layout {
  startOf(offset: number): number;
  endOf(offset: number): number;
}

/** An access of unknown length stays in the object that it began in. */
export function inObject(range: Range, layout: Layout): Range | undefined {
  const isOpen = range.origin < Infinity || range.end === Infinity;
  const anchor = range.start > -Infinity ? range.start : range.end - 1;
  if (anchor === Infinity) return range;
  const floor = layout.startOf(anchor);
  const start = Math.max(range.start, floor);
  const end = isOpen ? Math.min(range.end, layout.endOf(Math.min(range.origin, anchor))) : range.end;
  return start < end ? { ...range, start, end, floor: Math.max(range.floor, floor) } : undefined;
}
