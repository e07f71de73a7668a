import type { Command } from 'commander';
import { runWorker, type WorkerOptions } from '../../src/index.js';
import { escapeTerminal } from '../../src/internal.js';
import { stderrLog } from '../diagnostics.js';
import { addExamples } from '../help.js';
import { parseSeconds } from '../time-limit.js';

const ENDING_SIGNALS = ['SIGINT', 'SIGTERM'] as const;

export function addWorkerCommand(program: Command): void {
  const command = program
    .command('worker')
    .description('analyse the binaries that analyze --queue hands out, until stopped')
    .argument('[folder]', 'the shared folder on this machine (default: where the coordinator has it)')
    .requiredOption('--queue <url>', 'the Redis server, as in redis://host:6379')
    .option('--jobs <count>', 'how many files to analyse at once (default: one for each core)', Number)
    .option('--stall-after <seconds>', 'when the jobs of a silent worker go to another (default: 30)', parseSeconds)
    .action(work);
  addExamples(command, [
    'bingraph worker --queue redis://buildhost',
    'bingraph worker /mnt/firmware --queue redis://buildhost',
  ]);
}

async function work(
  folder: string | undefined,
  options: Pick<WorkerOptions, 'queue' | 'jobs' | 'stallAfter'>,
  command: Command,
) {
  const stopping = new AbortController();
  const stop = (signal: NodeJS.Signals) => {
    if (!stopping.signal.aborted) return stopping.abort();
    // By way of `exit`, at which the worker ends its children.
    process.off(signal, stop).on('exit', () => process.kill(process.pid, signal));
    process.exit();
  };
  for (const signal of ENDING_SIGNALS) process.on(signal, stop);
  await runWorker({
    ...options,
    folder,
    signal: stopping.signal,
    onFile: (file) => process.stdout.write(`${escapeTerminal(file)}\n`),
    onDiagnostic: stderrLog(command),
  });
}
