import { sql } from 'kysely';
import { implicitProperties } from '../../../schema/catalogue-model.js';
import { formatAddress } from '../../base/address.js';
import { unreachable } from '../../base/errors.js';
import type { Value } from '../../base/rows.js';
import { holds, type Type, tablesOf, tagOf, typeOfProperty } from '../check/types.js';
import { parseArray, type Stored } from '../stored-value.js';
import { fromRow, propertyValue } from './entities.js';
import { type Compilation, gathered, numbered } from './pipeline.js';
import { bound, column, embedded, itemAt, jsonArray, type Sql, type Term, unlessNull } from './term.js';

export type Decoder = (stored: Stored) => Value;

/** A result's value, in which every node and relationship has its properties in place of its key. */
export function outputSql(term: Term, compilation: Compilation): Sql {
  const { type } = term;
  if (!holds(type, 'node', 'relationship', 'path')) return term.sql;
  if (type.kind === 'mixed') {
    const branches = type.options.map((option) => {
      const value = embedded({ type: option, sql: outputSql({ type: option, sql: itemAt(term.sql, 1) }, compilation) });
      return sql`when ${bound(tagOf(option))} then ${jsonArray([bound(tagOf(option)), value])}`;
    });
    return sql`(case ${itemAt(term.sql, 0)} ${sql.join(branches, sql` `)} end)`;
  }
  if (type.kind === 'list') return unlessNull(term, outputList(term.sql, type.element, compilation));
  if (type.kind === 'map') {
    const values = type.fields.map((field, index) =>
      embedded({ type: field.type, sql: outputSql({ type: field.type, sql: itemAt(term.sql, index) }, compilation) }),
    );
    return unlessNull(term, jsonArray(values));
  }
  if (type.kind === 'path') {
    const lists = [type.node, type.relationship].map((item, index) =>
      outputList(itemAt(term.sql, index), item, compilation),
    );
    return unlessNull(term, jsonArray(lists.map((list) => sql`json(${list})`)));
  }
  const properties = fromRow(term, (table, read) => {
    const values = implicitProperties(table).map((property) =>
      embedded({ type: typeOfProperty(property.type), sql: propertyValue(property, read) }),
    );
    return jsonArray([sql.lit(table.id), ...values]);
  });
  return unlessNull(term, properties);
}

function outputList(list: Sql, element: Type, compilation: Compilation): Sql {
  const alias = compilation.newAlias('item');
  const item = outputSql({ type: element, sql: column(alias, 'value') }, compilation);
  return gathered(sql`select ${numbered([item])} from json_each(${list}) as ${sql.id(alias)}`, true);
}

/** Reads what `outputSql` selects. */
export function decoderFor(type: Type): Decoder {
  const decode = presentDecoder(type);
  return (stored) => (stored === null ? null : decode(stored));
}

function presentDecoder(type: Type): Decoder {
  switch (type.kind) {
    case 'null':
    case 'string':
      return (stored) => stored as string;
    case 'boolean':
      return (stored) => stored !== 0n;
    case 'integer':
    case 'float':
      return (stored) =>
        typeof stored === 'bigint' && !Number.isSafeInteger(Number(stored)) ? stored : Number(stored);
    case 'address':
      return (stored) => formatAddress(stored as bigint);
    case 'list': {
      const decode = decoderFor(type.element);
      return (stored) => itemsOf(stored).map(decode);
    }
    case 'map': {
      const fields = type.fields.map((field) => [field.key, decoderFor(field.type)] as const);
      return (stored) => {
        const items = itemsOf(stored);
        const entries = fields.map(([key, decode], index) => [key, decode(items[index]!)] as const);
        return Object.fromEntries(entries.filter(([, value]) => value !== null || !type.sparse));
      };
    }
    case 'mixed': {
      const decoders = new Map<Stored, Decoder>(type.options.map((option) => [tagOf(option), decoderFor(option)]));
      return (stored) => {
        const [tag, value] = itemsOf(stored);
        return decoders.get(tag!)!(value!);
      };
    }
    case 'path': {
      const [node, relationship] = [decoderFor(type.node), decoderFor(type.relationship)];
      return (stored) => {
        const [nodes, relationships] = itemsOf(stored).map(itemsOf);
        return { nodes: nodes!.map(node), relationships: relationships!.map(relationship) };
      };
    }
    case 'node':
    case 'relationship':
      return entityDecoder(type);
    default:
      return unreachable(type);
  }
}

function entityDecoder(type: Type): Decoder {
  const layouts = new Map<Stored, { name: string; fields: (readonly [string, Decoder])[] }>();
  for (const table of tablesOf(type)) {
    layouts.set(table.id, {
      name: table.name,
      fields: implicitProperties(table).map((each) => [each.name, decoderFor(typeOfProperty(each.type))] as const),
    });
  }
  return (stored) => {
    const items = itemsOf(stored);
    const { name, fields } = layouts.get(items[0]!)!;
    const object: Record<string, Value> = type.kind === 'relationship' ? { type: name } : {};
    for (const [index, [field, decode]] of fields.entries()) object[field] = decode(items[index + 1]!);
    return object;
  };
}

function itemsOf(stored: Stored): readonly Stored[] {
  return typeof stored === 'string' ? parseArray(stored) : (stored as readonly Stored[]);
}
