import { sql } from 'kysely';
import type { Label, Property } from '../../../schema/catalogue-model.js';
import type { Variable } from '../check/checked-tree.js';
import { ADDRESS, elementOf, type Type } from '../check/types.js';
import { MAX_INTEGER, MIN_INTEGER } from '../stored-value.js';
import type { Conditions } from './access-path.js';
import { comparable } from './address-order.js';
import { computedNodes } from './computed.js';
import { partOf } from './entities.js';
import { compileExpression } from './expressions.js';
import { gathered, isSelected, numbered, type Pipeline } from './pipeline.js';
import { column, jsonArray, type Sql, type Term } from './term.js';

/** A loop over the nodes of a computed label in one run. */
export class ComputedScan {
  constructor(
    private readonly variable: Variable,
    private readonly label: Label,
    private readonly conditions: Conditions,
    private readonly pipeline: Pipeline,
  ) {}

  /** Computes no more nodes than the conditions allow. They are all checked again later. */
  rows(run: Sql, cover: readonly [Sql, Sql] | undefined): Sql {
    const wanted = new Map<string, Sql>();
    for (const property of this.label.properties.values()) {
      const list = property.column === this.label.key[1] || property.namesRun ? undefined : this.values(property);
      if (list) wanted.set(property.name, list);
    }
    const exact = this.exactKey();
    const range = cover ?? [this.limit(run, MIN_INTEGER, '>', '>='), this.limit(run, MAX_INTEGER, '<', '<=')];
    return computedNodes(this.label, run, exact ? [exact, exact] : range, wanted);
  }

  /** What a property, or without one the node itself, is compared with. */
  private given(name: string | undefined, ...operators: string[]): Term | undefined {
    const found = this.conditions
      .restrictionsOn(this.variable)
      .find(({ property, operator }) => property === name && operators.includes(operator));
    return found && compileExpression(found.value, this.pipeline);
  }

  /** Adds a loop over the keys, if there is a list of them. */
  private exactKey(): Sql | undefined {
    const key = this.label.key[1];
    const node = this.given(undefined, '=');
    const one = (node && partOf(node, 2)) ?? this.given(key, '=')?.sql;
    const list = one ? undefined : this.given(key, 'IN')?.sql;
    if (!list) return one;
    const distinct = sql`(select json_group_array(distinct item.value) from json_each(${list}) as item)`;
    return column(this.pipeline.join(sql`json_each(${distinct})`, key), 'value');
  }

  private limit(run: Sql, otherwise: bigint, ...operators: string[]): Sql {
    const { half } = this.pipeline.compilation.runs;
    const value = half && this.label.key[1] === 'address' && this.given('address', ...operators);
    if (!value) return sql.lit(otherwise);
    const clamped = comparable({ type: ADDRESS, sql: run, half }, value)[1];
    return value.type.kind === 'integer' ? sql`iif(${value.sql} < 0, ${sql.lit(MIN_INTEGER)}, ${clamped})` : clamped;
  }

  private values(property: Property): Sql | undefined {
    const fits = ({ kind }: Type) => kind === property.type || (kind === 'integer' && property.type === 'address');
    const [one, list] = [this.given(property.name, '='), this.given(property.name, 'IN')];
    if (one && fits(one.type)) return jsonArray([one.sql]);
    if (list && fits(elementOf(list.type))) return list.sql;
    return property.namesFunction && this.functionNames(property);
  }

  /** The names, and null, that pass the conditions on this property alone. It depends on no row, so SQLite finds them once. */
  private functionNames({ name }: Property): Sql | undefined {
    const filters = this.conditions.filtersOnProperty(this.variable, name);
    if (filters.length === 0) return undefined;
    const names = this.pipeline.inner();
    const all = sql`(select name from functions where ${isSelected(sql`run_id`, names)} union all select null)`;
    const candidate = column(names.join(all, 'candidate'), 'name');
    const type: Type = { kind: 'node', tables: [this.label] };
    names.bind(this.variable, { type, sql: sql`null`, columns: new Map([[name, candidate]]) });
    for (const filter of filters) names.where(compileExpression(filter, names).sql);
    return gathered(names.select(numbered([candidate])), false);
  }
}
