import { formatAddress } from '../../../base/address.js';
import { groupBy } from '../../../base/group.js';
import type { Gap } from '../../../flows/model.js';
import type { StoredRun } from '../../../store/runs/runs.js';

const MOST_NAMED = 5;

interface Place {
  readonly run: StoredRun;
  nameOf(address: number): string;
}

type Met = Omit<Gap, 'unit'> & { readonly place: Place };

/** Where the analyses behind one query may have missed something. */
export class Gaps {
  private readonly met = new Map<string, Met>();

  add(place: Place, gap: Omit<Gap, 'unit'>): void {
    const identity = `${place.run.id} ${gap.site} ${gap.message}`;
    if (!this.met.has(identity)) this.met.set(identity, { ...gap, place });
  }

  /** One sentence on all that was met since the last, if anything was. */
  takeWarning(): string | undefined {
    const all = [...this.met.values()];
    this.met.clear();
    if (all.length === 0) return undefined;
    const groups = [...groupBy(all, ({ message }) => message).values()].sort((a, b) => b.length - a.length);
    const named = groups.slice(0, MOST_NAMED).map(describe);
    const others = groups.slice(MOST_NAMED).flat().length;
    const has = (...kinds: Gap['kind'][]) => all.some(({ kind }) => kinds.includes(kind));
    const advice = [
      ...(has('unknown-import', 'unresolved-call') ? ['(c:Call {known: false}) finds the unknown calls'] : []),
      ...(has('form') ? ["Function.limits lists a function's limits"] : []),
    ];
    const rest = others > 0 ? [`and ${others} more`] : [];
    return `this answer may be incomplete: ${[...named, ...rest, ...advice].join('; ')}`;
  }
}

function describe([first, ...more]: readonly Met[]): string {
  const { place, message, site, function: owner } = first!;
  const where = `${place.nameOf(owner)}${site === owner ? '' : ` at ${formatAddress(place.run.base + site)}`}`;
  const clause = message.replace(/^[A-Z](?![A-Z])/, (letter) => letter.toLowerCase()).replace(/\.$/, '');
  return `${clause} (in ${where}${more.length > 0 ? `, and ${more.length} more` : ''})`;
}
