import type { HistoryEntry } from '../../api/diff/history.js';
import { formatAddress } from '../../base/address.js';
import { formatRows, type RowFormat } from '../formats/rows.js';

export function formatHistory(entries: readonly HistoryEntry[], format: RowFormat, width?: number): Iterable<string> {
  const columns = ['run', 'status', 'address', 'name', 'similarity', 'edit_distance', 'matched_by', 'changes'];
  const rows = entries.map(({ run, status, address, name, similarity, editDistance, matchedBy, changes }) => [
    run,
    status,
    address === null ? null : formatAddress(address),
    name,
    similarity,
    editDistance,
    matchedBy,
    format === 'table' ? changes.join(', ') : changes,
  ]);
  return formatRows({ columns, rows }, format, width);
}
