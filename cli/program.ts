import { Command } from 'commander';
import manifest from '../package.json' with { type: 'json' };
import { addressSpaceFlags, wasStartedWith } from '../src/internal.js';
import { addAnalyzeCommand } from './commands/analyze.js';
import { addCommentCommand, addRenameCommand } from './commands/annotate.js';
import { addCheckCommand } from './commands/check.js';
import { addCompletionCommand } from './commands/completion.js';
import { addConflictsCommand } from './commands/conflicts.js';
import { addDefaultCommand } from './commands/default.js';
import { addDiffCommand } from './commands/diff.js';
import { addExportCommand } from './commands/export.js';
import { addHistoryCommand } from './commands/history.js';
import { addMapCommand } from './commands/map.js';
import { addMergeCommand } from './commands/merge.js';
import { addQueriesCommand } from './commands/queries.js';
import { addQueryCommand } from './commands/query.js';
import { addRefreshCommand } from './commands/refresh.js';
import { addRmCommand } from './commands/rm.js';
import { addRunsCommand } from './commands/runs.js';
import { addSchemaCommand } from './commands/schema.js';
import { addSegmentsCommand } from './commands/segments.js';
import { addShowCommand } from './commands/show.js';
import { addSimilarCommand } from './commands/similar.js';
import { addSqlCommand } from './commands/sql.js';
import { addWorkerCommand } from './commands/worker.js';
import { checkedLogSetting } from './diagnostics.js';
import { runAgain } from './run-again.js';
import { DEFAULT_DATABASE } from './with-database.js';

/** Each adds one command, in the order of `--help`. */
const COMMANDS: readonly ((program: Command) => void)[] = [
  addAnalyzeCommand,
  addQueryCommand,
  addQueriesCommand,
  addSqlCommand,
  addSchemaCommand,
  addShowCommand,
  addMapCommand,
  addDiffCommand,
  addHistoryCommand,
  addSimilarCommand,
  addConflictsCommand,
  addSegmentsCommand,
  addCheckCommand,
  addRenameCommand,
  addCommentCommand,
  addExportCommand,
  addRunsCommand,
  addRefreshCommand,
  addRmCommand,
  addMergeCommand,
  addWorkerCommand,
  addCompletionCommand,
];

export function createProgram(): Command {
  const program = new Command('bingraph')
    .description(manifest.description)
    .version(manifest.version)
    .option('--db <path>', `the database file (default: $BINGRAPH_DB, then ${DEFAULT_DATABASE})`)
    .option('--log <levels>', 'what to report on stderr, as in warn,partition=debug', checkedLogSetting)
    .configureHelp({ showGlobalOptions: true })
    .hook('preAction', (_, command) => fitAddressSpace(command))
    .exitOverride();
  for (const addCommand of COMMANDS) addCommand(program);
  addDefaultCommand(program);
  return program;
}

/** Under `ulimit -v`, leaves the command to a process that can run WebAssembly. Its own children inherit the flags. */
async function fitAddressSpace(command: Command): Promise<void> {
  // A worker analyses only in children. Started again, it would hear one Ctrl-C twice.
  if (command.name() === 'worker') return;
  const flags = addressSpaceFlags().filter((flag) => !wasStartedWith(flag));
  if (flags.length === 0) return;
  await runAgain({ flags });
  process.exit();
}
