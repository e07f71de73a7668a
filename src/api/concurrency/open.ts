import type { SiteColumns } from '../../../schema/concurrency-tables.js';
import { unsignedAddress } from '../../base/address.js';
import { functionAt } from '../../store/graph/read-function.js';
import type { StoredRun } from '../../store/runs/runs.js';
import { type OpenRun, openRun } from '../runs/open.js';
import type { Session } from '../session.js';
import { ensureConcurrency, followedLibraries } from './ensure.js';
import type { CodeSite, Completeness } from './result.js';

export interface OpenConcurrency {
  readonly completeness: Completeness;
  describeSite(site: SiteColumns): CodeSite;
}

/** What every report on a run's threads starts from. Analyses them if that has not been done. */
export async function openConcurrency(session: Session, run: StoredRun): Promise<OpenConcurrency> {
  const { store } = session;
  const totals = await ensureConcurrency(session, run);
  const libraries = followedLibraries(store, run);
  const opened = new Map<number, OpenRun>();
  for (const each of [...libraries, run]) opened.set(each.id, await openRun(session, each));
  const described = new Map<string, CodeSite>();
  const describe = ({ code_run, function: entry, site }: SiteColumns): CodeSite => {
    const { run: owner, image } = opened.get(code_run)!;
    return {
      run: owner.name,
      function: functionAt(store, owner, entry)!.name,
      functionAddress: unsignedAddress(entry),
      address: unsignedAddress(site),
      source: image.sourceAt?.(site - owner.base) ?? null,
    };
  };
  return {
    completeness: {
      threads: totals.threads,
      segments: totals.segments,
      incompleteSegments: totals.incomplete_segments,
      withUnresolvedCalls: totals.with_unresolved_calls,
      withUnresolvedAccesses: totals.with_unresolved_accesses,
      libraries: libraries.map(({ name, path }) => ({ name, path })),
      limits: JSON.parse(totals.limits),
    },
    describeSite(site) {
      const key = `${site.code_run} ${site.function} ${site.site}`;
      if (!described.has(key)) described.set(key, describe(site));
      return described.get(key)!;
    },
  };
}
