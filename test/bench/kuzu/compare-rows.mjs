/** What Kuzu adds to a node, the key that the export gives it, and the properties that we give only by name. */
const KUZU_FIELDS = new Set([
  ...['_id', '_label', 'node_id'],
  ...['bytes', 'parameter_count', 'frame_size', 'stack_delta', 'limits', 'loop_depth'],
]);
const ADDRESS = /^0x[0-9a-f]+$/;
const FLOAT_DIGITS = 12;
const ROWS_SHOWN = 3;
const ROW_WIDTH = 200;

/**
 * Lines that say how two results differ, or none. The order of rows counts if the query ends in ORDER BY, and that
 * within lists unless it has `collect`.
 */
export function differences(query, ourRows, kuzuRows) {
  const isOrdered = /RETURN(?!.*(RETURN|\})).*ORDER BY/s.test(query);
  const sortsLists = query.includes('collect(');
  const [ours, kuzu] = [ourRows, kuzuRows].map((rows) =>
    rows.map((row, index) => {
      const text = JSON.stringify(row.map((value) => canonical(value, sortsLists)));
      return isOrdered ? `row ${index + 1}: ${text}` : text;
    }),
  );
  return [...surplus('bingraph', ours, kuzu), ...surplus('Kuzu', kuzu, ours)];
}

/** Kuzu gives addresses as numbers, and integers as doubles even beyond 2^53. */
function canonical(value, sortsLists) {
  if (typeof value === 'bigint' || (typeof value === 'string' && ADDRESS.test(value))) return Number(value);
  if (typeof value === 'number') return Number.isInteger(value) ? value : Number(value.toPrecision(FLOAT_DIGITS));
  if (value === null || typeof value !== 'object') return value;
  if (Array.isArray(value)) {
    const items = value.map((item) => canonical(item, sortsLists));
    return sortsLists ? items.sort() : items;
  }
  const fields = Object.keys(value).filter((field) => !KUZU_FIELDS.has(field));
  return Object.fromEntries(fields.sort().map((field) => [field, canonical(value[field], sortsLists)]));
}

function surplus(engine, rows, others) {
  const unmatched = new Map();
  for (const row of others) unmatched.set(row, (unmatched.get(row) ?? 0) + 1);
  const extra = rows.filter((row) => unmatched.set(row, (unmatched.get(row) ?? 0) - 1).get(row) < 0);
  if (extra.length === 0) return [];
  const examples = extra.slice(0, ROWS_SHOWN).map((row) => `  ${row.slice(0, ROW_WIDTH)}`);
  return [`only from ${engine}, ${extra.length} of its ${rows.length} rows:`, ...examples];
}
