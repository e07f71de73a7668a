import { textLength } from '../../base/read-string.js';
import { ImageView } from '../../dataflow/image-view.js';
import { applyBinary, applyUnary } from '../../isa/arithmetic.js';
import { type Decoder, type Isa, type Shape, THUMB } from '../../isa/isa.js';
import type { Expr, Register } from '../../isa/ops.js';
import type { Image } from '../../load/image.js';
import type { Segment } from '../../load/memory.js';

/** What an image says about its own address. Offsets count from its first byte. */
export interface BaseEvidence {
  readonly size: number;
  /** Numbers that may be absolute addresses: in order, each once. */
  readonly pointers: Float64Array;
  /** Offsets of likely function entries, with the Thumb bit. */
  readonly entries: readonly number[];
  readonly strings: readonly number[];
}

const MIN_STRING_LENGTH = 5;
const POINTER_ALIGNMENT = 4;
const ADDRESS_BITS = 32;
/** Numbers this close to zero are mostly counts and offsets. */
const SMALL_NUMBER = 0x100;

/** One linear sweep: where an image is loaded changes neither its instructions nor its relative calls. */
export function gatherBaseEvidence(image: Image, isa: Isa, segments: readonly Segment[]): BaseEvidence {
  const view = new ImageView(image, isa);
  const first = segments[0]!.address;
  const last = segments.at(-1)!;
  const size = last.address + last.size - first;
  const [pointers, entries, strings]: [number[], number[], number[]] = [[], [], []];
  const addPointer = (value: number) => {
    const pointer = isa.pointerSize === 4 ? value >>> 0 : value;
    if (Math.abs(value) >= SMALL_NUMBER && Number.isSafeInteger(pointer)) pointers.push(pointer);
  };
  for (const segment of segments) {
    const { address, bytes } = segment;
    for (let at = 0; at + isa.pointerSize <= bytes.length; at += POINTER_ALIGNMENT) {
      addPointer(image.memory.read(address + at, isa.pointerSize)!);
    }
    for (let at = 0, length = 0; at < bytes.length; at += length + 1) {
      length = textLength(bytes, at);
      if (bytes[at + length] === 0 && isProse(bytes.subarray(at, at + length))) strings.push(address + at - first);
    }
    sweep(view, segment, addPointer, (entry) => entries.push(entry - first));
  }
  const inside = [...new Set(entries)].filter((offset) => offset >= 0 && offset < size);
  const distinct = Float64Array.from(pointers)
    .sort()
    .filter((value, index, all) => value !== all[index - 1]);
  return { size, pointers: distinct, entries: inside, strings };
}

function isProse(text: Uint8Array): boolean {
  return text.length >= MIN_STRING_LENGTH && text.every((byte) => byte < 0x80);
}

/** An entry is what a call leads to, or what follows a return and its padding. */
function sweep(
  view: ImageView,
  segment: Segment,
  addPointer: (value: number) => void,
  addEntry: (entry: number) => void,
) {
  const { decoder, isa, image } = view;
  const set = image.thumb ? THUMB : 0;
  const step = isa.name === 'arm' && !image.thumb ? 4 : isa.alignment;
  const constants = new Map<Register, bigint>();
  let afterReturn = true;
  for (let address = segment.address, mode = set; address < segment.address + segment.size; ) {
    const shape = view.decode(address, mode);
    mode = shape ? decoder.nextMode : set;
    if (shape && shape.nature !== 'padding') {
      if (afterReturn) addEntry(address + set);
      afterReturn = shape.flow === 'return' && !shape.conditional;
      if (shape.flow === 'call' && shape.targetField >= 0) {
        addEntry(decoder.values[shape.targetField]! + (shape.switchesMode ? set ^ THUMB : set));
      }
      for (const [index, { role, bits }] of shape.fields.entries()) {
        if (bits >= ADDRESS_BITS && (role === 'immediate' || role === 'offset')) addPointer(decoder.values[index]!);
      }
      if (isa.buildsAddresses) trackConstants(shape, decoder, constants, addPointer);
    }
    address += shape?.size ?? step;
  }
}

/** Follows numbers that are put together in a register, half by half. */
function trackConstants(
  shape: Shape,
  decoder: Decoder,
  constants: Map<Register, bigint>,
  found: (value: number) => void,
) {
  const evaluate = (expr: Expr): bigint | undefined => {
    const cut = (value: bigint | undefined, low = 0) =>
      value === undefined ? value : BigInt.asUintN(expr.bits, value >> BigInt(low));
    if (expr.kind === 'constant') return expr.value;
    if (expr.kind === 'register') return cut(constants.get(expr.register));
    if (expr.kind === 'extract') return cut(evaluate(expr.operand), expr.low);
    if (expr.kind === 'extend') return expr.signed ? undefined : evaluate(expr.operand);
    if (expr.kind === 'field') {
      return shape.fields[expr.index]?.role === 'immediate' ? cut(decoder.exactValue(expr.index)) : undefined;
    }
    if (expr.kind === 'unary') {
      const operand = evaluate(expr.operand);
      return operand === undefined ? operand : applyUnary(expr.operator, operand, expr.bits);
    }
    if (expr.kind !== 'binary' && expr.kind !== 'concat') return undefined;
    const [a, b] = (expr.kind === 'binary' ? [expr.left, expr.right] : [expr.high, expr.low]).map(evaluate);
    if (a === undefined || b === undefined) return undefined;
    if (expr.kind === 'concat') return (a << BigInt(expr.low.bits)) | b;
    return applyBinary(expr.operator, a, b, expr.bits) ?? undefined;
  };
  for (const op of shape.ops) {
    if (op.kind !== 'set' && op.kind !== 'load') continue;
    const value = op.kind === 'set' ? evaluate(op.value) : undefined;
    if (value !== undefined && constants.has(op.target)) found(Number(BigInt.asIntN(64, value)));
    if (value === undefined) constants.delete(op.target);
    else constants.set(op.target, value);
  }
  if (shape.flow === 'return') constants.clear();
}
