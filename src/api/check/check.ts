import { formatAddress } from '../../base/address.js';
import { BingraphError } from '../../base/errors.js';
import { explore } from '../../check/explore.js';
import type { Statistics } from '../../check/result.js';
import { settingsFrom } from '../../check/settings.js';
import { readPathFile, writePathFiles } from '../../config/path-file.js';
import { writeFindings } from '../../store/results/findings.js';
import { locate } from '../inspect/locate.js';
import { warnIfOutdated } from '../runs/analyzer-version.js';
import { findFunction } from '../runs/find-function.js';
import { resolveRun } from '../runs/resolve.js';
import type { Session } from '../session.js';
import { findingRow, subjectOf } from './findings.js';
import type { CheckOptions, CheckReport } from './result.js';

export async function check(
  session: Session,
  nameOrPath: string,
  wanted: string | bigint,
  options: CheckOptions = {},
): Promise<CheckReport> {
  const { timeout } = settingsFrom(options);
  const run = await resolveRun(session, nameOrPath);
  warnIfOutdated(session, run);
  const start = findFunction(session.store, run, wanted);
  const subject = await subjectOf(session, run);
  const entry = subject.placeAt(start.rva);
  const target =
    options.reach === undefined
      ? undefined
      : subject.relative((await locate(session, run.name, options.reach)).address);
  const follow = typeof options.follow === 'string' ? readPathFile(options.follow, run, subject.image) : options.follow;
  if (follow && follow[0]?.address !== entry.address) {
    const begins = follow[0] ? `starts at ${formatAddress(follow[0].address)}` : 'is empty';
    throw new BingraphError(
      `the path to follow ${begins}; give one that starts at ${entry.function}, ${formatAddress(entry.address)}`,
    );
  }
  const onProgress = (statistics: Statistics) => {
    session.onProgress({
      stage: `check: ${statistics.paths} paths, ${statistics.blocksReached} blocks`,
      fraction: statistics.seconds / timeout,
    });
    options.onProgress?.(statistics);
  };
  const result = explore(subject, start.rva, target, { ...options, follow, onProgress });
  session.onProgress({ stage: 'check', fraction: 1 });
  writeFindings(session.store, run, start.address, result.findings.map(findingRow));
  return {
    run: run.name,
    binary: run.path,
    entry,
    target: target === undefined ? null : subject.placeAt(target),
    ...result,
    savedPaths: options.savePaths === undefined ? [] : writePathFiles(options.savePaths, run, entry, result.findings),
  };
}
