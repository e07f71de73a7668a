import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { inject, vi } from 'vitest';
import { reportFailure } from '../../cli/exit.js';
import { createProgram } from '../../cli/program.js';

interface Outcome {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

/** The path of the built command's script. */
export function builtCli(): string {
  const errors = inject('buildErrors');
  if (errors !== null) throw new Error(`the build failed:\n${errors}`);
  return fileURLToPath(new URL('../../dist/bingraph.js', import.meta.url));
}

const UNSET = { BINGRAPH_DB: undefined, FORCE_COLOR: undefined };

/**
 * A function that runs the command in `folder`, where its database then is `bingraph.db`. It borrows this process's
 * streams, folder and environment, so commands take turns. `--timeout` and `NODE_OPTIONS` need `processIn`.
 */
export function cliIn(folder: string, environment: NodeJS.ProcessEnv = {}): (...args: string[]) => Promise<Outcome> {
  return async (...args) => {
    const [stdout, stderr] = [capture(process.stdout), capture(process.stderr)];
    const home = process.cwd();
    const earlier = setEnvironment({ ...UNSET, ...environment });
    try {
      process.chdir(folder);
      const status = await createProgram()
        .parseAsync(args, { from: 'user' })
        .then(() => Number(process.exitCode ?? 0), reportFailure);
      return { status, stdout: stdout.text(), stderr: stderr.text() };
    } finally {
      for (const stream of [stdout, stderr]) stream.release();
      process.exitCode = undefined;
      process.chdir(home);
      setEnvironment(earlier);
      // The command takes a process of this size for a large analysis, and would slow the tests that follow.
      setFlagsFromString('--heap-growing-percent=0');
    }
  };
}

/** Like `cliIn`, but starts the built command. That is slow, and so is for tests that are about the process. */
export function processIn(folder: string, environment: NodeJS.ProcessEnv = {}): (...args: string[]) => Outcome {
  const env = { ...process.env, ...UNSET, ...environment };
  return (...args) => {
    const options = { cwd: folder, env, encoding: 'utf8', maxBuffer: 2 ** 28 } as const;
    const { status, stdout, stderr } = spawnSync(process.execPath, [builtCli(), ...args], options);
    return { status, stdout, stderr };
  };
}

function capture(stream: NodeJS.WriteStream) {
  const write = vi.spyOn(stream, 'write').mockReturnValue(true);
  return { text: () => write.mock.calls.map(([text]) => text).join(''), release: () => write.mockRestore() };
}

/** Returns the values that it replaced. */
function setEnvironment(values: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const earlier = Object.fromEntries(Object.keys(values).map((name) => [name, process.env[name]]));
  for (const [name, value] of Object.entries(values)) {
    if (value === undefined) delete process.env[name];
    else process.env[name] = value;
  }
  return earlier;
}
