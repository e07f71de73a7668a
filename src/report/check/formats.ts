import type { CheckReport } from '../../api/check/result.js';
import { formatAddress } from '../../base/address.js';
import type { Value } from '../../base/rows.js';
import { jsonText } from '../formats/json.js';
import { checkSarif } from './sarif.js';
import { checkText } from './text.js';

export const CHECK_FORMATS = ['text', 'json', 'sarif'] as const;

export type CheckFormat = (typeof CHECK_FORMATS)[number];

/** With keys in snake case, and addresses and machine values as hex text. */
function plain(value: unknown): Value {
  if (typeof value === 'bigint') return formatAddress(value);
  if (Array.isArray(value)) return value.map(plain);
  if (value === null || typeof value !== 'object') return value as Value;
  const snake = (key: string) => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [snake(key), plain(item)]));
}

export function formatCheck(report: CheckReport, format: CheckFormat): Iterable<string> {
  if (format === 'json') return [jsonText(plain(report))];
  return format === 'sarif' ? checkSarif(report) : checkText(report);
}
