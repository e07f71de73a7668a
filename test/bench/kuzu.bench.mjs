import { differences } from './kuzu/compare-rows.mjs';
import { withBothEngines } from './kuzu/engine.mjs';
import { QUERIES } from './kuzu/queries.mjs';
import { which } from './measure.mjs';

/** Compares our rows with Kuzu's on one run, and fails if any differ. The argument is a C program, by default `ls`. */
export default async function kuzu({ folder, args }) {
  const file = args[0] ?? which('ls');
  if (!file) throw new Error('ls is not installed; name another program');
  const table = {};
  await withBothEngines(file, folder, { instructions: true, values: true }, async (engines) => {
    for (const [topic, queries] of Object.entries(QUERIES)) {
      const counts = { queries: queries.length, agree: 0, 'without rows': 0, rows: 0 };
      for (const query of queries) {
        const [text, kuzuText = text] = [query].flat();
        const { rows, faults } = await compare(engines, text, kuzuText);
        if (faults.length > 0) console.log([text, ...faults].join('\n  '));
        else counts.agree++;
        if (rows === 0) counts['without rows']++;
        counts.rows += rows ?? 0;
      }
      table[topic] = counts;
    }
  });
  console.table(table);
  const total = (column) => Object.values(table).reduce((sum, counts) => sum + counts[column], 0);
  console.log(`${total('agree')} of ${total('queries')} queries agree`);
  if (total('agree') < total('queries')) process.exitCode = 1;
}

async function compare(engines, text, kuzuText) {
  let ours;
  try {
    ours = await engines.ours(text);
    return { rows: ours.length, faults: differences(text, ours, engines.kuzu(kuzuText)) };
  } catch (error) {
    return { faults: [`${ours ? 'Kuzu' : 'bingraph'} failed: ${error.message}`] };
  }
}
