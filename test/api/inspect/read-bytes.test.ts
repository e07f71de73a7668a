import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { openDatabase } from '../../../src/index.js';
import { temporaryFolder } from '../../support/temporary.js';

const BINARY = fileURLToPath(new URL('../../fixtures/conflicts/bank.elf', import.meta.url));

test.each<[bigint, number, [bigint, string, string][]]>([
  [0x2a9n, 3, [[0x2a9n, 'data', '6c6962']]],
  [0x8acn, 1, [[0x8acn, 'code', '55']]],
  [0xffffffff00000000n, 16, []],
])('the bytes at %s', async (address, size, expected) => {
  const database = openDatabase(join(temporaryFolder(), 'test.db'));
  onTestFinished(() => database.close());
  const stretches = await database.readBytes(BINARY, { address, size });
  expect(stretches.map((each) => [each.address, each.usage, Buffer.from(each.bytes).toString('hex')])).toEqual(
    expected,
  );
});
