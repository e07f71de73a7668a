import { type Edge, type GraphTable, isComputed, isEdge, type Label } from '../../../schema/catalogue-model.js';
import type { GraphRow, GraphValue } from '../../base/graph-row.js';
import { EVERY_NODE, type Key, type RunProviders } from '../../query/computed/provider.js';
import { readNodes, readRelationships } from '../../store/graph/read-graph.js';
import type { StoredRun } from '../../store/runs/runs.js';
import type { Store } from '../../store/store.js';

/** The rows of one run's tables, whether they are stored or computed. */
export class GraphRows {
  constructor(
    private readonly store: Store,
    private readonly run: StoredRun,
    private readonly providers: RunProviders,
  ) {}

  of(table: GraphTable): Iterable<GraphRow> {
    if (!isEdge(table)) return isComputed(table) ? this.computedNodes(table) : this.storedNodes(table);
    return isComputed(table) ? this.computedRelationships(table) : readRelationships(this.store, this.run, table);
  }

  private *storedNodes(label: Label): Generator<GraphRow> {
    const properties = [...label.properties.values()];
    for (const row of readNodes(this.store, this.run, label)) {
      const key = [this.run.id, Number(row[0])];
      yield row.map((value, at) =>
        properties[at - 1]?.explicit ? this.value(label, properties[at - 1]!.name, key) : value,
      );
    }
  }

  private *computedNodes(label: Label): Generator<GraphRow> {
    for (const node of this.keysOf(label)) yield [node, ...this.values(label, [this.run.id, node])];
  }

  private *computedRelationships(edge: Edge): Generator<GraphRow> {
    const [from, to, toRun] = [edge.from.column, edge.to.column, edge.to.run].map((name) => edge.key.indexOf(name));
    for (const node of this.keysOf(edge.from.label)) {
      for (const key of this.providers[edge.id]!.from!(node))
        if (key[toRun!] === this.run.id) yield [key[from!]!, key[to!]!, ...this.values(edge, key)];
    }
  }

  private keysOf(label: Label): Iterable<number> {
    if (isComputed(label)) return this.providers[label.id]!.nodes!(EVERY_NODE);
    return Array.from(readNodes(this.store, this.run, { ...label, properties: new Map() }), ([key]) => Number(key));
  }

  private values(table: GraphTable, key: Key): GraphValue[] {
    return [...table.properties.values()].map(({ column, namesRun }) =>
      namesRun ? this.run.name : (key[table.key.indexOf(column)] ?? this.value(table, column, key)),
    );
  }

  private value(table: GraphTable, name: string, key: Key): GraphValue {
    return this.providers[table.id]!.property!(name, key) as GraphValue;
  }
}
