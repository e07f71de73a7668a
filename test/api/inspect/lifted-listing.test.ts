import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { listingOf } from '../../../cli/ui/views/functions/listing.js';
import { openDatabase } from '../../../src/index.js';
import { Lifter } from '../../../src/ir/lifter.js';
import { formatDisassembly } from '../../../src/report/inspect/listing.js';
import { fixturePath } from '../../support/fixture-path.js';
import { temporaryFolder } from '../../support/temporary.js';

async function shown(binary: string, name: string) {
  const database = openDatabase(join(temporaryFolder(), 'test.db'));
  onTestFinished(() => database.close());
  const disassembly = await database.disassemble(fixturePath(`audit/${binary}`), name, { values: true });
  return {
    disassembly,
    text: [...formatDisassembly(disassembly, 'table')].join('\n'),
    screen: listingOf(disassembly)
      .rows.map(({ line }) => line.map(({ text }) => text).join(''))
      .join('\n'),
  };
}

test('a call has its arguments in the listing and in the UI', async () => {
  const { disassembly, text, screen } = await shown('plain.elf', 'injected');
  for (const listing of [text, screen])
    expect(listing).toContain('; snprintf(&command, 64, "ping %s", getenv("HOST"))');
  expect(disassembly.locals).toEqual([{ name: 'command', offset: -0x48, size: 64, exact: true }]);
  expect(text).toContain('; command: 64 bytes at entry sp - 0x48');
});

test('an instruction names its stack variable', async () => {
  const { text, screen } = await shown('plain.elf', 'bounded');
  for (const listing of [text, screen]) expect(listing).toMatch(/lea +rdx, \[rsp \+ 0xc\] +; number$/m);
});

test('the code is listed even if it cannot be lifted', async () => {
  const form = vi.spyOn(Lifter.prototype, 'form').mockImplementation(() => {
    throw new Error('out of luck');
  });
  onTestFinished(() => form.mockRestore());
  const { text, screen } = await shown('plain.elf', 'injected');
  for (const listing of [text, screen]) {
    expect(listing).toContain('; note: its arguments and variables could not be recovered: out of luck');
    expect(listing).toMatch(/call +system$/m);
  }
});

test('a name that another connection gives shows in the next listing', async () => {
  const path = join(temporaryFolder(), 'test.db');
  const [reader, writer] = [openDatabase(path), openDatabase(path)];
  for (const database of [reader, writer]) onTestFinished(() => database.close());
  const calls = async () => {
    const { blocks } = await reader.disassemble(fixturePath('audit/plain.elf'), 'main', { values: true });
    return blocks.flatMap(({ instructions }) => instructions.flatMap(({ call }) => call ?? []));
  };
  expect(await calls()).toEqual(['from_words(*(words + 8))']);
  await writer.rename('plain.elf', 'from_words', 'shell');
  expect(await calls()).toEqual(['shell(*(words + 8))']);
});
