import type { CodeSite, Conflict, ConflictAccess, ConflictReport, Verdict } from '../../api/concurrency/result.js';
import { type SarifFlow, type SarifPlace, type SarifResult, type SarifRule, sarifLines } from '../formats/sarif.js';
import { actionText, countsText, coverageSentence, locksText } from './wording.js';

const RULES: Readonly<Record<Verdict, SarifRule>> = {
  race: { id: 'race', level: 'error', description: 'Two threads can use one location at once, and one writes it.' },
  possible: {
    id: 'possible-race',
    level: 'warning',
    description: 'A conflict that rests on an unresolved pointer or order.',
  },
  protected: {
    id: 'protected-conflict',
    level: 'none',
    description: 'A conflict that a lock, atomics or an order makes safe.',
  },
};

export function conflictsSarifLines(report: ConflictReport): Iterable<string> {
  const { completeness } = report;
  return sarifLines({
    rules: Object.values(RULES),
    results: results(report),
    notices: [
      { level: 'note', message: countsText(report) },
      { level: completeness.incompleteSegments > 0 ? 'warning' : 'note', message: coverageSentence(completeness) },
      ...completeness.limits.map((message) => ({ level: 'warning' as const, message })),
    ],
  });
}

function* results({ run, locations, completeness }: ConflictReport): Generator<SarifResult> {
  const binaries = new Map([run, ...completeness.libraries].map(({ name, path }) => [name, path]));
  const placeOf = (site: CodeSite, message?: string): SarifPlace => ({
    ...site,
    binary: binaries.get(site.run)!,
    message,
  });
  for (const { name, conflicts } of locations) {
    const seen = new Map<string, number>();
    for (const conflict of conflicts) {
      const { verdict, kind, reason, accesses } = conflict;
      const [first, second] = accesses.map((access) => placeOf(access, accessText(conflict, access)));
      const flow = (access: ConflictAccess, index: number): SarifFlow => ({
        title: `Thread ${access.thread}`,
        steps: [...access.path.map((call) => placeOf(call)), index === 0 ? first! : second!].map((step, depth) => ({
          ...step,
          depth,
        })),
      });
      const between = JSON.stringify([kind, ...accesses.map((access) => access.function).sort()]);
      seen.set(between, (seen.get(between) ?? 0) + 1);
      yield {
        rule: RULES[verdict],
        message: `${verdict === 'race' ? 'Race' : `A ${verdict} conflict`} on ${name}: ${reason}. ${first!.message} ${second!.message}`,
        place: first!,
        related: [second!],
        flows: accesses.map(flow),
        identity: [name, between, String(seen.get(between))],
        properties: { location: name, kind },
      };
    }
  }
}

function accessText(conflict: Conflict, access: ConflictAccess): string {
  return `Thread ${access.thread}: ${actionText(conflict, access)} in ${access.function}, ${locksText(access)}.`;
}
