/**
 * A retpoline is a call whose callee replaces or drops the return address and then returns. The processor predicts
 * a return to the instruction after the call, where a trap holds it.
 */
import type { Rva } from '../../base/address.js';
import { findPassage, type Passage } from './passage.js';
import type { RawCode, RawInstruction } from './raw-code.js';

export interface Retpoline {
  readonly passage: Passage;
  /** Of its trap, or of its callee if that comes next. */
  readonly end: Rva;
}

const MAX_TRAP_LENGTH = 4;
const MAX_PADDING = 32;

/** A search of the bytes, which spares most images a look at every call. */
export function holdsRetpolines(code: RawCode): boolean {
  const { image, isa } = code.view;
  for (const segment of image.memory.segments.filter(({ executable }) => executable)) {
    const buffer = Buffer.from(segment.bytes.buffer, segment.bytes.byteOffset, segment.bytes.length);
    for (const { bytes, offset } of isa.speculationTraps ?? []) {
      for (let at = buffer.indexOf(bytes); at >= 0; at = buffer.indexOf(bytes, at + 1)) {
        const call = code.at(segment.address + at - offset);
        if (call && (retpolineAt(code, call) || stuffsPredictor(code, call))) return true;
      }
    }
  }
  return false;
}

/** The retpoline that begins with this instruction. */
export function retpolineAt(code: RawCode, call: RawInstruction | undefined): Retpoline | undefined {
  if (call?.shape.flow !== 'call' || call.target === undefined) return undefined;
  const trapEnd = endOfTrap(code, call.end, true);
  const passage = trapEnd === undefined ? undefined : findPassage(code, call.address);
  if (trapEnd === undefined || passage?.last.shape.flow !== 'return' || passage.target.base === 'import')
    return undefined;
  const { target } = call;
  const isNext =
    target >= trapEnd &&
    target <= trapEnd + MAX_PADDING &&
    [...code.between(trapEnd, target)].every(({ shape }) => shape.nature === 'padding') &&
    [...code.between(target, passage.last.address)].every(({ shape }) => shape.flow === 'next');
  return { passage, end: isNext && passage.last.end > target ? passage.last.end : trapEnd };
}

/** A trap is a halt, a loop that does nothing, or a jump to one of these. */
function endOfTrap(code: RawCode, start: Rva, mayJump: boolean): Rva | undefined {
  let next = code.at(start);
  for (let count = 0; next && count < MAX_TRAP_LENGTH; count++, next = code.at(next.end)) {
    const { shape, target, end } = next;
    if (shape.flow === 'halt') return end;
    if (shape.flow === 'jump' && !shape.conditional && target !== undefined) {
      const loops = target >= start && target < end;
      return loops || (mayJump && endOfTrap(code, target, false) !== undefined) ? end : undefined;
    }
    if (shape.ops.length > 0) return undefined;
  }
  return undefined;
}

/** A kernel fills the processor's stack of return addresses by calls that only skip a trap. */
export function stuffsPredictor(code: RawCode, { shape, target, end }: RawInstruction): boolean {
  if (shape.flow !== 'call' || target === undefined || target <= end || target > end + MAX_PADDING) return false;
  // In a program, this is a call that does not return, of the function that comes next.
  const isKernel = code.view.image.patchSites?.some(({ kind }) => kind === 'alternative') ?? false;
  return isKernel && endOfTrap(code, end, false) === target;
}

/** For an inline call gcc jumps over a retpoline to a call of it. Returns that call. */
export function callBehindRetpoline(code: RawCode, jump: RawInstruction): RawInstruction | undefined {
  if (jump.target === undefined || jump.target <= jump.end || jump.target > jump.end + 2 * MAX_PADDING)
    return undefined;
  const call = code.at(jump.target);
  if (call?.shape.flow !== 'call' || call.target !== jump.end) return undefined;
  return retpolineAt(code, code.at(jump.end))?.end === call.address ? call : undefined;
}
