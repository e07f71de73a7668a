/** Thumb-1's `b` reaches 2 KiB, so within a larger function compilers jump with `bl`, having saved lr before. */
import type { Rva } from '../../base/address.js';
import type { State } from '../../dataflow/constant-machine.js';
import { fieldUses } from '../../isa/field-uses.js';
import { type Mode, THUMB } from '../../isa/isa.js';
import { registersIn } from '../../isa/operands.js';
import type { Register } from '../../isa/ops.js';
import { type CodeMap, DATA, ENTRY } from '../code/code-map.js';
import { savesRegister } from '../code/prologue.js';
import type { Block, Routine } from '../code/routine.js';
import type { Tracer } from './tracer.js';

const MAX_INSTRUCTIONS = 4000;
const BRANCH_REACH = 2048;
/** The high byte of the instruction. */
const PUSH_WITH_LR = 0xb5;

interface Path {
  address: Rva;
  mode: Mode;
  readonly state: State;
  /** Registers that still hold what they did at the `bl`: lr, and those that a callee must keep. */
  readonly untouched: Set<Register>;
}

/**
 * The code that `call` leads to has no use for its return address, and goes on with the caller's work: it takes
 * the caller's frame down, joins its blocks or reads its registers, or no function starts on the long way there.
 */
export function isFarJump(tracer: Tracer, routine: Routine, { last, target }: Block): boolean {
  const { code, machine } = tracer;
  const { view } = code;
  const { linkRegister, preserved } = view.isa.convention;
  const [low, high] = [Math.min(last, target), Math.max(last, target)];
  // Compilers overestimate distances, but not by half.
  if (high - low < BRANCH_REACH / 2) return false;
  if (code.has(target, ENTRY | DATA) || target < routine.address || !code.isCode(target)) return false;
  const holds = (address: Rva) => address !== routine.address && routine.blocks.has(address);
  machine.enter();
  const untouched = new Set([linkRegister!, ...preserved]);
  const paths: Path[] = [{ address: target, mode: THUMB, state: machine.save(), untouched }];
  const seen = new Set<Rva>();
  let continuesCaller = false;
  for (let path = paths.pop(); path; path = paths.pop()) {
    machine.restore(path.state);
    while (seen.size < MAX_INSTRUCTIONS && !seen.has(path.address)) {
      const { address, untouched } = path;
      const isLinked = untouched.has(linkRegister!);
      if (code.has(address, ENTRY) && isLinked) return false;
      seen.add(address);
      // A function that the caller also jumps to is among its blocks for now, so lr still has the last word.
      continuesCaller ||= holds(address);
      const shape = code.has(address, ENTRY | DATA) ? null : view.decode(address, path.mode);
      if (!shape || shape.nature === 'rare') break;
      const saves = savesRegister(view.isa, shape);
      for (const op of shape.ops) {
        const reads = registersIn(op).filter((register) => untouched.has(register));
        if (reads.includes(linkRegister!)) return false;
        continuesCaller ||= isLinked && !saves && reads.length > 0;
        if (op.kind === 'set' || op.kind === 'load') untouched.delete(op.target);
      }
      // After a call that never returns lies another function.
      if (saves && !isLinked) break;
      if (saves) return false;
      const field = view.decoder.values[0]!;
      if (shape.fields[0]?.role === 'address' && fieldUses(shape)[0]![0]!.access === 'read') seen.add(field);
      path.mode = view.decoder.nextMode;
      path.address += shape.size;
      machine.step(shape, address);
      continuesCaller ||= (machine.height ?? 0) > 0;
      if (shape.flow === 'call' && shape.targetField >= 0) continuesCaller ||= holds(field);
      if (shape.flow === 'jump' && shape.targetField >= 0)
        paths.push({ address: field, mode: THUMB, state: machine.save(), untouched: new Set(untouched) });
      if (continuesCaller && !isLinked) break;
      if (shape.flow !== 'next' && shape.flow !== 'call' && !shape.conditional) break;
    }
  }
  if (code.find(low + 1, high, ENTRY) < high) return false;
  return continuesCaller || (high - low >= BRANCH_REACH && !hasFrameBetween(code, low, high));
}

/** Some function that calls others may start there. */
function hasFrameBetween(code: CodeMap, low: Rva, high: Rva): boolean {
  for (let at = low; at < high; at += 2) {
    if (!code.has(at, DATA) && code.view.image.memory.read(at + 1, 1) === PUSH_WITH_LR) return true;
  }
  return false;
}
