import type { Rva } from '../../base/address.js';
import {
  type Annotation,
  changeAnnotations,
  labelOf,
  readAnnotations,
  readLabels,
} from '../../store/runs/annotations.js';
import type { StoredRun } from '../../store/runs/runs.js';
import type { Store } from '../../store/store.js';
import { forgetOpenRuns } from '../runs/open.js';
import type { Diff } from './result.js';

/** Carries names and comments along matches, in place of what an earlier port from the same binary brought. */
export function port(
  store: Store,
  before: StoredRun,
  after: StoredRun,
  pairs: readonly (readonly [Rva, Rva])[],
): NonNullable<Diff['ported']> {
  return store.write(() => {
    const [sources, targets] = [readLabels(store, before), readLabels(store, after)];
    const present = readAnnotations(store, after);
    const written = new Set(
      present.filter(({ origin }) => origin === 'user').map(({ rva, field }) => `${rva} ${field}`),
    );
    const add: Annotation[] = [];
    let kept = 0;
    for (const [from, rva] of pairs) {
      const [source, target] = [sources.get(from)!, targets.get(rva)!];
      for (const field of ['name', 'comment'] as const) {
        const [text, covers] = [labelOf(source, field), labelOf(target.analyzed, field)];
        if (text === null || text === covers) continue;
        // A symbol gives way only where the same symbol did in the old run.
        const isFree = covers === null || (field === 'name' && covers === source.analyzed.name);
        if (isFree && !written.has(`${rva} ${field}`))
          add.push({ rva, field, origin: 'port', text, source: before.sha256, covers });
        else if (text !== target[field]) kept++;
      }
    }
    changeAnnotations(store, after, { remove: present.filter(({ source }) => source === before.sha256), add });
    forgetOpenRuns(store);
    const names = add.filter(({ field }) => field === 'name').length;
    return { names, comments: add.length - names, kept };
  });
}
