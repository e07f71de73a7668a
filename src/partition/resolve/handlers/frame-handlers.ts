import type { Pad } from '../../../load/image.js';
import { NO_ADDRESSES, type Routine } from '../../code/routine.js';
import type { Explorer } from '../../explore/explorer.js';
import { padsByBlock } from './frame-states.js';
import { findRegistration, type Registration } from './registration.js';

/** What a sweep makes of a handler whose function it has not met yet. */
const GUESSES: readonly string[] = ['pointer', 'pattern', 'gap'];

const registrations = new WeakMap<Routine, Registration | null>();

/**
 * Gives routines of 32-bit Windows the handlers that they register, with an edge from each call that can lead there.
 * Returns whether that found more to trace.
 */
export function linkFrameHandlers(explorer: Explorer, routines: Iterable<Routine>): boolean {
  const { code, machine } = explorer;
  let grew = false;
  for (const routine of routines) {
    if (explorer.routines.get(routine.address) !== routine || !routine.blockAt(routine.address)) continue;
    if (!registrations.has(routine))
      registrations.set(routine, findRegistration(code, machine, routine.address) ?? null);
    const registration = registrations.get(routine);
    if (!registration) continue;
    const known = routine.blocks.size;
    link(explorer, routine, registration);
    grew ||= routine.blocks.size > known;
  }
  return grew;
}

function link(explorer: Explorer, routine: Routine, registration: Registration): void {
  const { funclets, routines } = explorer;
  const found = padsByBlock(explorer, routine, registration);
  const all = new Map<number, Pad>();
  for (const block of routine.blocks.values()) {
    const pads = found.get(block)?.filter((pad, index, list) => isPart(routine, pad, list[index - 1])) ?? [];
    for (const pad of pads) all.set(pad.address, pad);
    const kept = block.landingPads.filter((address) => block.exit !== 'call' && funclets.isContinuation(address));
    const addresses = new Set([...kept, ...pads.map(({ address }) => address)]);
    block.landingPads = addresses.size > 0 ? [...addresses] : NO_ADDRESSES;
  }
  for (const { address, kind } of all.values()) {
    const mistaken = routines.get(address);
    if (mistaken !== routine && mistaken?.reasons.every((reason) => GUESSES.includes(reason)))
      explorer.remove(mistaken);
    funclets.land(routine, address, 0, kind);
  }
}

/** Microsoft's compiler puts a filter just before its handler, and clang makes it a function of its own. */
function isPart(routine: Routine, { address, kind }: Pad, handler: Pad | undefined): boolean {
  return kind !== 'filter' || (address > routine.address && address < handler!.address);
}
