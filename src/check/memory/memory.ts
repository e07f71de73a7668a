/** Loads, stores and their bulk forms. */
import { checkAccess, checkInitialized, type Deed } from '../run/checks.js';
import type { Path } from '../search/path.js';
import { constantOf, offsetOf, originOf, type Term } from '../solve/term.js';
import { readConstant } from './constants.js';
import { IMAGE, isAliasable, locate, type Place, STACK } from './place.js';
import { EVERYWHERE, type Range, repeating } from './space.js';

/** A table with more entries than this, read at an unknown index, gives an unknown value. */
const MAX_TABLE_ENTRIES = 1024;
/** Larger copies and fills are kept as one patch. */
const MAX_SPELLED_OUT = 512;
const ALIGNMENT_DEPTH = 6;

/** A `mayBeUnwritten` load is not checked for reading what nothing wrote. */
export function load(path: Path, address: Term, size: number, mayBeUnwritten = false): Term {
  const place = locate(path, address);
  const within = checkAccess(path, place, path.word(size), 'reads');
  if (!mayBeUnwritten) checkInitialized(path, place, size, within, 'reads');
  return read(path, place, size, within);
}

export function store(path: Path, address: Term, value: Term): Place {
  const place = locate(path, address);
  const within = checkAccess(path, place, path.word(value.bits / 8), 'writes');
  place.space.write(place.offset, path.bounded(value), within);
  noteWrite(path, place);
  return place;
}

/** Without any check. */
export function read(path: Path, place: Place, size: number, within: Range = EVERYWHERE): Term {
  noteRead(path, place);
  const { terms, subject } = path;
  const at = offsetOf(place.offset);
  if (place.key === IMAGE) {
    const value = at === undefined ? readTable(path, place, size) : readConstant(path, at, size);
    if (value) return value;
  } else if (at === undefined && place.key === STACK) {
    const entryAt = (offset: number) => place.space.read(terms.constant(offset, subject.pointerBits), size);
    const value = chooseEntry(path, place.offset, size, within, entryAt);
    if (value) return path.bounded(value);
  }
  return path.bounded(place.space.read(place.offset, size, within));
}

/** Undefined if the table is not constant. */
function readTable(path: Path, place: Place, size: number): Term | undefined {
  const { terms, subject } = path;
  const { object, offset } = place;
  if (!object || !subject.view.isConstant(object.start)) return undefined;
  const range = { low: object.start, high: object.start + offsetOf(object.size)! };
  const isInside = terms.below(terms.plus(offset, -range.low), Math.max(0, range.high - range.low - size + 1));
  const outside = () => path.unknown(`what is read from ${object.name}`, size * 8);
  if (subject.dataAt(object.start)?.kind === 'jump_table') {
    return (path.decide(isInside) && readConstant(path, Number(path.enumerate(offset)), size)) || outside();
  }
  const entry = chooseEntry(path, offset, size, range, (at) => readConstant(path, at, size) ?? outside());
  return entry ? terms.select(isInside, entry, outside()) : outside();
}

/** A balanced choice among whole entries, which keeps pointers whole and is shallow. */
function chooseEntry(
  path: Path,
  offset: Term,
  size: number,
  { low, high }: Range,
  entryAt: (offset: number) => Term,
): Term | undefined {
  if (!Number.isFinite(high - low)) return undefined;
  const { terms } = path;
  const distance = terms.plus(offset, -low);
  const stride = 2 ** Math.min(variableZeros(distance, ALIGNMENT_DEPTH), 12);
  const first = Number(path.state.model.evaluate(distance) % BigInt(stride));
  const count = Math.floor((high - low - size - first) / stride) + 1;
  if (count < 1 || count > MAX_TABLE_ENTRIES) return undefined;
  const among = (from: number, to: number): Term => {
    if (to - from === 1) return entryAt(low + first + from * stride);
    const middle = (from + to) >> 1;
    return terms.select(terms.below(distance, first + middle * stride), among(from, middle), among(middle, to));
  };
  return among(0, count);
}

/** How many low bits of a term are the same for every input. */
function variableZeros(term: Term, depth: number): number {
  if (term.kind === 'constant') return term.bits;
  const [a, b] = term.operands as [Term, Term];
  if (depth === 0) return 0;
  if (term.kind === 'extend') return variableZeros(a, depth - 1);
  if (term.kind !== 'binary') return 0;
  if (term.operator === 'add' || term.operator === 'sub')
    return Math.min(variableZeros(a, depth - 1), variableZeros(b, depth - 1));
  const factor = constantOf(b);
  if (factor === undefined) return 0;
  if (term.operator === 'shl') return variableZeros(a, depth - 1) + Number(factor);
  return term.operator === 'mul' ? variableZeros(a, depth - 1) + Math.log2(Number(factor & -factor)) : 0;
}

export function copy(path: Path, to: Term, from: Term, size: Term, who = ''): void {
  const [source, target] = [locate(path, from), locate(path, to)];
  const readRange = checkAccess(path, source, size, `${who}reads`);
  copyBytes(path, source, readRange, target, checkAccess(path, target, size, `${who}writes`), size);
}

export function copyBytes(path: Path, source: Place, readRange: Range, target: Place, within: Range, size: Term): void {
  const { terms } = path;
  noteRead(path, source);
  noteWrite(path, target);
  const [start, length] = [offsetOf(target.offset), constantOf(size)];
  if (
    start !== undefined &&
    offsetOf(source.offset) !== undefined &&
    length !== undefined &&
    length <= MAX_SPELLED_OUT
  ) {
    const cells = Array.from({ length: Number(length) }, (_, i) => source.space.cellAt(terms.plus(source.offset, i)));
    for (const [i, cell] of cells.entries()) target.space.setCell(start + i, cell);
    return;
  }
  const snapshot = source.space.clone();
  const tooComplex = path.source('what is copied');
  const bytes = new Map<Term, Term>();
  const byteAt = (distance: Term) => {
    // A copy of a copy is read through both, so a loop of them has to be cut off.
    if (path.search.isOutOfTime()) return terms.content(tooComplex, distance, 1);
    if (!bytes.has(distance))
      bytes.set(distance, snapshot.byteAt(terms.binary('add', source.offset, distance), readRange));
    return bytes.get(distance)!;
  };
  target.space.patch({ start: target.offset, size, within, byteAt }, terms.content(tooComplex, source.offset, 1));
}

/** Stores `value` again and again, over `size` bytes. */
export function fill(path: Path, to: Term, value: Term, size: Term, deed: Deed = 'writes'): void {
  const place = locate(path, to);
  const within = checkAccess(path, place, size, deed);
  noteWrite(path, place);
  const [start, length] = [offsetOf(place.offset), constantOf(size)];
  if (start === undefined || length === undefined || length > MAX_SPELLED_OUT) {
    place.space.patch({ start: place.offset, size, within, byteAt: repeating(path.terms, value) }, value);
  } else {
    for (let i = 0; i < length; i++) place.space.setCell(start + i, { value, index: i % (value.bits / 8) });
  }
}

/** Makes `size` bytes unknown. */
export function scramble(path: Path, place: Place, size: Term, within: Range, what: string): void {
  const { terms } = path;
  const source = path.source(what);
  const byteAt = (distance: Term) => terms.content(source, distance, 1);
  place.space.patch({ start: place.offset, size, within, byteAt }, byteAt(path.word(0)));
  noteWrite(path, place);
}

/** Makes unknown what code that we do not see can reach from a pointer: the rest of its object, and what that points at. */
export function scrambleReachable(path: Path, pointer: Term, what: string, seen = new Set<Term>()): void {
  if (pointer.kind === 'select' && !seen.has(pointer)) {
    seen.add(pointer);
    for (const side of pointer.operands.slice(1)) scrambleReachable(path, side, what, seen);
  }
  const origin = originOf(pointer);
  const isPointee = [pointer, ...pointer.operands].some(({ id }) => path.state.spaces.has(id));
  if (seen.has(pointer) || origin?.region === 'null' || (!origin && !isPointee)) return;
  seen.add(pointer);
  const place = locate(path, pointer);
  const { object } = place;
  const isImage = place.key === IMAGE;
  if (object ? isImage && path.subject.view.isConstant(object.start) : isImage || place.key === STACK) return;
  const end = object && path.terms.plus(object.size, object.start);
  const within = {
    low: offsetOf(place.offset) ?? object?.start ?? EVERYWHERE.low,
    high: (end && offsetOf(end)) ?? EVERYWHERE.high,
  };
  if (within.low >= within.high) return;
  const inner = place.space.valuesIn(within).filter(({ bits }) => bits === pointer.bits);
  scramble(
    path,
    place,
    end ? path.terms.binary('sub', end, place.offset) : path.word(2n ** BigInt(pointer.bits - 2)),
    within,
    what,
  );
  for (const value of inner) if (originOf(value)) scrambleReachable(path, value, what, seen);
}

function noteWrite({ state }: Path, { key }: Place): void {
  if (isAliasable(key) && !state.aliasable.includes(key)) state.aliasable = [...state.aliasable, key];
}

/** Pointers from the input are taken to point at different things, which matters once one is read after another is written. */
function noteRead(path: Path, { key, offset }: Place): void {
  const isShared =
    key === IMAGE &&
    path.state.hasCalledUnknown &&
    path.subject.isExportedVariable(Number(path.state.model.evaluate(offset)));
  if (isShared) path.approximate('exported-variable');
  if (!isAliasable(key) || !path.state.aliasable.some((other) => other !== key)) return;
  const isConstant = key === IMAGE && path.subject.view.isConstant(Number(path.state.model.evaluate(offset)));
  if (!isConstant) path.approximate('aliasing');
}
