import { isExact } from '../../dataflow/values.js';
import { THUMB } from '../../isa/isa.js';
import { type Block, NOWHERE, type Routine } from '../code/routine.js';
import { switchHelperAt } from '../resolve/switch-helpers.js';
import { isFarJump } from './far-jumps.js';
import type { Tracer } from './tracer.js';

/** In bytes. */
const LONGEST_VENEER = 24;

/** Gives a block that has just been traced the exit `jump`, if its call or return is how Thumb-1 code jumps. */
export function revealThumbJump(tracer: Tracer, routine: Routine, block: Block): void {
  const { code, machine } = tracer;
  const { start, end, mode, exit, target, targetMode } = block;
  if (!(mode & THUMB) || block.conditional) return;
  if (exit === 'call' && target !== NOWHERE) {
    if (switchHelperAt(code, target, targetMode)) {
      tracer.add(target, targetMode, 'call');
      block.exit = 'jump';
      block.target = NOWHERE;
    } else if (targetMode === THUMB && isFarJump(tracer, routine, block)) block.exit = 'jump';
  } else if (exit === 'return' && start === routine.address && end - start <= LONGEST_VENEER) {
    // With no register to spare, a veneer puts its target on the stack and pops it into pc.
    machine.enter();
    machine.run(start, end, mode);
    if (isExact(machine.target) && machine.height === 0) block.exit = 'jump';
  }
}
