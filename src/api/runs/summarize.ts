import { bytesByUsage, countByKind, countNodes } from '../../store/graph/read-totals.js';
import { readWarnings } from '../../store/runs/runs.js';
import type { Session } from '../session.js';
import { resolveRun } from './resolve.js';
import { publicRun, type Run } from './runs.js';

export interface Summary {
  readonly run: Run;
  /** Imports and thunks included. */
  readonly functions: number;
  readonly imports: number;
  readonly blocks: number;
  readonly instructions: number;
  readonly strings: number;
  /** How the mapped bytes are used. */
  readonly bytes: { readonly code: number; readonly data: number; readonly padding: number; readonly unused: number };
  /** What the analysis gave up on. */
  readonly warnings: readonly string[];
}

export async function summarize(session: Session, nameOrPath: string): Promise<Summary> {
  const { store } = session;
  const run = await resolveRun(session, nameOrPath);
  return store.read(() => ({
    run: publicRun(store, run),
    ...countNodes(store, run),
    imports: countByKind(store, run, 'functions', 'import'),
    strings: countByKind(store, run, 'data', 'string'),
    bytes: { code: 0, data: 0, padding: 0, unused: 0, ...bytesByUsage(store, run) },
    warnings: readWarnings(store, run).map((warning) => warning.message),
  }));
}
