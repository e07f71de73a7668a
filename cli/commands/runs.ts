import type { Command } from 'commander';
import { formatAddress, type Run, type Value } from '../../src/index.js';
import type { RowFormat } from '../../src/internal.js';
import { addExamples } from '../help.js';
import { formatOption, printRows } from '../output.js';
import { withDatabase } from '../with-database.js';

const COLUMNS = {
  name: (run) => run.name,
  format: (run) => run.format,
  arch: (run) => run.arch,
  base: (run) => formatAddress(run.base),
  entry: (run) => (run.entry === null ? null : formatAddress(run.entry)),
  size: (run) => run.size,
  created: (run) => run.created,
  path: (run) => run.path,
  sha256: (run) => run.sha256,
  aliases: (run) => run.aliases,
  outdated: (run) => run.outdated,
} satisfies Record<string, (run: Run) => Value>;

type Column = keyof typeof COLUMNS;

/** As many as fit a terminal. */
const TABLE_COLUMNS: readonly Column[] = ['name', 'format', 'arch', 'size', 'created', 'path'];

export function addRunsCommand(program: Command): void {
  const command = program
    .command('runs')
    .description('list the stored runs, the latest last')
    .addOption(formatOption())
    .action(({ format }: { format: RowFormat }) =>
      withDatabase(command, (database) => printRuns(database.runs(), format)),
    );
  addExamples(command, ['bingraph runs', 'bingraph runs --format json']);
}

export function printRuns(runs: readonly Run[], format: RowFormat): Promise<void> {
  const columns = format === 'table' ? [...TABLE_COLUMNS] : (Object.keys(COLUMNS) as Column[]);
  if (format === 'table' && runs.some((run) => run.aliases.length > 0)) columns.push('aliases');
  if (format === 'table' && runs.some((run) => run.outdated)) columns.splice(1, 0, 'outdated');
  return printRows({ columns, rows: runs.map((run) => columns.map((column) => COLUMNS[column](run))) }, format);
}
