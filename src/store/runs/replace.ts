import { sqlBuilder } from '../../../schema/sql-builder.js';
import type { ResolutionsTable } from '../../../schema/tables.js';
import { BingraphError } from '../../base/errors.js';
import { functionAt } from '../graph/read-function.js';
import { readFindings, writeFindings } from '../results/findings.js';
import type { Store } from '../store.js';
import { deleteRunRows } from './remove.js';
import { importedFunctions } from './resolutions.js';
import { findAnalysis, readWarnings, type StoredRun } from './runs.js';
import { type Analysed, imageColumns, writeAnalysis } from './write.js';

export interface Replacement {
  readonly run: StoredRun;
  /** How many links between imports and definitions had an end that is no function now. */
  readonly lostLinks: number;
}

/** A link of `--with-libraries`. An import is known by its symbol, since another analysis may place it elsewhere. */
type Link = ResolutionsTable & { readonly symbol: string | null };

/**
 * Puts a new analysis of a run's bytes in place of the old one, whole or not at all. The run keeps its id, its names,
 * its links and its findings; matches and segments go. A run that already is that analysis becomes one with it.
 */
export function replaceRun(
  store: Store,
  old: StoredRun,
  analysed: Analysed,
  onProgress: (fraction: number) => void,
): Replacement {
  return store.write(() => {
    if (findAnalysis(store, old)?.id !== old.id) {
      throw new BingraphError(`the run "${old.name}" was removed or refreshed meanwhile; "bingraph runs" shows which`);
    }
    const twin = findAnalysis(store, analysed.key);
    const replaced = twin && twin.id !== old.id ? [old, twin] : [old];
    const ids = replaced.map(({ id }) => id);
    const links = readLinks(store, ids);
    const findings = replaced.flatMap((each) => readFindings(store, each));
    const linkWarnings = readWarnings(store, old).filter(({ facility }) => facility === 'link');
    for (const each of replaced) deleteRunRows(store, each, ['aliases']);
    if (replaced[1]) absorb(store, old, replaced[1]);
    const columns = {
      ...analysed.key,
      ...imageColumns(analysed.image),
      recency: Math.max(...replaced.map(({ recency }) => recency)),
    };
    const run = store.get(sqlBuilder.updateTable('runs').set(columns).where('id', '=', old.id).returningAll())!;
    writeAnalysis(store, run, { ...analysed, warnings: [...analysed.warnings, ...linkWarnings] }, onProgress);
    for (const finding of findings) writeFindings(store, run, finding.entry, [finding]);
    return { run, lostLinks: restoreLinks(store, run, ids, links) };
  });
}

/** The twin's names become aliases of `run`. */
function absorb(store: Store, run: StoredRun, { id, name, path }: StoredRun): void {
  store.run(sqlBuilder.deleteFrom('runs').where('id', '=', id));
  store.run(sqlBuilder.updateTable('aliases').set({ run_id: run.id }).where('run_id', '=', id));
  store.run(sqlBuilder.insertInto('aliases').values({ name, path, run_id: run.id }));
}

function readLinks(store: Store, ids: readonly number[]): Link[] {
  return store.all(
    sqlBuilder
      .selectFrom('resolutions as r')
      .innerJoin('functions as f', (join) =>
        join.onRef('f.run_id', '=', 'r.run_id').onRef('f.address', '=', 'r.import'),
      )
      .selectAll('r')
      .select('f.symbol')
      .where((link) =>
        link.or((['r.run_id', 'r.program', 'r.library_run_id'] as const).map((end) => link(end, 'in', ids))),
      ),
  );
}

/** Returns how many could not be kept. */
function restoreLinks(store: Store, run: StoredRun, oldIds: readonly number[], links: readonly Link[]): number {
  const imports = new Map(importedFunctions(store, run).map(({ symbol, address }) => [symbol, address]));
  const current = (id: number) => (oldIds.includes(id) ? run.id : id);
  let lost = 0;
  for (const { symbol, ...link } of links) {
    const [run_id, program, library_run_id] = [
      current(link.run_id),
      current(link.program),
      current(link.library_run_id),
    ];
    const hasMoved = run_id === run.id && functionAt(store, run, link.import)?.symbol !== symbol;
    const imported = hasMoved ? imports.get(symbol) : link.import;
    if (imported === undefined || (library_run_id === run.id && !functionAt(store, run, link.definition))) lost++;
    else
      store.run(
        sqlBuilder.replaceInto('resolutions').values({ ...link, run_id, program, library_run_id, import: imported }),
      );
  }
  return lost;
}
