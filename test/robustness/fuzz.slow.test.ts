import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { temporaryFolder } from '../support/temporary.js';
import { FUZZ_KINDS, Fuzzer } from './fuzzer.js';

const PROJECT = fileURLToPath(new URL('../..', import.meta.url));
const ROUNDS = 20;

test.each(FUZZ_KINDS)('damaged input of the kind "%s" gives a result or a clear error', async (kind) => {
  const fuzzer = new Fuzzer(PROJECT, temporaryFolder());
  onTestFinished(() => fuzzer.close());
  let accepted = 0;
  for (let round = 0; round < ROUNDS; round++) {
    if (await fuzzer.run(round * FUZZ_KINDS.length + FUZZ_KINDS.indexOf(kind))) accepted++;
  }
  // Damage that is always refused would test only the first check.
  expect(accepted).toBeGreaterThan(0);
});
