import { type Command, InvalidArgumentError } from 'commander';
import { BingraphError, type Rows } from '../src/index.js';
import { readQueryFile } from '../src/internal.js';
import { EXIT_STATUS } from './exit.js';
import { failOnOption } from './options.js';
import { formatOption } from './output.js';
import { timeoutOption } from './time-limit.js';

/** What `query` and `sql` share. */
export interface StatementOptions<Format> {
  readonly file?: string;
  readonly param?: Record<string, string>;
  readonly timeout?: number;
  readonly failOn?: readonly 'rows'[];
  readonly format: Format;
}

/** Passes the rows of a result on, and notes for `--fail-on` that there were some. */
type Watch = <Item>(items: Iterable<Item>) => Iterable<Item>;

export function addStatementOptions(command: Command, formats: readonly string[]): Command {
  return command
    .option('-f, --file <file>', 'read the text from a file')
    .option('--param <name=value>', 'a value for $name; may be repeated', addParameter)
    .addOption(formatOption(formats))
    .addOption(failOnOption('a row is found', ['rows']))
    .addOption(timeoutOption());
}

/** `choices` says what the argument may be. */
export function statementText(argument: string | undefined, file: string | undefined, choices: string): string {
  if (file === undefined && argument !== undefined) return argument;
  if (file === undefined || argument !== undefined) throw new BingraphError(`give one query: ${choices}, or -f FILE`);
  const text = readQueryFile(file);
  if (text.trim() === '') throw new BingraphError(`the query file ${file} is empty`);
  return text;
}

/** Sets the exit status by what `print` reads through its argument. */
export async function failingOn(
  conditions: readonly 'rows'[] | undefined,
  print: (watch: Watch) => Promise<void>,
): Promise<void> {
  if (conditions === undefined) return print((items) => items);
  // A closed pipe ends the process at once, and a gate that did not finish has not passed.
  process.exitCode = EXIT_STATUS.conditionHolds;
  let found = false;
  await print(function* (items) {
    for (const item of items) {
      found = true;
      yield item;
    }
  });
  if (!found) process.exitCode = EXIT_STATUS.done;
}

export function watchedResults(results: readonly Rows[], watch: Watch): Rows[] {
  return results.map(({ columns, rows }) => ({ columns, rows: watch(rows) }));
}

function addParameter(assignment: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^\$?(\w+)=(.*)$/s.exec(assignment) ?? [];
  if (name === undefined) throw new InvalidArgumentError('Write it as NAME=VALUE.');
  return { ...earlier, [name]: value! };
}
