import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';
import { type Answer, type Job, keyOf } from '../../../cli/ui/backend/task.js';
import { paint, type Size } from '../../../cli/ui/draw/line.js';
import { Session } from '../../../cli/ui/shell/session.js';
import { initialShell } from '../../../cli/ui/shell/state.js';
import { KeyDecoder } from '../../../cli/ui/terminal/key-decoder.js';
import { openDatabase } from '../../../src/index.js';
import { using } from '../../durability/databases.js';
import { temporaryFolder } from '../../support/temporary.js';

export const [ENTER, TAB, ESC, UP, CLEAR] = ['\r', '\t', '\x1b', '\x1b[A', '\x15'];
export const BANK = 'conflicts/bank.elf';
export const SHOPS = ['diff/pie-old.elf', 'diff/pie-new.elf'];

const STYLE_CODE = new RegExp(`${ESC}\\[\\d+m`, 'g');

export function fixture(name: string): string {
  return fileURLToPath(new URL(`../../fixtures/${name}`, import.meta.url));
}

/** By the list of fixtures that each holds. */
const analysed = new Map<string, { readonly runs: readonly string[]; readonly bytes: Buffer }>();

/** Writes a database of the fixtures, which are analysed only the first time. Returns the names of its runs. */
async function writeDatabase(path: string, fixtures: readonly string[]): Promise<readonly string[]> {
  if (fixtures.length === 0) return [];
  const known = analysed.get(fixtures.join());
  if (known) {
    writeFileSync(path, known.bytes);
    return known.runs;
  }
  const runs: string[] = [];
  await using(path, async (database) => {
    for (const name of fixtures) runs.push((await database.analyze(fixture(name))).run.name);
  });
  analysed.set(fixtures.join(), { runs, bytes: readFileSync(path) });
  return runs;
}

/** The whole UI but for its terminal, with the tasks done in this process. */
export async function uiOn(fixtures: readonly string[], size: Size = { width: 80, height: 24 }) {
  const folder = temporaryFolder();
  vi.stubEnv('XDG_STATE_HOME', folder);
  const path = join(folder, 'test.db');
  const runs = await writeDatabase(path, fixtures);
  const database = openDatabase(path);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    database.close();
  });
  const answers = new Map<string, Answer>();
  const commands: [Job, (answer: Answer) => void][] = [];
  let wanted: readonly Job[] = [];
  const answer = async ({ task, args }: Job): Promise<Answer> => {
    if (task.trait === 'writes') answers.clear();
    try {
      const value = (await task.run(database, ...(args as never))) ?? null;
      return { value, shown: value };
    } catch (error) {
      return { failure: { message: (error as Error).message } };
    }
  };
  const session = new Session(initialShell(runs, size), {
    lookUp: ({ task, args }) => answers.get(keyOf([task.name, args])) ?? {},
    perform: (job, finish) => void commands.push([job, finish]),
    fetch: (jobs) => {
      wanted = jobs;
    },
    get settling() {
      return commands.length > 0;
    },
    activity: '',
    cancel: () => false,
    refresh: () => answers.clear(),
    onWarning: () => {},
  });
  /** Types each of `inputs`, and gives the screen once nothing more is missing. */
  const press = async (...inputs: string[]): Promise<string> => {
    let lines = session.advance();
    for (const input of ['', ...inputs]) {
      session.type(new KeyDecoder().decode(input));
      for (lines = session.advance(); commands.length + wanted.length > 0; lines = session.advance()) {
        for (const job of wanted) answers.set(keyOf([job.task.name, job.args]), await answer(job));
        for (const [job, finish] of commands.splice(0)) finish(await answer(job));
      }
    }
    return lines.map((line) => paint(line, session.shell.size.width, false).replace(STYLE_CODE, '')).join('\n');
  };
  return { press, session, database, folder };
}
