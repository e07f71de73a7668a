import type { Rva } from '../../base/address.js';
import { readString } from '../../base/read-string.js';
import type { Routine } from '../code/routine.js';
import { forwardee } from '../explore/edges.js';
import type { Explorer } from '../explore/explorer.js';
import type { Reason } from '../program.js';

/** A thunk loads its target and jumps, in at most this many instructions. */
const THUNK_LENGTH = 6;
/** The program's own functions, however little they do. */
const OWN: readonly Reason[] = ['export', 'main', 'user'];

/** The routine only jumps on: it changes no memory, and no register that its target could be reading. */
export function isThunk(explorer: Explorer, routine: Routine): boolean {
  const { code } = explorer;
  if (code.isStub(routine.address)) return true;
  const block = routine.blocks.size === 1 + routine.orphans.length ? routine.blockAt(routine.address) : undefined;
  if (block?.exit !== 'jump' || !forwardee(explorer, routine)) return false;
  const { arguments: inputs, linkRegister } = code.view.isa.convention;
  let [length, isPure] = [0, true];
  code.view.forEachInstruction(block.start, block.end, block.mode, ({ ops, nature, flow }) => {
    length++;
    const isPartOfJump = flow === 'jump' || nature === 'marker' || nature === 'padding';
    const prepares =
      block.isIndirect && ops.every((op) => (op.kind === 'set' || op.kind === 'load') && !inputs.includes(op.target));
    // x86 needs no constant to reach a slot, so one is an argument, as in the thunk of an exception handler.
    const isNeeded = linkRegister !== null || ops.some(({ kind }) => kind === 'load');
    isPure &&= isPartOfJump || (prepares && isNeeded);
  });
  return isPure && length <= THUNK_LENGTH;
}

/** The routine that calls of this one land on, if a linker made it only to reach that routine. */
export function stubTarget(explorer: Explorer, routine: Routine): Routine | undefined {
  const { code } = explorer;
  const isInStubs = code.isStub(routine.address);
  // On ELF a lone jump through the GOT is a real function's tail call; elsewhere, stubs lie among the code.
  if (routine.imported || (!isInStubs && code.view.image.platform !== 'windows')) return undefined;
  if (isInStubs) return selectorOf(explorer, routine) === undefined ? forwardee(explorer, routine) : undefined;
  if (routine.reasons.some((reason) => OWN.includes(reason))) return undefined;
  const target = isThunk(explorer, routine) ? forwardee(explorer, routine) : undefined;
  return target?.imported ? target : undefined;
}

/** The addresses that a stub's first block uses. */
export function slotsOf({ code: { view } }: Explorer, routine: Routine): Rva[] {
  const block = routine.blockAt(routine.address);
  if (!block) return [];
  const slots = routine.uses.map(({ address }) => address);
  view.forEachInstruction(block.start, block.end, block.mode, ({ fields }) => {
    if (fields[0]?.role === 'address') slots.push(view.decoder.values[0]!);
  });
  return slots;
}

/** The message that an Objective-C stub sends. Its callers differ in nothing else, so it is more than a way to an import. */
export function selectorOf(explorer: Explorer, routine: Routine): string | undefined {
  const { view } = explorer.code;
  if (view.sectionAt(routine.address)?.name !== '__objc_stubs') return undefined;
  const slot = slotsOf(explorer, routine).find((address) => view.sectionAt(address)?.name === '__objc_selrefs');
  const name = slot === undefined ? undefined : view.pointerAt(slot);
  return name === undefined ? undefined : readString(view.image.memory.bytesAt(name))?.text;
}
