import type { Summary } from '../../api/runs/summarize.js';
import { formatAddress } from '../../base/address.js';
import { escapeTerminal } from '../formats/escape.js';
import { type Fact, factLines } from '../formats/facts.js';

export function formatSummary(summary: Summary): string[] {
  const { run } = summary;
  const usage = Object.entries(summary.bytes).map(([name, count]) => `${count} ${name}`);
  return [
    escapeTerminal(`${run.name}: ${run.format} ${run.arch}`),
    ...factLines([
      ...run.aliases.map((alias): Fact => ['alias', alias]),
      ...(run.outdated
        ? [['outdated', 'an older analyser made it; "bingraph refresh" brings it up to date'] as Fact]
        : []),
      ['file', `${run.path}, ${run.size} bytes`],
      ['sha256', run.sha256],
      ['base', formatAddress(run.base)],
      ['entry', run.entry === null ? 'none' : formatAddress(run.entry)],
      ['functions', `${summary.functions}, of which ${summary.imports} imported`],
      ['blocks', String(summary.blocks)],
      ['instructions', String(summary.instructions)],
      ['strings', String(summary.strings)],
      ['mapped bytes', usage.join(', ')],
      ...summary.warnings.map((warning): Fact => ['warning', warning]),
    ]),
  ];
}
