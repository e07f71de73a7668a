import type { CheckReport } from '../../api/check/result.js';
import type { CodePlace, Finding } from '../../check/result.js';
import { witnessText } from '../../check/witness-text.js';
import { type SarifResult, type SarifRule, sarifLines } from '../formats/sarif.js';
import { caveats, verdictText } from './caveats.js';

const DESCRIPTIONS = new Map([
  ['null', 'A null pointer is dereferenced'],
  ['bounds', 'An access lies outside its object'],
  ['uninitialized', 'Stack memory is read before it is written'],
]);

function ruleOf({ check, mode }: Finding): SarifRule {
  if (check === 'reach') return { id: check, description: 'The target can be reached', level: 'note' };
  const description = `${DESCRIPTIONS.get(check) ?? `The check ${check} fails`}, for ${mode === 'must' ? 'every' : 'some'} input on a path`;
  return { id: `${check}-${mode}`, description, level: mode === 'must' ? 'error' : 'warning' };
}

export function checkSarif(report: CheckReport): Iterable<string> {
  const { binary, entry, findings } = report;
  const rules = new Map(findings.map(ruleOf).map((rule) => [rule.id, rule]));
  const placeOf = ({ address, function: name, source }: CodePlace) => ({ binary, address, function: name, source });
  const results = findings.map((finding, index): SarifResult => {
    const alike = findings
      .slice(0, index)
      .filter((other) => other.check === finding.check && other.function === finding.function);
    const steps = finding.path.map((step) => ({
      ...placeOf(step),
      depth: step.depth,
      ...(step.fails && { message: 'The allocation fails' }),
    }));
    return {
      rule: rules.get(ruleOf(finding).id)!,
      message: `${finding.function}: ${finding.message}, given ${witnessText(finding.witness)}`,
      place: placeOf(finding),
      flows: [{ title: `From ${entry.function}`, steps: [...steps, placeOf(finding)] }],
      identity: [finding.check, entry.function, finding.function, String(alike.length)],
    };
  });
  const notices = [
    ...verdictText(report).map((message) => ({ level: 'note' as const, message })),
    ...caveats(report).map((message) => ({ level: 'warning' as const, message })),
  ];
  return sarifLines({ rules: [...rules.values()], results, notices });
}
