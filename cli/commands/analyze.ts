import { delimiter } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Analysis, AnalyzeAllOptions, BingraphError } from '../../src/index.js';
import { escapeTerminal, parseAddress } from '../../src/internal.js';
import { reportFailure } from '../exit.js';
import { addExamples } from '../help.js';
import { printLines } from '../output.js';
import { withDatabase } from '../with-database.js';

export function addAnalyzeCommand(program: Command): void {
  const command = program
    .command('analyze')
    .description('analyse binaries, and store each as a run')
    .argument('<path...>', 'binaries, or folders to search for them')
    .option('--name <name>', "the run's name (default: the file's name)")
    .addOption(
      new Option('--base <address>', 'where to load a raw image or a relocatable binary, or auto').argParser(
        addressArgument,
      ),
    )
    .option('--arch <name>', "a raw image's machine, or a fat file's slice: x86-64, x86, aarch64, arm or thumb")
    .option('--debug-file <file>', 'a separate debug file (default: found by build id or debug link)')
    .option('--search <detectors>', 'turn ways of finding functions on and off, as in +pattern,-unwind')
    .option('--config <file>', 'YAML with your own functions, names, comments, successors, data, threads and effects')
    .option('--with-libraries', 'also analyse the libraries that it needs, and link its imports to them')
    .option('--library-path <folders>', 'where else to look for libraries; may be repeated', addPaths)
    .option('--sysroot <folder>', 'look for libraries only below this folder, as if it were /')
    .option('--preload <libraries>', 'libraries whose definitions come first; may be repeated', addPaths)
    .option('--conflicts', 'find its threads, segments and conflicts now, not when they are first needed')
    .option('--jobs <count>', 'how many files to analyse at once (default: one for each core)', Number)
    .option('--queue <url>', "hand a folder's binaries to workers, through the Redis at redis://host:6379")
    .action(analyze);
  addExamples(command, [
    'bingraph analyze /usr/bin/ls',
    'bingraph analyze build/server --name v2 --db server.db',
    'bingraph analyze libfoo.so --base 0x7f3a12c00000',
    'bingraph analyze flash.bin --arch thumb --base auto',
    'bingraph analyze server --search -gap --config server.yaml',
    'bingraph analyze firmware/bin/httpd --with-libraries --sysroot firmware',
    'bingraph analyze firmware/usr/bin firmware/lib',
    'bingraph analyze /mnt/firmware --queue redis://buildhost',
  ]);
}

function addressArgument(text: string): bigint | 'auto' {
  if (text === 'auto') return text;
  const address = parseAddress(text);
  if (address === undefined) throw new InvalidArgumentError('Give a 64-bit address in hex, such as 0x400000, or auto.');
  return address;
}

function addPaths(list: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...list.split(delimiter).filter((path) => path !== '')];
}

function analyze(paths: string[], options: AnalyzeAllOptions, command: Command): Promise<void> {
  return withDatabase(command, async (database, bar) => {
    const failures: { named: boolean; error: BingraphError }[] = [];
    let analysed = 0;
    for await (const outcome of database.analyzeAll(paths, options)) {
      if ('error' in outcome) failures.push(outcome);
      else {
        analysed++;
        await bar.around(() => printLines(describeWithLibraries(outcome.analysis).map(escapeTerminal)));
      }
    }
    const total = analysed + failures.length;
    if (failures.length > 0 && total > 1) process.stderr.write(`${failures.length} of ${total} files failed:\n`);
    for (const { named, error } of failures) {
      const status = reportFailure(error);
      if (named || analysed === 0) process.exitCode = status;
    }
  });
}

function describeWithLibraries(analysis: Analysis): string[] {
  return [describeAnalysis(analysis), ...analysis.libraries.map((library) => `  ${describeAnalysis(library)}`)];
}

export function describeAnalysis({ run, name, reused, functions, blocks, instructions }: Analysis): string {
  const counts = `${functions} functions, ${blocks} blocks, ${instructions} instructions`;
  const note = name === run.name ? ' (already analysed)' : ` (the same bytes as ${run.name})`;
  return `${name}: ${run.format} ${run.arch}, ${counts}${reused ? note : ''}`;
}
