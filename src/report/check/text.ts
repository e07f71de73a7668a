import type { CheckReport } from '../../api/check/result.js';
import { formatAddress } from '../../base/address.js';
import type { Finding, PathStep } from '../../check/result.js';
import { inputText } from '../../check/witness-text.js';
import { escapeTerminal } from '../formats/escape.js';
import { type Fact, factLines } from '../formats/facts.js';
import { caveats, verdictText } from './caveats.js';

/** Of a longer path, this many steps are shown at each end. */
const STEPS_AT_EACH_END = 10;

function pathText(path: readonly PathStep[]): string {
  const steps = path.map(({ address, function: name, fails }, index) => {
    const isNamed = name !== path[index - 1]?.function || index === path.length - STEPS_AT_EACH_END;
    return `${isNamed ? `${name} ` : ''}${formatAddress(address)}${fails ? ' (fails)' : ''}`;
  });
  const hidden = steps.length - 2 * STEPS_AT_EACH_END;
  if (hidden > 1) steps.splice(STEPS_AT_EACH_END, hidden, `(${hidden} more)`);
  return steps.join(' → ');
}

function findingLines(finding: Finding, saved: string | undefined): string[] {
  const { check, mode, address, source, message, witness, path } = finding;
  const place = `${formatAddress(address)} in ${finding.function}${source ? ` (${source.file}:${source.line})` : ''}`;
  const facts: Fact[] = [
    ['input', inputText(witness)],
    ...witness.assumes.map((assumption): Fact => ['if', assumption]),
    ['path', pathText(path)],
  ];
  if (saved !== undefined) facts.push(['saved', saved]);
  return [
    escapeTerminal(`${check === 'reach' ? check : `${check} (${mode})`} at ${place}: ${message}`),
    ...factLines(facts),
    '',
  ];
}

export function checkText(report: CheckReport): string[] {
  const { entry, findings, savedPaths, statistics, verdict } = report;
  const faults = findings.filter(({ check }) => check !== 'reach').length;
  const notes = caveats(report);
  const extent =
    verdict === 'reachable' ? 'stopped at the target' : notes.length > 0 ? 'not exhaustive' : 'explored fully';
  const summary = `${entry.function}: ${faults === 0 ? 'no' : faults} ${faults === 1 ? 'fault' : 'faults'} found; ${extent}.`;
  const { functionBlocksReached, functionBlocks, blocksReached, solverCalls, solverTimeouts } = statistics;
  return [
    ...findings.flatMap((finding, index) => findingLines(finding, savedPaths[index])),
    ...[...verdictText(report), summary, ...notes].map(escapeTerminal),
    ...factLines([
      ['paths', `${statistics.paths} (${statistics.steps} steps, ${statistics.seconds.toFixed(2)} s)`],
      ['blocks reached', `${functionBlocksReached} of ${functionBlocks} in the function, ${blocksReached} in all`],
      ['duplicate states', String(statistics.duplicateStates)],
      ['solver time-outs', `${solverTimeouts} of ${solverCalls} calls`],
      ['without semantics', `${statistics.withoutSemantics} instructions`],
    ]),
  ];
}
