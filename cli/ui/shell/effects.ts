/** The reactions that several views share. */
import { formatAddress } from '../../../src/index.js';
import type { Answer, Task } from '../backend/task.js';
import { type Line, span, wrap } from '../draw/line.js';
import { placeOf, usesOf } from './tasks.js';
import type { Binding, Effect } from './view.js';

const SCROLL_COLUMNS = 8;

export const UP_DOWN = ['up', 'down', 'k', 'j', 'pageup', 'pagedown', 'home', 'end', 'G'];
export const LEFT_RIGHT = ['left', 'right', 'h', 'l'];

/** -1 or 1 for a key of `LEFT_RIGHT`, and otherwise 0. */
export function sideways(key: string): number {
  return { left: -1, h: -1, right: 1, l: 1 }[key] ?? 0;
}

/** The first column in view after such a key. */
export function scrolled(left: number, key: string): number {
  return Math.max(0, left + sideways(key) * SCROLL_COLUMNS);
}

/** Bindings that apply only while `condition` holds. */
export function only<State>(condition: (state: State) => boolean, keys: readonly Binding<State>[]): Binding<State>[] {
  return keys.map((binding) => ({ ...binding, when: (state) => condition(state) && (binding.when?.(state) ?? true) }));
}

/** `/` types a new `filter`, and Esc there brings the old one back. `reset` goes with every change. */
export function filterKey<State extends { readonly filter: string }>(
  help: string,
  reset: Partial<State>,
): Binding<State> {
  return {
    keys: ['/'],
    hint: 'filter',
    help,
    react: (state) => {
      const change = (filter: string) => ({ ...reset, filter });
      return [change(''), { effect: 'ask', label: 'Filter', change, cancel: state }];
    },
  };
}

export function say(text: string): Effect<never> {
  return { effect: 'say', text };
}

/** A failure shows in the footer. */
export function perform<Args extends unknown[], Result, const Outcome>(
  task: Task<Args, Result>,
  args: NoInfer<Args>,
  done: (result: Result) => Outcome,
) {
  return { effect: 'perform', task: task as Task, args, done: (result: unknown) => done(result as Result) } as const;
}

/** Opens a function, a block, a data item or any address. `within` picks among the functions that share a block. */
export function open(run: string, target: string | bigint, within?: bigint): Effect<never> {
  return perform(placeOf, [run, target, within], (place) => ({ effect: 'visit', place }));
}

export function listReferences(run: string, address: bigint): Effect<never> {
  return perform(usesOf, [run, address], ({ name, uses }) => {
    if (uses.length === 0) return say(`No instruction or pointer refers to ${name}`);
    const choices = uses.map(({ site, kind, user }) => ({
      line: [
        span(formatAddress(site), 'faint'),
        span(`  ${kind.padEnd('indirect'.length)}  `),
        span(user.name, 'name'),
      ],
      reaction: open(run, site, user.address),
    }));
    return { effect: 'pick', title: `References to ${name}`, choices };
  });
}

/** What stands in for an answer that has not come. */
export function placeholder({ failure }: Answer, width: number, waiting = 'Loading…'): Line[] {
  const lines = failure
    ? [...wrap(failure.message, width - 1, 'error'), [span('Ctrl-R tries again.', 'faint')]]
    : [[span(waiting, 'faint')]];
  return lines.map((line) => [span(' '), ...line]);
}
