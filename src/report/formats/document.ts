import { formatAddress } from '../../base/address.js';
import type { Value } from '../../base/rows.js';
import { jsonText } from './json.js';

/** A result of the library as one JSON object: keys in snake case, like the graph's, and addresses as hex strings. */
export function jsonDocument(result: object): string {
  return jsonText(toValue(result));
}

function toValue(item: unknown): Value {
  if (typeof item === 'bigint') return formatAddress(item);
  if (item === null || typeof item !== 'object') return item as Value;
  if (Array.isArray(item)) return item.map(toValue);
  return Object.fromEntries(Object.entries(item).map(([key, value]) => [snakeCase(key), toValue(value)]));
}

function snakeCase(key: string): string {
  return key.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
}
