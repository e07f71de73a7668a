import type { Label } from '../../../schema/catalogue-model.js';
import type { GraphRow } from '../../base/graph-row.js';
import { hexBytes } from '../inspect/hex-bytes.js';
import type { OpenRun } from '../runs/open.js';

/** The rows of `Data`, with the one property that is not stored. */
export function* withBytes(rows: Iterable<GraphRow>, { properties }: Label, opened: OpenRun): Generator<GraphRow> {
  const columns = ['key', ...properties.keys()];
  const [size, bytes] = [columns.indexOf('size'), columns.indexOf('bytes')];
  for (const row of rows) yield row.with(bytes, hexBytes(opened, Number(row[0]), Number(row[size])));
}
