import { AGGREGATES } from '../functions/aggregates.js';
import { callNow } from '../functions/host-functions.js';
import { QueryError, unsupported } from '../query-error.js';
import type { Expression, Projection } from '../syntax/tree.js';
import { type Aggregation, type Binding, type Step, type Typed, type Variable, variablesOf } from './checked-tree.js';
import { checkCondition, checkExpression } from './expressions.js';
import { onlyVariables, type Scope, shapeOf, withVariables } from './scope.js';

interface Item {
  readonly name: string;
  readonly expression: Expression;
}

/** The columns, and the scope in which ORDER BY and WHERE are read. */
interface Projected {
  readonly bindings: readonly Binding[];
  readonly scope: Scope;
  /** Only after DISTINCT or an aggregate. */
  readonly keys?: readonly Binding[];
}

/** WITH or RETURN as steps: group, bind, sort, slice, filter. */
export function checkProjection(clause: Projection, input: Scope): { steps: Step[]; results: Variable[] } {
  const items = itemsOf(clause, input);
  const aggregates = items.some((item) => hasAggregate(item.expression));
  const { bindings, scope, keys } = clause.distinct || aggregates ? group(items, input) : project(items, input);
  const results = bindings.map((binding) => binding.variable);
  const aggregationCount = scope.grouping?.aggregations.size;
  const order = clause.order.map(({ expression, descending }) => ({
    value: checkExpression(expression, scope),
    descending,
  }));
  const condition = clause.where && checkCondition(clause.where, scope);
  const aggregations = [...(scope.grouping?.aggregations.values() ?? [])];
  if (keys && !aggregates && aggregations.length !== aggregationCount) {
    throw new QueryError('DISTINCT leaves nothing to aggregate', clause.span, 'make the aggregate a column');
  }
  const steps: Step[] = keys ? [{ kind: 'group', keys, aggregations }] : [];
  steps.push({ kind: 'bind', bindings });
  if (order.length > 0) steps.push({ kind: 'sort', keys: order });
  if (clause.skip || clause.limit) {
    const kept = [...new Set([...results, ...(condition ? variablesOf(condition) : [])])];
    steps.push({ kind: 'slice', skip: rowCount(clause.skip, input) ?? 0n, limit: rowCount(clause.limit, input), kept });
  }
  if (condition) steps.push({ kind: 'filter', condition });
  return { steps, results };
}

function itemsOf({ kind, star, items, span }: Projection, scope: Scope): Item[] {
  const starred = star ? [...scope.variables.keys()].sort() : [];
  if (star && kind === 'return' && starred.length === 0)
    throw new QueryError('there are no variables for * to return', span);
  const named = starred.map((name): Item => ({ name, expression: { kind: 'variable', name, span } }));
  for (const { expression, alias } of items) {
    const given = alias?.text ?? (expression.kind === 'variable' ? expression.name : undefined);
    if (given === undefined && kind === 'with')
      throw new QueryError('WITH needs a name for this', expression.span, 'add AS and a name');
    const name = given ?? scope.setting.text.slice(expression.span.start, expression.span.end);
    if (named.some((item) => item.name === name)) {
      throw new QueryError(`there are two columns named "${name}"`, (alias ?? expression).span, 'rename one with AS');
    }
    named.push({ name, expression });
  }
  return named;
}

function bind({ name, expression }: Item, scope: Scope): Binding {
  const value = checkExpression(expression, scope);
  return { variable: { name, type: value.type }, value };
}

function project(items: readonly Item[], input: Scope): Projected {
  const bindings = items.map((item) => bind(item, input));
  return {
    bindings,
    scope: withVariables(
      input,
      bindings.map((binding) => binding.variable),
    ),
  };
}

/** The items without an aggregate are the keys. After grouping, each stands for the expression that it was made from. */
function group(items: readonly Item[], input: Scope): Projected {
  const keyItems = items.filter((item) => !hasAggregate(item.expression));
  const keys = keyItems.map((item) => bind(item, input));
  const shapes = keyItems.map(({ expression }, index) => [shapeOf(expression), keys[index]!.variable] as const);
  const keptWhole = keyItems.flatMap(({ expression }, index) =>
    expression.kind === 'variable' ? [[expression.name, keys[index]!.variable] as const] : [],
  );
  const grouped: Scope = {
    ...onlyVariables(input, []),
    variables: new Map(keptWhole),
    keys: new Map(shapes),
    grouping: { input, aggregations: new Map<string, Aggregation>() },
  };
  const bindings = items.map((item) => bind(item, grouped));
  const named = withVariables(
    grouped,
    bindings.map((binding) => binding.variable),
  );
  // A column's name wins over a key that was written as a variable of that name.
  const compound = shapes.filter((_, index) => keyItems[index]!.expression.kind !== 'variable');
  return { keys, bindings, scope: { ...named, keys: new Map(compound) } };
}

/** Aggregates within a subquery belong to that subquery. */
function hasAggregate(tree: unknown): boolean {
  if (typeof tree !== 'object' || tree === null || 'query' in tree) return false;
  const expression = tree as Expression;
  return (expression.kind === 'call' && AGGREGATES.has(expression.name.text)) || Object.values(tree).some(hasAggregate);
}

function rowCount(expression: Expression | undefined, { setting }: Scope): bigint | undefined {
  if (!expression) return undefined;
  const count = folded(checkExpression(expression, { setting, variables: new Map() }));
  if (count.kind !== 'constant')
    throw unsupported('this in SKIP or LIMIT', expression.span, 'give a number, a $parameter or arithmetic on them');
  if (count.type.kind === 'integer' && typeof count.value === 'bigint' && count.value >= 0n) return count.value;
  throw new QueryError('SKIP and LIMIT take an integer from 0 up', expression.span);
}

/** A call on constants becomes its result, unless it takes SQLite to compute. */
function folded(value: Typed): Typed {
  if (value.kind !== 'call') return value;
  const operands = value.operands.map(folded);
  if (!operands.every((operand) => operand.kind === 'constant')) return value;
  const result = callNow(
    value.overload,
    operands.map((operand) => operand.value),
  );
  return result === undefined ? value : { kind: 'constant', type: value.type, value: result };
}
