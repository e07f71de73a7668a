import { withOffset } from '../../base/address.js';
import type { Form, Local } from '../../ir/form.js';
import { holds, nameOf } from '../../ir/frame/layout.js';
import type { Lifter } from '../../ir/lifter.js';
import { ShortText } from '../../ir/short-text.js';
import type { StoredRun } from '../../store/runs/runs.js';
import { isOutdated, refreshAdvice } from '../runs/analyzer-version.js';
import { openLifter } from '../runs/lifter.js';
import type { Session } from '../session.js';
import type { DisassembledInstruction, Disassembly } from './disassembly.js';

/** Adds what the function's form says of its calls and its frame. If there is no form, `limits` says why. */
export async function withMeaning(session: Session, run: StoredRun, plain: Disassembly): Promise<Disassembly> {
  const older = isOutdated(run) ? [`an older analyser made this run; ${refreshAdvice(run)}`] : [];
  try {
    const lifter = await openLifter(session, run);
    const form = lifter.form(Number(plain.address - lifter.view.image.base));
    return form ? { ...annotated(plain, form, lifter), limits: [...form.limits, ...older] } : plain;
  } catch (error) {
    const reason = error instanceof Error ? error.message : String(error);
    return { ...plain, limits: [`its arguments and variables could not be recovered: ${reason}`, ...older] };
  }
}

function annotated(plain: Disassembly, form: Form, lifter: Lifter): Disassembly {
  const { objects, variables, operands } = form.frame;
  const text = new ShortText(form, lifter);
  const calls = new Map(form.calls.map((call) => [call.site, call]));
  const annotate = (instruction: DisassembledInstruction): DisassembledInstruction => {
    const site = Number(instruction.address - lifter.view.image.base);
    const [call, offset] = [calls.get(site), operands.get(site)];
    return {
      ...instruction,
      ...(call && { call: text.call(call) }),
      ...(offset !== undefined && { variable: slotName(offset, [...variables, ...objects]) }),
    };
  };
  const unnamed = objects.filter((object) => !variables.some(({ offset }) => offset === object.offset));
  return {
    ...plain,
    blocks: plain.blocks.map((block) => ({ ...block, instructions: block.instructions.map(annotate) })),
    locals: [...variables, ...unnamed]
      .filter(({ isAllocated }) => !isAllocated)
      .sort((a, b) => a.offset - b.offset)
      .map(({ name, offset, size, isExact }) => ({ name, offset, size, exact: isExact })),
  };
}

/** Variables of blocks that never run together may share a slot, which then has all of their names. */
function slotName(offset: number, locals: readonly Local[]): string {
  const holders = locals.filter((local) => holds(local, offset));
  const declared = holders.filter(({ isExact }) => isExact);
  const names = (declared.length > 0 ? declared : holders).map((local) =>
    withOffset(local.name, offset - local.offset),
  );
  return [...new Set(names)].join(' or ') || nameOf(offset);
}
