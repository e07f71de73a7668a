import { resolve } from 'node:path';
import type { Command } from 'commander';
import { BingraphError, type Merge, openDatabase } from '../../src/index.js';
import { escapeTerminal } from '../../src/internal.js';
import { stderrLog } from '../diagnostics.js';
import { addExamples } from '../help.js';
import { printLines } from '../output.js';
import { databasePath } from '../with-database.js';

export function addMergeCommand(program: Command): void {
  const command: Command = program
    .command('merge')
    .description("add one database's runs, annotations, matches and other results to another")
    .usage('[options] [into] <from>')
    .argument('[into]', 'the database that gets them; it is created if need be (default: that of --db)')
    .argument('[from]', 'the database that has them; it is only read')
    .action((first: string | undefined, second: string | undefined) =>
      merge(...databases(first, second, command), command),
    );
  addExamples(command, ['bingraph merge colleague.db', 'bingraph merge all.db colleague.db']);
}

function databases(
  first: string | undefined,
  second: string | undefined,
  command: Command,
): [into: string, from: string] {
  if (first === undefined) throw new BingraphError('give the database to merge, as in: bingraph merge colleague.db');
  if (second === undefined) return [databasePath(command), first];
  const { db = first } = command.optsWithGlobals<{ db?: string }>();
  if (resolve(db) === resolve(first)) return [first, second];
  throw new BingraphError(`both --db ${db} and ${first} name the database to merge into; leave one of them out`);
}

async function merge(into: string, from: string, command: Command): Promise<void> {
  const log = stderrLog(command);
  const database = openDatabase(into, { onDiagnostic: log });
  try {
    const { runs, clashes } = await database.merge(from);
    await printLines(runs.map(describe).map(escapeTerminal));
    for (const { run, address, field, kept, other } of clashes) {
      const message = `${run} ${address}: kept the ${field} "${kept}"; ${from} has "${other}"`;
      log({ facility: 'store', level: 'warn', message });
    }
  } finally {
    database.close();
  }
}

function describe({ source, name, added }: Merge['runs'][number]): string {
  return `${source}: ${added ? 'added' : 'already there'}${name === source ? '' : ` as ${name}`}`;
}
