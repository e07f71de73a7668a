import { sql } from 'kysely';
import type { CheckedQuery, Variable } from '../check/checked-tree.js';
import type { Search } from '../search/search.js';
import { allOf, bound, column, type Half, jsonArray, type Sql, type Term, unlessNull } from './term.js';

/** The runs that a query sees. */
export interface Selection {
  readonly ids: readonly number[];
  /** Those that the user chose, without the libraries that came with them. */
  readonly chosen: readonly number[];
  /** Undefined if they lie in different halves. */
  readonly half: Half | undefined;
}

/** What is the same throughout one statement. */
export interface Compilation {
  readonly runs: Selection;
  newAlias(stem: string): string;
  /** Expressions hold queries as queries hold expressions; this keeps the modules free of that cycle. */
  subquery(query: CheckedQuery, outer: Pipeline, countsRows: boolean): Sql;
  /** Those that the SQL starts through its table-valued function. */
  readonly searches: Search[];
  /** The labels and relationship types that the SQL reads. */
  readonly reads: Set<string>;
  /** Common table expressions, which go before the statement. */
  readonly common: Sql[];
}

interface SortKey {
  readonly sql: Sql;
  readonly descending: boolean;
}

/** The SELECT that a query's steps have built so far. Steps add to it until one has to `restart` on top of it. */
export class Pipeline {
  /** Kept from step to step, for collect() and for the result. */
  order: readonly SortKey[] = [];
  private sources: Sql[] = [];
  private conditions: Sql[] = [];
  private terms = new Map<Variable, Term>();

  constructor(
    readonly compilation: Compilation,
    private readonly outer?: Pipeline,
  ) {}

  /** For a subquery that can use this one's variables. */
  inner(): Pipeline {
    return new Pipeline(this.compilation, this);
  }

  /** It has nothing around it whose rows it could depend on. */
  standsAlone(): boolean {
    return !this.outer || (this.outer.terms.size === 0 && this.outer.standsAlone());
  }

  find(variable: Variable): Term | undefined {
    return this.terms.get(variable) ?? this.outer?.find(variable);
  }

  term(variable: Variable): Term {
    const term = this.find(variable);
    if (!term) throw new Error(`the variable "${variable.name}" was not compiled`);
    return term;
  }

  bind(variable: Variable, term: Term): void {
    this.terms.set(variable, term);
  }

  /** SQLite never reorders a CROSS JOIN, so the loops nest in the order of these calls. Returns the source's alias. */
  join(source: Sql, stem: string, index?: string): string {
    const alias = this.compilation.newAlias(stem);
    const indexed = index ? sql` indexed by ${sql.id(index)}` : sql``;
    this.sources.push(
      sql`${sql.raw(this.sources.length > 0 ? 'cross join' : 'from')} ${source} as ${sql.id(alias)}${indexed}`,
    );
    return alias;
  }

  leftJoin(source: Sql, stem: string, on: (alias: string) => Sql): string {
    if (this.sources.length === 0) this.join(sql`(select 1)`, 'unit');
    const alias = this.compilation.newAlias(stem);
    this.sources.push(sql`left join ${source} as ${sql.id(alias)} on ${on(alias)}`);
    return alias;
  }

  where(condition: Sql): void {
    this.conditions.push(condition);
  }

  /** Without the order. */
  select(columns: Sql): Sql {
    const where = this.conditions.length > 0 ? [sql`where ${allOf(this.conditions)}`] : [];
    return sql.join([sql`select ${columns}`, ...this.sources, ...where], sql` `);
  }

  /** openCypher sorts null after every value. */
  orderBy(): Sql {
    const keys = this.order.map(
      (key) => sql`${key.sql} ${sql.raw(key.descending ? 'desc nulls first' : 'nulls last')}`,
    );
    return keys.length > 0 ? sql` order by ${sql.join(keys)}` : sql``;
  }

  /**
   * Goes on from the one row of `select`, which is computed once. SQLite then knows that its values never change, and
   * builds one index for `x IN list`, where it would build one for every row.
   */
  restartFromOneRow(select: Sql, exports: Exports): void {
    const table = sql.id(exports.alias);
    this.compilation.common.push(sql`${table} as materialized (${select})`);
    this.restart(sql`select 1`, exports);
    for (const [variable, term] of exports.terms)
      this.bind(variable, term.fixed ? term : { ...term, sql: sql`(select ${term.sql} from ${table})`, fixed: true });
  }

  /** Goes on from the rows of `select`, in which only what `exports` holds is left. */
  restart(select: Sql, exports: Exports): void {
    this.sources = [sql`from (${select}) as ${sql.id(exports.alias)}`];
    this.conditions = [];
    this.terms = exports.terms;
    this.order = exports.order;
  }
}

/** The columns of a subquery, and how they are read from outside it. */
export class Exports {
  readonly alias: string;
  readonly terms = new Map<Variable, Term>();
  readonly order: SortKey[] = [];
  private readonly values: Sql[] = [];

  constructor(compilation: Compilation) {
    this.alias = compilation.newAlias('rows');
  }

  /** A node stays in parts, so that its key can still be used with an index. */
  carry(variable: Variable, term: Term): void {
    if (term.fixed) {
      this.terms.set(variable, term);
      return;
    }
    const { type, half, neverNull } = term;
    const parts = type.kind === 'node' ? term.parts?.map((part) => this.add(part)) : undefined;
    const whole = parts ? unlessNull({ ...term, parts }, jsonArray(parts)) : this.add(term.sql);
    this.terms.set(variable, { type, half, neverNull, parts, sql: whole });
  }

  carryOrder(order: readonly SortKey[]): void {
    this.order.push(...order.map((key) => ({ ...key, sql: this.add(key.sql) })));
  }

  columns(): Sql {
    return numbered(this.values);
  }

  private add(value: Sql): Sql {
    return column(this.alias, columnName(this.values.push(value) - 1));
  }
}

export function columnName(index: number): string {
  return `c${index}`;
}

export function numbered(values: readonly Sql[]): Sql {
  return values.length > 0
    ? sql.join(values.map((value, index) => sql`${value} as ${sql.id(columnName(index))}`))
    : sql`1`;
}

export function unionAll(selects: readonly Sql[]): Sql {
  return sql.join(selects, sql` union all `);
}

/**
 * The one numbered column of `select` as a JSON array. SQLite has no lateral join, but `json_each` over this is one.
 * The extra level keeps SQLite from giving the aggregate to an outer query whose columns it uses.
 */
export function gathered(select: Sql, composite: boolean): Sql {
  const item = column('gathered', columnName(0));
  return sql`(select json_group_array(${composite ? sql`json(${item})` : item}) from (${select}) as gathered)`;
}

export function isSelected(run: Sql, pipeline: Pipeline, among = pipeline.compilation.runs.ids): Sql {
  const ids = among.map(BigInt);
  return ids.length === 1
    ? sql`${run} = ${bound(ids[0]!)}`
    : sql`${run} in (select value from json_each(${bound(ids)}))`;
}
