import type { Rva } from '../../../base/address.js';
import type { Budget } from '../../budget.js';
import type { Handler, Pad } from '../../image.js';

export const NO_STATE = -1;

/** Microsoft's model of C++ exceptions: code is in numbered states, and leaving one by a throw runs funclets. */
export interface StateMachine {
  /** By state: the state around it, and the funclet that cleans up on the way there. */
  readonly states: readonly { readonly next: number; readonly cleanup: Rva | null }[];
  /** `targets` are the catch funclets, and where execution goes on after them if the table says so. */
  readonly tries: readonly { readonly low: number; readonly high: number; readonly targets: readonly Rva[] }[];
  /** Each lasts until the next one starts. */
  readonly regions: readonly { readonly start: Rva; readonly state: number }[];
  readonly funclets: readonly Rva[];
}

/** What a throw runs as it leaves `state`. */
export function padsOf({ states, tries }: Pick<StateMachine, 'states' | 'tries'>, state: number): Pad[] {
  const { next = NO_STATE, cleanup = null } = states[state] ?? {};
  const pads: Pad[] = cleanup === null ? [] : [{ address: cleanup, kind: 'cleanup' }];
  for (const { low, high, targets } of tries) {
    if (state >= low && state <= high && next < low)
      for (const address of targets) pads.push({ address, kind: 'catch' });
  }
  return pads;
}

/**
 * Gives each region the first funclets that a throw from it runs. Those that run later are given to the first region
 * that leads to them, so that each is reached and the result stays as small as the tables.
 */
export function funcletHandlers(machine: StateMachine, endOfCode: (address: Rva) => Rva, budget: Budget): Handler[] {
  const handlers: Handler[] = [];
  const reached = new Set<number>();
  machine.regions.forEach(({ start, state: first }, index) => {
    const end = Math.min(machine.regions[index + 1]?.start ?? Number.POSITIVE_INFINITY, endOfCode(start));
    if (end <= start) return;
    const pads = new Set<Rva>();
    for (let state = first; state > NO_STATE && (pads.size === 0 || !reached.has(state)); ) {
      const own = padsOf(machine, state);
      budget.spend(1 + machine.tries.length + own.length);
      reached.add(state);
      for (const { address } of own) pads.add(address);
      const next = machine.states[state]?.next ?? NO_STATE;
      state = next < state ? next : NO_STATE;
    }
    for (const landingPad of pads) handlers.push({ start, end, landingPad });
  });
  return handlers;
}
