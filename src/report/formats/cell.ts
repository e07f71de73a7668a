import type { Value } from '../../base/rows.js';

/** A value for people to read, not yet escaped. Null is blank, except within a list or a map. */
export function cellText(value: Value): string {
  if (value === null) return '';
  if (typeof value !== 'object') return String(value);
  if (Array.isArray(value)) return `[${value.map(nestedText).join(', ')}]`;
  const entries = Object.entries(value).map(([key, item]) => `${key}: ${nestedText(item)}`);
  return `{${entries.join(', ')}}`;
}

function nestedText(value: Value): string {
  return value === null ? 'null' : cellText(value);
}
