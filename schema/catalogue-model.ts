import type { Tables as StoredTables } from './tables.js';

/** Stands for the table of what is not stored: its rows are computed from a run's binary as a query asks for them. */
export const COMPUTED = 'computed';

interface Tables extends StoredTables {
  [COMPUTED]: Record<string, unknown>;
}

export type PropertyType =
  'boolean' | 'integer' | 'float' | 'address' | 'string' | 'list of strings' | 'list of integers' | 'list of addresses';

export interface Property {
  readonly name: string;
  readonly type: PropertyType;
  readonly description: string;
  readonly column: string;
  /** The index that finds rows by this property and their run; `COMPUTED` if what computes them can. */
  readonly index?: string;
  /** The first version of the analyser whose runs have it, if that is not the very first. */
  readonly since?: number;
  /** It is no column, and costs time: only a query that names it gets it, and `RETURN n` does not. */
  readonly explicit?: true;
  /** The column holds a run's id, and the property is that run's name. */
  readonly namesRun?: true;
  /** Of a computed label: it is null or the name of one of the run's functions. */
  readonly namesFunction?: true;
  /** It takes far longer to compute than the others of its node or relationship. */
  readonly costly?: true;
}

/** Nodes or relationships of one kind, each of which is one row of `table`. */
export interface EntityTable extends Visibility {
  /** Unique in the catalogue. With the values of `key` it is an entity's identity. */
  readonly id: string;
  /** The label or the relationship type. */
  readonly name: string;
  readonly table: keyof Tables;
  readonly key: readonly string[];
  readonly properties: ReadonlyMap<string, Property>;
}

/** What a label or a relationship type may say of itself. */
export interface Visibility {
  /** The first version of the analyser whose runs have it, if that is not the very first. */
  readonly since?: number;
  /** Only a pattern that names it matches it, so that queries which were written before it keep their rows. */
  readonly explicit?: true;
  /** Finding all of a label's nodes, or one node's relationships, takes an analysis of the whole program. */
  readonly costly?: true;
}

export interface Label extends EntityTable {
  readonly key: readonly [run: string, key: string];
  readonly description: string;
  /** How many a large run has, roughly. It only decides where a search starts. */
  readonly typicalCount: number;
}

/** The relationships of one type between one pair of labels. */
export interface Edge extends EntityTable {
  readonly from: End;
  readonly to: End;
  /** The column of a run's id. A row counts only in a query on that run. */
  readonly owner?: string;
}

export interface End {
  readonly label: Label;
  /** The columns that hold the node's key. */
  readonly run: string;
  readonly column: string;
  /** The index that finds rows by this end, if the table's key does not. */
  readonly index?: string;
  /** Only the rows that name an existing node of this label count. */
  readonly partial?: true;
}

export interface Relationship extends Visibility {
  readonly name: string;
  readonly description: string;
  readonly properties: ReadonlyMap<string, Property>;
  readonly edges: readonly Edge[];
}

type Column<Table extends keyof Tables> = keyof Tables[Table] & string;

/** A `run` is stored as its id, and read as its name. */
type PropertyEntry = readonly [
  type: PropertyType | 'run',
  description: string,
  more?: Pick<Property, 'index' | 'since' | 'explicit' | 'namesFunction' | 'costly'>,
];

/** Keyed by column, which is also the property's name. */
type Properties<Table extends keyof Tables> = { readonly [Name in Column<Table>]?: PropertyEntry };

interface LabelEntry<Table extends keyof Tables> extends Visibility {
  readonly description: string;
  readonly table: Table;
  readonly key: readonly [run: Column<Table>, key: Column<Table>];
  readonly typicalCount: number;
  readonly properties: Properties<Table>;
  /** Of a stored label: those that are no columns. Each is `explicit`. */
  readonly computed?: Properties<typeof COMPUTED>;
}

type EndEntry<Table extends keyof Tables> = Omit<End, 'run'> & { run?: Column<Table>; column: Column<Table> };

interface EdgeEntry<Table extends keyof Tables> {
  /** Needed where two edges of one type join the same labels. */
  readonly id?: string;
  readonly table: Table;
  readonly key: readonly Column<Table>[];
  readonly from: EndEntry<Table>;
  readonly to: EndEntry<Table>;
  readonly owner?: Column<Table>;
}

export function label<Table extends keyof Tables>(name: string, { computed = {}, ...entry }: LabelEntry<Table>): Label {
  const run: Property = {
    name: 'run',
    type: 'string',
    description: 'The name of its run',
    column: entry.key[0],
    namesRun: true,
  };
  const properties = propertyMap(entry.properties);
  for (const [key, property] of propertyMap(computed)) properties.set(key, { ...property, explicit: true });
  return { ...entry, id: name, name, properties: properties.set(run.name, run) };
}

export function relationship<Table extends keyof Tables>(
  name: string,
  description: string,
  edges: readonly { [Each in Table]: EdgeEntry<Each> }[Table][],
  propertyEntries: Properties<NoInfer<Table>> = {},
  visibility: Visibility = {},
): Relationship {
  const properties = propertyMap(propertyEntries);
  const complete = (edge: EdgeEntry<Table>): Edge => ({
    ...edge,
    ...visibility,
    id: edge.id ?? `${edge.from.label.name}-${name}-${edge.to.label.name}`,
    name,
    properties,
    from: { run: 'run_id', ...edge.from },
    to: { run: 'run_id', ...edge.to },
  });
  return { name, description, properties, ...visibility, edges: edges.map(complete) };
}

function propertyMap(entries: object): Map<string, Property> {
  const listed = Object.entries(entries) as [string, PropertyEntry][];
  return new Map(
    listed.map(([name, [type, description, more]]) => [
      name,
      { name, description, column: name, ...more, ...(type === 'run' ? { type: 'string', namesRun: true } : { type }) },
    ]),
  );
}

/** Those that a whole node or relationship comes with. */
export function implicitProperties({ properties }: EntityTable): Property[] {
  return [...properties.values()].filter(({ explicit }) => !explicit);
}

export function isComputed({ table }: EntityTable): boolean {
  return table === COMPUTED;
}

export function isList(type: PropertyType): boolean {
  return type.startsWith('list of ');
}

export type GraphTable = Label | Edge;

export function isEdge(table: GraphTable): table is Edge {
  return 'from' in table;
}
