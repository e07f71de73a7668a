/**
 * Calls and returns that take two instructions on cores without `blx` or an interworking `pop`. The first leaves a
 * note in the decoder's mode, which tells the jump after it from an ordinary one.
 */
import { readsRegister } from '../expr.js';
import type { Mode, Shape } from '../isa.js';
import { createShape } from '../shape.js';
import { LR } from './registers.js';

/** The notes lie above the Thumb bit and ITSTATE. */
export const NOTE_SHIFT = 9;
/** lr holds the address after this instruction. */
const LINKED = 1;
/** With a register's number added: it holds the last word that was popped. */
const POPPED = 4;

const A32_MOV_LR_PC = 0x01a0e00f;
const A32_ADD_LR_PC_0 = 0x028fe000;
const THUMB_MOV_LR_PC = 0x46fe;
const THUMB_POP = 0xbc00;
const THUMB_ADD_SP = 0xb000;
const THUMB_BX = 0x4700;

export function noteAfterA32(word: number): Mode {
  const operation = word & 0x0fffffff;
  return operation === A32_MOV_LR_PC || operation === A32_ADD_LR_PC_0 ? LINKED : 0;
}

export function noteAfterThumb(halfword: number, note: number): Mode {
  // Only r0 to r3 are free at a return. A function with variable arguments drops those after the pop.
  if ((halfword & 0xff00) === THUMB_POP) return halfword & 0xf0 ? 0 : POPPED + 31 - Math.clz32((halfword & 0xf) | 1);
  if (note >= POPPED && (halfword & 0xff80) === THUMB_ADD_SP) return note;
  return halfword === THUMB_MOV_LR_PC ? LINKED : 0;
}

/** What an instruction amounts to after one that left `note`. `halfword` is its first, if it is Thumb. */
export function inSequence(shape: Shape | null, note: number, halfword?: number): Shape | null {
  const last = shape?.ops.at(-1);
  if (!shape || (last?.kind !== 'jump' && last?.kind !== 'return') || shape.targetField >= 0) return shape;
  if (note >= POPPED) return halfword === (THUMB_BX | ((note - POPPED) << 3)) ? endingIn(shape, 'return') : shape;
  // pc is two halfwords ahead in Thumb, so lr points after a short instruction only.
  const fits = halfword === undefined || shape.size === 2;
  return fits && !readsRegister(last.target, LR) ? endingIn(shape, 'call') : shape;
}

const variants = { call: new Map<Shape, Shape>(), return: new Map<Shape, Shape>() };

function endingIn(shape: Shape, kind: keyof typeof variants): Shape {
  let variant = variants[kind].get(shape);
  if (!variant) {
    const ops = shape.ops.map((op) => (op.kind === 'jump' || op.kind === 'return' ? { ...op, kind } : op));
    variant = createShape({ ...shape, ops });
    variants[kind].set(shape, variant);
  }
  return variant;
}
