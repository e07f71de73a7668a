import type { Progress } from '../base/diagnostics.js';
import { BingraphError } from '../base/errors.js';
import type { Candidate, Place } from './candidates.js';
import { contentKeys } from './content-keys.js';
import type { Failure } from './failure.js';

/** Works on files, many at a time. */
export interface Runner<Result> {
  /** Rejects only if no other file can succeed either. */
  run(candidate: Candidate): Promise<Result | Failure>;
  close(finished: boolean): Promise<void>;
}

export type Outcome<Result> = Place & ({ readonly result: Result } | { readonly error: BingraphError });

/** The outcomes are those of one file after another, whichever ends first. Closes the runner. */
export async function* runInOrder<Result extends object>(
  candidates: readonly Candidate[],
  runner: Runner<Result>,
  onProgress: (progress: Progress) => void,
): AsyncGenerator<Outcome<Result>> {
  let finished = false;
  try {
    for (const pending of await startAll(candidates, runner, onProgress)) yield await pending;
    finished = true;
  } finally {
    await runner.close(finished);
    onProgress({ stage: 'files', fraction: 1 });
  }
}

async function startAll<Result extends object>(
  candidates: readonly Candidate[],
  runner: Runner<Result>,
  onProgress: (progress: Progress) => void,
): Promise<Promise<Outcome<Result>>[]> {
  const contents = await contentKeys(candidates.map(({ path }) => path));
  const total = contents.reduce((sum, { size }) => sum + size, 1);
  const done = { files: 0, bytes: 0 };
  const report = () => onProgress({ stage: `${done.files}/${candidates.length}`, fraction: done.bytes / total });
  const lastWith = new Map<string, Promise<unknown>>();
  report();
  return candidates.map((candidate, index) => {
    const { key, size } = contents[index]!;
    // A copy waits for the first of its bytes, and so finds its work done. A namesake waits for its number.
    const shared = [`bytes ${key}`, `name ${candidate.name}`];
    const outcome = Promise.all(shared.map((one) => lastWith.get(one))).then(async () => {
      const result = await attempt(candidate, runner);
      done.files++;
      done.bytes += size;
      report();
      return result;
    });
    for (const one of shared) lastWith.set(one, outcome);
    // It is awaited in its turn, and until then a rejection would count as unhandled.
    outcome.catch(() => {});
    return outcome;
  });
}

async function attempt<Result extends object>(candidate: Candidate, runner: Runner<Result>): Promise<Outcome<Result>> {
  const { path, named, error } = candidate;
  if (error) return { path, named, error };
  const result = await runner.run(candidate);
  if (!('fault' in result)) return { path, named, result };
  if (result.fault === 'database') throw new BingraphError(result.message);
  return { path, named, error: new BingraphError(result.message) };
}
