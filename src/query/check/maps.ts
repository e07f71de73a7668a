import { implicitProperties } from '../../../schema/catalogue-model.js';
import { inSql } from '../functions/overload.js';
import { QueryError, type Span } from '../query-error.js';
import { itemAt } from '../sql/term.js';
import type { Stored } from '../stored-value.js';
import type { Name } from '../syntax/tree.js';
import { applyOperator } from './calls.js';
import { resolveProperty } from './catalogue-names.js';
import { type Constant, read, type Typed } from './checked-tree.js';
import { constant } from './constants.js';
import { type Entries, mapOf } from './map-value.js';
import { byType, caseOf } from './mixed.js';
import { listOf, STRING, tablesOf, typeName } from './types.js';

/** A property of a node or a relationship, or the value of a map's key. */
export function resolveMember(subject: Typed, name: Name): Typed {
  return byType(subject, (each) => (each.type.kind === 'map' ? field(each, name) : resolveProperty(each, name)));
}

/** `subject[index]`, of a list by position and of anything else by key. */
export function resolveIndex(subject: Typed, index: Typed, span: Span): Typed {
  return byType(subject, (each) => {
    if (index.type.kind !== 'string' || each.type.kind === 'list') return applyOperator('[]', [each, index], span);
    if (index.kind === 'constant') return resolveMember(each, { text: String(index.value), span });
    return caseOf(
      entriesOf(each, span).map(([key, value]) => [applyOperator('=', [index, constant(key, span)], span), value]),
    );
  });
}

export function entriesOf(subject: Typed, span: Span): Entries {
  const { type } = subject;
  if (type.kind !== 'map' && type.kind !== 'null' && !('tables' in type))
    throw new QueryError(`a value of type ${typeName(type)} has no properties`, span);
  const keys =
    type.kind === 'map'
      ? type.fields.map(({ key }) => key)
      : tablesOf(type).flatMap((table) => implicitProperties(table).map(({ name }) => name));
  return [...new Set(keys)].map((text) => {
    const member = resolveMember(subject, { text, span });
    return [text, member.kind === 'property' ? { ...member, implied: true } : member];
  });
}

/** Null where `subject` is. */
export function ifPresent(subject: Typed, value: Typed, span: Span): Typed {
  const present = applyOperator('IS NOT NULL', [subject], span);
  return { kind: 'case', type: value.type, branches: [[present, value]], otherwise: constant(null, span) };
}

function propertiesOf(subject: Typed, span: Span): Typed {
  return subject.type.kind === 'map' ? subject : ifPresent(subject, mapOf(entriesOf(subject, span), true), span);
}

function keysOf(subject: Typed, span: Span): Typed {
  const sparse = subject.type.kind !== 'map' || subject.type.sparse;
  const items = entriesOf(subject, span).map(([key, value]) =>
    sparse ? ifPresent(value, constant(key, span), span) : constant(key, span),
  );
  const type = listOf(STRING);
  const variable = { name: 'key', type: STRING };
  const filter = applyOperator('IS NOT NULL', [read(variable)], span);
  const list: Typed = { kind: 'list', type, items };
  const keys: Typed = {
    kind: 'comprehension',
    type,
    quantifier: undefined,
    variable,
    list,
    filter,
    result: read(variable),
  };
  return ifPresent(subject, keys, span);
}

/** Functions of one argument whose result's type depends on the catalogue. */
export const MAP_FUNCTIONS: ReadonlyMap<string, (subject: Typed, span: Span) => Typed> = new Map([
  ['properties', propertiesOf],
  ['keys', keysOf],
]);

/** Null if the map lacks the key. */
function field(map: Typed, { text, span }: Name): Typed {
  const fields = map.type.kind === 'map' ? map.type.fields : [];
  const index = fields.findIndex(({ key }) => key === text);
  if (index < 0) return constant(null, span);
  const { type } = fields[index]!;
  if (map.kind === 'constant' && map.value !== null) {
    const otherwise =
      map.otherwise?.type.kind === 'map' ? (field(map.otherwise, { text, span }) as Constant) : undefined;
    return { kind: 'constant', type, value: (map.value as readonly Stored[])[index]!, otherwise };
  }
  return {
    kind: 'call',
    type,
    name: '.',
    overload: inSql(['map'], type, (term) => itemAt(term.sql, index)),
    operands: [map],
  };
}
