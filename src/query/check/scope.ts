import { suggest } from '../../base/suggest.js';
import { QueryError, type Span, unsupported } from '../query-error.js';
import type { Expression, Name, Query } from '../syntax/tree.js';
import type { Aggregation, CheckedQuery, Constant, Variable } from './checked-tree.js';
import type { Type } from './types.js';

/** What is the same throughout one statement. */
export interface Setting {
  readonly text: string;
  readonly runCount: number;
  parameter(name: string, span: Span): Constant;
  /** Counts an expression that is checked once more. Where those nest, the time is exponential. */
  checkAgain(): void;
  /** Expressions hold queries as queries hold expressions; this keeps the modules free of that cycle. */
  checkSubquery(query: Query, scope: Scope): CheckedQuery;
}

/** The names that an expression can see. */
export interface Scope {
  readonly setting: Setting;
  readonly variables: ReadonlyMap<string, Variable>;
  /** Within a subquery: the scope around it, which WITH does not hide, and what has been used from there. */
  readonly outer?: { readonly scope: Scope; readonly captured: Set<Variable> };
  /** After grouping: the keys by `shapeOf` their expressions, which now stand for them. */
  readonly keys?: ReadonlyMap<string, Variable>;
  /** Where aggregates are allowed: the scope of their arguments, and those found so far by `shapeOf` their calls. */
  readonly grouping?: { readonly input: Scope; readonly aggregations: Map<string, Aggregation> };
}

export function findVariable(scope: Scope, name: string): Variable | undefined {
  const own = scope.variables.get(name);
  if (own || !scope.outer) return own;
  const found = findVariable(scope.outer.scope, name);
  if (found) scope.outer.captured.add(found);
  return found;
}

export function resolveVariable(scope: Scope, name: string, span: Span): Variable {
  const found = findVariable(scope, name);
  if (found) return found;
  if (scope.grouping?.input.variables.has(name)) {
    throw new QueryError(
      `"${name}" has no single value after DISTINCT or an aggregate`,
      span,
      'make this a column too',
    );
  }
  if (/^(nan|inf|infinity)$/i.test(name)) throw unsupported(`${name} as a value`, span);
  throw new QueryError(`there is no variable "${name}" here`, span, suggest(name, visibleNames(scope)));
}

export function newVariable(scope: Scope, { text, span }: Name, type: Type): Variable {
  if (findVariable(scope, text)) throw new QueryError(`"${text}" is already defined`, span, 'choose another name');
  return { name: text, type };
}

export function withVariables(scope: Scope, variables: readonly Variable[]): Scope {
  return { ...scope, variables: new Map([...scope.variables, ...variables.map((each) => [each.name, each] as const)]) };
}

export function onlyVariables({ setting, outer }: Scope, variables: readonly Variable[]): Scope {
  return withVariables({ setting, outer, variables: new Map() }, variables);
}

/** Equal for expressions that are written alike. */
export function shapeOf(expression: Expression): string {
  return JSON.stringify(expression, (key, value) => {
    if (key === 'span') return undefined;
    return typeof value === 'bigint' ? { integer: String(value) } : value;
  });
}

function visibleNames(scope: Scope): string[] {
  return [...scope.variables.keys(), ...(scope.outer ? visibleNames(scope.outer.scope) : [])];
}
