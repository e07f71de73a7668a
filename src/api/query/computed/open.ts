import type { Providers, RunProviders } from '../../../query/computed/provider.js';
import { Lookups } from '../../../store/graph/lookups.js';
import type { StoredRun } from '../../../store/runs/runs.js';
import { hexBytes } from '../../inspect/hex-bytes.js';
import { openRun } from '../../runs/open.js';
import type { Session } from '../../session.js';
import { Gaps } from './gaps.js';

/** Of a label, a relationship type, or a computed property of a stored label, as in `Block.loop_depth`. */
export function needsLifter(name: string): boolean {
  return /^(Call|Value|Local|DOMINATES|(Function|Block)\..*)$/.test(name);
}

export interface Computed {
  readonly providers: Providers;
  /** After each reading of the rows. Warns of what the analyses may have missed. */
  finish(): void;
}

/** Computes what `reads` names, as a `CompiledQuery` does. Loads no binary where all of that is stored. */
export async function openComputed(
  session: Session,
  reads: ReadonlySet<string>,
  given: readonly StoredRun[],
): Promise<Computed> {
  const runs = [...new Map(given.map((run) => [run.id, run])).values()];
  const [lookups, gaps] = [new Lookups(session.store), new Gaps()];
  const providers = new Map<number, RunProviders>();
  const add = (run: number, more: RunProviders) => providers.set(run, { ...providers.get(run), ...more });
  for (const run of runs) {
    if (reads.has('Instruction')) {
      const { instructionProviders } = await import('./instructions.js');
      add(run.id, await instructionProviders(session, run, lookups));
    }
    if (reads.has('Data.bytes')) {
      const opened = await openRun(session, run);
      const bytesAt = (address: number) => hexBytes(opened, address, lookups.find('dataSize', run, address)[0]!);
      add(run.id, { Data: { property: (_, key) => bytesAt(key[1]!) } });
    }
  }
  if ([...reads].some(needsLifter)) {
    const { meaningProviders } = await import('./meaning.js');
    for (const [run, more] of await meaningProviders(session, runs, reads, lookups, gaps)) add(run, more);
  }
  return {
    providers,
    finish() {
      const message = gaps.takeWarning();
      if (message) session.log({ facility: 'query', level: 'warn', message });
    },
  };
}
