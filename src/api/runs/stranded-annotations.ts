import { formatAddress } from '../../base/address.js';
import { functionAt } from '../../store/graph/read-function.js';
import { readAnnotations } from '../../store/runs/annotations.js';
import type { StoredRun } from '../../store/runs/runs.js';
import type { Session } from '../session.js';

/** Another analysis of the same bytes may find no function where the user annotated one. */
export function warnOfStrandedAnnotations({ store, log }: Session, run: StoredRun): void {
  for (const { rva, field, origin, text } of readAnnotations(store, run)) {
    if (origin !== 'user' || functionAt(store, run, run.base + rva)) continue;
    const message = `no function starts at ${formatAddress(run.base + rva)} in this run; its ${field} "${text}" stays in the table annotations`;
    log({ facility: 'store', level: 'warn', message });
  }
}
