import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { BingraphError, type Database } from '../../src/index.js';
import { didYouMean, formatSummary } from '../../src/internal.js';
import { addExamples } from '../help.js';
import { printLines } from '../output.js';
import { withDatabase } from '../with-database.js';
import { printRuns } from './runs.js';

/** `bingraph [RUN...]`, with no command. */
export function addDefaultCommand(program: Command): void {
  program
    .usage('[options] [run...] | <command>')
    .argument('[run...]', "runs to open: each a run's name, or the path of a binary to analyse first")
    .helpCommand(true)
    // The options of a mistyped command are unknown here, and must not hide the suggestion.
    .allowUnknownOption()
    .action((runs: string[]) =>
      withDatabase(program, (database) => {
        rejectMistypedCommand(program, database, runs[0]);
        rejectOptions(program, runs);
        return open(database, runs);
      }),
    );
  addExamples(program, [
    'bingraph analyze /usr/bin/ls',
    'bingraph query "MATCH (f:Function) RETURN f.name, f.size ORDER BY f.size DESC LIMIT 10"',
    'bingraph show ls main',
    'bingraph ls',
    'bingraph old/server new/server',
  ]);
}

function rejectMistypedCommand(program: Command, database: Database, first: string | undefined): void {
  const commands = [...program.commands.map((command) => command.name()), 'help'];
  const hint = first !== undefined && !first.startsWith('-') && !existsSync(first) && didYouMean(first, commands);
  if (hint && !database.runs().some((run) => run.name === first))
    throw new BingraphError(`there is no command, run or file "${first}"; ${hint}`);
}

function rejectOptions(program: Command, words: readonly string[]): void {
  const literal = process.argv.includes('--') ? process.argv.slice(process.argv.indexOf('--')) : [];
  const option = words.find((word) => /^-./.test(word) && !literal.includes(word));
  if (option === undefined) return;
  const hint = didYouMean(option, [...program.options.flatMap(({ long }) => long ?? []), '--help']);
  throw new BingraphError(`unknown option '${option}'${hint ? `; ${hint}` : ''}`);
}

async function open(database: Database, names: readonly string[]): Promise<void> {
  if (!process.stdin.isTTY || !process.stdout.isTTY || process.env.TERM === 'dumb')
    return printSummary(database, names);
  const stored = database.runs().map((run) => run.name);
  const runs = names.length === 0 ? stored.slice(-1) : [];
  // A summary counts every block, which a run that is known by its name need not wait for.
  for (const name of names) runs.push(stored.includes(name) ? name : (await database.summarize(name)).run.name);
  const { startUi } = await import('../ui/start.js');
  await startUi(database.path, runs);
}

async function printSummary(database: Database, names: readonly string[]): Promise<void> {
  for (const [index, name] of names.entries()) {
    await printLines([...(index > 0 ? [''] : []), ...formatSummary(await database.summarize(name))]);
  }
  if (names.length > 0) return;
  const runs = database.runs();
  await (runs.length > 0 ? printRuns(runs, 'table') : printLines(['No runs yet. Add one: bingraph analyze PATH']));
}
