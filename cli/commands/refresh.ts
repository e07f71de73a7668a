import type { Command } from 'commander';
import { escapeTerminal } from '../../src/internal.js';
import { reportFailure } from '../exit.js';
import { addExamples } from '../help.js';
import { printLines } from '../output.js';
import { withDatabase } from '../with-database.js';
import { describeAnalysis } from './analyze.js';

export function addRefreshCommand(program: Command): void {
  const command = program
    .command('refresh')
    .description('analyse stored runs again, in place, keeping their names, comments and pinned pairs')
    .argument('[run...]', "a run's name (default: every run that an older analyser made)")
    .action((names: string[]) =>
      withDatabase(command, async (database, bar) => {
        const outdated = () => database.runs().flatMap((run) => (run.outdated ? run.name : []));
        const wanted = names.length > 0 ? names : outdated();
        if (wanted.length === 0) await printLines(['no run is outdated']);
        for (const name of wanted) {
          try {
            const analysis = await database.refresh(name);
            await bar.around(() => printLines([escapeTerminal(describeAnalysis(analysis))]));
          } catch (error) {
            process.exitCode = reportFailure(error);
          }
        }
      }),
    );
  addExamples(command, ['bingraph refresh', 'bingraph refresh ls']);
}
