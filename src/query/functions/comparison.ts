/** openCypher's equality, comparison and order, for values of any types. */
import { optionsOf, type Type, tagOf } from '../check/types.js';
import type { Stored } from '../stored-value.js';

/** In the order in which unlike values sort. */
const KINDS = ['map', 'node', 'relationship', 'list', 'path', 'string', 'boolean', 'number'] as const;

/** A value that says what it is. The items of a map are its keys and values in turn. */
export type Described =
  | null
  | { readonly kind: 'map' | 'node' | 'relationship' | 'list' | 'path'; readonly items: readonly Described[] }
  | {
      readonly kind: 'string' | 'boolean' | 'number';
      readonly value: string | bigint | number;
      readonly isAddress?: true;
    };

export function optionFor(type: Type, tag: Stored): Type {
  return optionsOf(type).find((option) => tagOf(option) === tag)!;
}

export function described(value: Stored, type: Type): Described {
  if (value === null) return null;
  if (typeof value === 'string') return { kind: 'string', value };
  if (typeof value !== 'object') {
    if (type.kind === 'boolean') return { kind: 'boolean', value };
    if (type.kind !== 'address') return { kind: 'number', value };
    return { kind: 'number', value: BigInt.asUintN(64, BigInt(value)), isAddress: true };
  }
  if (type.kind === 'mixed') return described(value[1]!, optionFor(type, value[0]!));
  if (type.kind === 'list') return { kind: 'list', items: value.map((item) => described(item, type.element)) };
  if (type.kind === 'map') {
    const items = type.fields.flatMap((field, index) =>
      type.sparse && value[index] === null ? [] : [described(field.key, type), described(value[index]!, field.type)],
    );
    return { kind: 'map', items };
  }
  // A node or a relationship sorts by its key, which comes after its table's id. A path is arrays of those.
  const parts = typeof value[0] === 'string' ? [...value.slice(1), value[0]] : value;
  return { kind: type.kind as 'node' | 'relationship' | 'path', items: parts.map((part) => described(part, type)) };
}

/** Lists and maps are unequal if any pair of items is; otherwise a null among them makes the answer unknown. */
export function equal(a: Described, b: Described): boolean | null {
  if (a === null || b === null) return null;
  if (a.kind !== b.kind) return false;
  if (
    'value' in a &&
    'value' in b &&
    (a.isAddress || b.isAddress) &&
    typeof a.value === 'bigint' &&
    typeof b.value === 'bigint'
  )
    return BigInt.asUintN(64, a.value - b.value) === 0n;
  if (!('items' in a && 'items' in b)) return compare(a, b) === 0;
  if (a.items.length !== b.items.length) return false;
  const answers = a.items.map((item, index) => equal(item, b.items[index]!));
  return answers.includes(false) ? false : answers.includes(null) ? null : true;
}

export function contains(list: readonly Described[], item: Described): boolean | null {
  const answers = list.map((each) => equal(item, each));
  return answers.includes(true) ? true : answers.includes(null) ? null : false;
}

/** Below zero if `a` is less. Null for values that `<` does not relate. */
export function compare(a: Described, b: Described): number | null {
  if (a === null || b === null || a.kind !== b.kind) return null;
  if ('value' in a && 'value' in b) {
    const [x, y] = a.kind === 'string' ? [orderKey(a), orderKey(b)] : [a.value, b.value];
    return x < y ? -1 : x > y ? 1 : 0;
  }
  if (a.kind !== 'list' || b.kind !== 'list') return equal(a, b) ? 0 : null;
  for (const [index, item] of a.items.slice(0, b.items.length).entries()) {
    const order = compare(item, b.items[index]!);
    if (order !== 0) return order;
  }
  return a.items.length - b.items.length;
}

/** What ends sorts before what goes on, and null after every value. */
const MARK = { end: ' ', null: 'z' };

/** Text that sorts as ORDER BY sorts the value, and is equal for those that DISTINCT takes for one, as 4 and 4.0. */
export function orderKey(described: Described): string {
  if (described === null) return MARK.null;
  const rank = KINDS.indexOf(described.kind);
  if ('items' in described) return rank + described.items.map(orderKey).join('') + MARK.end;
  const { value } = described;
  return rank + (typeof value === 'string' ? Buffer.from(value).toString('hex') + MARK.end : numberKey(value));
}

/** Added to what a float leaves of a 64-bit integer, to make that positive. */
const ROUNDING_BIAS = 0x8000n;
const SIGN_BIT = 2n ** 63n;

const word = new DataView(new ArrayBuffer(8));

/** Integers and floats may be mixed, so it is the nearest float, then the rest. */
function numberKey(value: bigint | number): string {
  const float = Number(value) || 0;
  word.setFloat64(0, float);
  const bits = float < 0 ? BigInt.asUintN(64, ~word.getBigUint64(0)) : word.getBigUint64(0) | SIGN_BIT;
  const rest = typeof value === 'bigint' ? value - BigInt(float) : 0n;
  return bits.toString(16).padStart(16, '0') + (rest + ROUNDING_BIAS).toString(16).padStart(4, '0');
}
