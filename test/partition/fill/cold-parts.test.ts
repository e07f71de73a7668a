import { expect, it } from 'vitest';
import { Analysis } from '../../support/analysis.js';

it('joins a cold part that lies after its function and is entered past a no-op', async () => {
  const analysis = await Analysis.of('linkers/cold-last.elf');
  expect(analysis.program.functions.map(({ address }) => analysis.nameAt(address))).toEqual(['_start']);
});
