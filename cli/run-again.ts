import { type ChildProcess, spawn } from 'node:child_process';

const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;

interface Restart {
  /** For Node, besides those that it has now. */
  readonly flags?: readonly string[];
  readonly environment?: NodeJS.ProcessEnv;
  supervise?(child: ChildProcess, fail: (error: Error) => void): void;
}

/** Runs the whole command again in a child, on the same streams, and ends as that does. */
export async function runAgain({ flags = [], environment, supervise }: Restart): Promise<void> {
  const child = spawn(process.execPath, [...process.execArgv, ...flags, ...process.argv.slice(1)], {
    stdio: 'inherit',
    env: { ...process.env, ...environment },
  });
  const forward = (signal: NodeJS.Signals) => child.kill(signal);
  for (const signal of ENDING_SIGNALS) process.on(signal, forward);
  const ending = await new Promise<number | NodeJS.Signals>((resolve, reject) => {
    supervise?.(child, reject);
    child.on('error', reject).on('exit', (status, signal) => resolve(signal ?? status!));
  });
  for (const signal of ENDING_SIGNALS) process.off(signal, forward);
  if (typeof ending === 'number') process.exitCode = ending;
  else process.kill(process.pid, ending);
}
