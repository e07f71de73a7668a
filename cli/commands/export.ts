import { type Command, Option } from 'commander';
import { BingraphError } from '../../src/index.js';
import { escapeTerminal, formatCallGraph, formatFlowGraph } from '../../src/internal.js';
import { addExamples } from '../help.js';
import { RUN_HELP, wholeNumberFrom } from '../options.js';
import { printLines } from '../output.js';
import { withDatabase } from '../with-database.js';

interface ExportOptions {
  readonly flow?: string;
  readonly calls?: string | true;
  readonly depth?: number;
  readonly csv?: string;
  readonly instructions: boolean;
  readonly values?: boolean;
}

export function addExportCommand(program: Command): void {
  const command = program
    .command('export')
    .description('write a flow graph or the call graph as DOT, or a whole run as CSV for Kuzu and Neo4j')
    .argument('<run>', RUN_HELP)
    .addOption(
      new Option('--flow <function>', "a function's blocks and their flow, as DOT").conflicts(['calls', 'csv']),
    )
    .addOption(new Option('--calls [function]', 'the call graph, or what a function reaches, as DOT').conflicts('csv'))
    .addOption(
      new Option('--depth <count>', 'with --calls FUNCTION, how many calls to follow (default: all)')
        .argParser(wholeNumberFrom(0))
        .conflicts(['flow', 'csv']),
    )
    .option('--csv <folder>', 'every node and relationship, with load scripts, into a new or empty folder')
    .addOption(
      new Option('--no-instructions', 'with --csv, leave out the Instruction nodes').conflicts(['flow', 'calls']),
    )
    .addOption(
      new Option('--values', 'with --csv, add calls, values and data flow, which lifts every function').conflicts([
        'flow',
        'calls',
      ]),
    )
    .action(exportRun);
  addExamples(command, [
    'bingraph export ls --flow main | dot -Tsvg -o main.svg',
    'bingraph export ls --calls main --depth 2 > calls.dot',
    'bingraph export ls --csv ls-graph',
  ]);
}

function exportRun(run: string, options: ExportOptions, command: Command): Promise<void> {
  const { flow, calls, depth, csv, instructions, values } = options;
  return withDatabase(command, async (database) => {
    if (flow !== undefined) return printLines(formatFlowGraph(await database.disassemble(run, flow)));
    if (csv !== undefined)
      return printLines((await database.exportCsv(run, csv, { instructions, values })).map(escapeTerminal));
    if (calls === undefined) throw new BingraphError('say what to export: --flow FUNCTION, --calls or --csv FOLDER');
    return printLines(
      formatCallGraph(await database.callGraph(run, { from: calls === true ? undefined : calls, depth })),
    );
  });
}
