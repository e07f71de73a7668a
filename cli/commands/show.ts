import type { Command } from 'commander';
import { formatAddressDescription, formatDisassembly, isOffsetForm, type RowFormat } from '../../src/internal.js';
import { addExamples } from '../help.js';
import { RUN_HELP } from '../options.js';
import { formatOption, printLines, wantsColor } from '../output.js';
import { withDatabase } from '../with-database.js';

interface ShowOptions {
  readonly uses?: boolean;
  readonly plain?: boolean;
  readonly format: RowFormat;
}

export function addShowCommand(program: Command): void {
  const command = program
    .command('show')
    .description('disassemble a function, print a data item, or say what uses an address')
    .argument('<run>', RUN_HELP)
    .argument('<target>', 'a function, a data item or an address, also as rva:0x10, file:0x10 or .text+0x10')
    .option('--uses', "list a function's callers and references in place of its code")
    .option('--plain', 'leave out arguments and stack variables, which take time to recover')
    .addOption(formatOption())
    .action(show);
  addExamples(command, [
    'bingraph show ls main',
    'bingraph show ls malloc --uses',
    'bingraph show ls 0x4750',
    'bingraph show ls file:0x4750',
    'bingraph show ./server Session::close --format json',
  ]);
}

function show(run: string, target: string, { uses, plain, format }: ShowOptions, command: Command): Promise<void> {
  return withDatabase(command, async (database) => {
    const description = await database.describeAddress(run, target, { contents: !uses });
    if (uses || isOffsetForm(target) || !description.function)
      return printLines(formatAddressDescription(description, format));
    const disassembly = await database.disassemble(description.run, description.address, {
      values: !plain && (format === 'table' || format === 'json'),
    });
    return printLines(formatDisassembly(disassembly, format, wantsColor()));
  });
}
