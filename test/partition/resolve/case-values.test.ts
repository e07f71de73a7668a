import { expect, test } from 'vitest';
import { temporaryDatabase } from '../../support/database.js';
import { fixturePath } from '../../support/fixture-path.js';

/** The cases of switches.c. The nth of each passes 11 + n to `mark`. */
const CASES: Record<string, number[]> = {
  from_zero: [0, 1, 2, 3, 4, 5],
  shifted: [40, 41, 42, 43, 45, 46],
  negative: [-3, -2, -1, 0, 1, 2],
  high_byte: [0xf0, 0xf1, 0xf2, 0xf3, 0xf4, 0xf5],
  status: [5, 6, 7, 8, 9, 10].map((low) => 0xc0000000 + low),
  spaced: [16, 32, 48, 64, 80, 96],
};

const edgesOf = (name: string) => `MATCH (:Function {name: '${name}'})-[:CONTAINS]->()-[e:FLOWS {kind: 'switch'}]->(b)`;

// Each build has a table for so many of the switches, from the first on.
test.each([
  ['gcc', 5],
  ['clang', 6],
  ['clang-x86', 5],
  ['aarch64', 6],
  ['thumb2', 4],
  ['thumb1', 4],
])("the edges of %s have the source's values", async (build, tables) => {
  const { database, rows } = temporaryDatabase();
  await database.analyze(fixturePath(`facts/bin/switches-${build}.bin`));
  for (const [name, values] of Object.entries(CASES).slice(0, tables)) {
    const text = `${edgesOf(name)} MATCH (b)-[:CONTAINS]->(i:Instruction) UNWIND i.constants AS mark
      WITH e, mark WHERE 11 <= mark <= 16 RETURN DISTINCT mark, e.cases ORDER BY mark`;
    expect(await rows(text), name).toEqual(values.map((value, index) => [11 + index, [value]]));
  }
});

test('values go through a table of bytes, and other edges have none', async () => {
  const { database, rows } = temporaryDatabase();
  await database.analyze(fixturePath('facts/bin/switches-gcc.bin'));
  expect((await rows(`${edgesOf('two_level')} RETURN e.cases ORDER BY b.address`)).flat()).toEqual([
    [100, 103, 105],
    [101, 104],
    [102],
  ]);
  expect(await rows("MATCH ()-[e:FLOWS]->() WHERE e.kind <> 'switch' RETURN DISTINCT e.cases")).toEqual([[null]]);
});
