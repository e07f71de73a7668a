import type { Edge, EntityTable, Label, PropertyType } from '../../../schema/catalogue-model.js';

export interface NodeType {
  readonly kind: 'node';
  readonly tables: readonly Label[];
}

export interface RelationshipType {
  readonly kind: 'relationship';
  readonly tables: readonly Edge[];
}

/** Stored as the list of its values. */
export interface MapType {
  readonly kind: 'map';
  /** In the order of their keys. */
  readonly fields: readonly { readonly key: string; readonly type: Type }[];
  /** A key whose value is null is absent, as in the properties of a node. */
  readonly sparse: boolean;
}

/** Values of unlike types. Each is stored as the `tagOf` its option, then as that option stores it; null stays null. */
export interface MixedType {
  readonly kind: 'mixed';
  /** Two or more, with different tags. None is null or mixed. */
  readonly options: readonly Type[];
}

/** Every type includes null; `null` is the type of nothing else. A `float` may hold integers that were mixed in. */
export type Type =
  | { readonly kind: 'null' | 'boolean' | 'integer' | 'float' | 'address' | 'string' }
  | { readonly kind: 'list'; readonly element: Type }
  | { readonly kind: 'path'; readonly node: Type; readonly relationship: Type }
  | MapType
  | MixedType
  | NodeType
  | RelationshipType;

export const NULL: Type = { kind: 'null' };
export const BOOLEAN: Type = { kind: 'boolean' };
export const INTEGER: Type = { kind: 'integer' };
export const FLOAT: Type = { kind: 'float' };
export const ADDRESS: Type = { kind: 'address' };
export const STRING: Type = { kind: 'string' };

export function listOf(element: Type): Type {
  return { kind: 'list', element };
}

export function elementOf(list: Type): Type {
  return list.kind === 'list' ? list.element : NULL;
}

export function typeOfProperty(type: PropertyType): Type {
  if (type === 'list of addresses') return listOf(ADDRESS);
  if (type === 'list of integers') return listOf(INTEGER);
  return type === 'list of strings' ? listOf(STRING) : { kind: type };
}

/** Where the nodes or relationships of this type are stored; nowhere for any other type. */
export function tablesOf(type: Type): readonly EntityTable[] {
  return 'tables' in type ? type.tables : [];
}

/** The type that holds the values of both as they are stored, if there is one. */
export function unify(a: Type, b: Type): Type | undefined {
  if (a.kind === 'null') return b;
  if (b.kind === 'null') return a;
  if (a.kind === 'mixed' || b.kind === 'mixed') return undefined;
  if (a.kind === 'integer' && (b.kind === 'float' || b.kind === 'address')) return b;
  if (b.kind === 'integer' && (a.kind === 'float' || a.kind === 'address')) return a;
  if (a.kind === 'list' && b.kind === 'list') {
    const element = unify(a.element, b.element);
    return element && listOf(element);
  }
  if (a.kind === 'path' && b.kind === 'path') {
    return { kind: 'path', node: unify(a.node, b.node)!, relationship: unify(a.relationship, b.relationship)! };
  }
  if (a.kind === 'map' && b.kind === 'map') return unifyMaps(a, b);
  if (a.kind === 'node' && b.kind === 'node') return { kind: a.kind, tables: union(a.tables, b.tables) };
  if (a.kind === 'relationship' && b.kind === 'relationship')
    return { kind: a.kind, tables: union(a.tables, b.tables) };
  return a.kind === b.kind ? a : undefined;
}

function unifyMaps(a: MapType, b: MapType): MapType | undefined {
  if (a.sparse !== b.sparse || a.fields.length !== b.fields.length) return undefined;
  const fields = a.fields.flatMap(({ key, type }, index) => {
    const both = key === b.fields[index]!.key && unify(type, b.fields[index]!.type);
    return both ? [{ key, type: both }] : [];
  });
  return fields.length === a.fields.length ? { ...a, fields } : undefined;
}

export function unifyAll(types: readonly Type[]): Type | undefined {
  return types.reduce<Type | undefined>((all, type) => all && unify(all, type), NULL);
}

/** The type that holds the values of all, though they may have to be `widened` to it. */
export function joinAll(types: readonly Type[]): Type {
  const unified = unifyAll(types);
  if (unified) return unified;
  const present = types.flatMap(optionsOf).filter(({ kind }) => kind !== 'null');
  const options = [...new Set(present.map(tagOf))].map((tag) => joinAlike(present.filter((one) => tagOf(one) === tag)));
  return options.length === 1 ? options[0]! : { kind: 'mixed', options };
}

function joinAlike(types: readonly Type[]): Type {
  const first = types[0]!;
  if (first.kind === 'list') return listOf(joinAll(types.map(elementOf)));
  if (first.kind !== 'map') return unifyAll(types)!;
  const joined = (index: number) => joinAll(types.map((type) => (type as MapType).fields[index]!.type));
  return { ...first, fields: first.fields.map(({ key }, index) => ({ key, type: joined(index) })) };
}

export function optionsOf(type: Type): readonly Type[] {
  return type.kind === 'mixed' ? type.options : [type];
}

export function tagOf(type: Type): string {
  return type.kind === 'map' ? JSON.stringify([type.sparse, ...type.fields.map(({ key }) => key)]) : type.kind;
}

/** Whether it is of one of these kinds, or has such a part at any depth. */
export function holds(type: Type, ...kinds: Type['kind'][]): boolean {
  if (kinds.includes(type.kind)) return true;
  if (type.kind === 'list') return holds(type.element, ...kinds);
  if (type.kind === 'map') return type.fields.some((field) => holds(field.type, ...kinds));
  return type.kind === 'mixed' && type.options.some((option) => holds(option, ...kinds));
}

/** SQLite holds it as a number or a text of its own, and not as JSON. */
export function isScalar(type: Type): boolean {
  return ['null', 'boolean', 'integer', 'float', 'address', 'string'].includes(type.kind);
}

export function typeName(type: Type): string {
  if (type.kind === 'mixed') return type.options.map(typeName).join(' or ');
  if (type.kind === 'map') return `map {${type.fields.map(({ key }) => key).join(', ')}}`;
  return type.kind === 'list' && type.element.kind !== 'null' ? `list of ${typeName(type.element)}` : type.kind;
}

function union<Item>(a: readonly Item[], b: readonly Item[]): Item[] {
  return [...new Set([...a, ...b])];
}
