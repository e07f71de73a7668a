import { isDeepStrictEqual } from 'node:util';
import { unreachable } from '../../base/errors.js';
import { AGGREGATES, type Aggregate } from '../functions/aggregates.js';
import { CONVERSE } from '../functions/ranges.js';
import { QueryError, type Span, unsupported } from '../query-error.js';
import type {
  Call,
  Case,
  Comprehension,
  Expression,
  LabelSet,
  MapExpression,
  Pattern,
  Query,
  Reduction,
} from '../syntax/tree.js';
import { applyFunction, applyOperator } from './calls.js';
import { resolveEdges, resolveLabels } from './catalogue-names.js';
import { read, type Typed, type Variable } from './checked-tree.js';
import { constant } from './constants.js';
import { mapOf } from './map-value.js';
import { entriesOf, ifPresent, MAP_FUNCTIONS, resolveIndex, resolveMember } from './maps.js';
import { asNumber, byType, caseOf, listFrom, widened } from './mixed.js';
import { checkRangePredicate } from './ranges.js';
import { resolveVariable, type Scope, shapeOf, withVariables } from './scope.js';
import { BOOLEAN, elementOf, INTEGER, joinAll, listOf, type Type, tablesOf, typeName } from './types.js';

const CONNECTIVES = ['AND', 'OR', 'XOR', 'NOT'];
const MOST_WIDENINGS = 5;

export function checkExpression(expression: Expression, scope: Scope): Typed {
  const { span } = expression;
  const key = scope.keys?.get(shapeOf(expression));
  if (key) return read(key);
  switch (expression.kind) {
    case 'literal':
      return constant(expression.value, span);
    case 'parameter':
      return scope.setting.parameter(expression.name, span);
    case 'variable':
      return read(resolveVariable(scope, expression.name, span));
    case 'list':
      return listFrom(expression.items.map((item) => checkExpression(item, scope)));
    case 'property':
      return resolveMember(checkExpression(expression.subject, scope), expression.key);
    case 'has-label':
      return byType(checkExpression(expression.subject, scope), (subject) => checkHasLabel(subject, expression, span));
    case 'operator': {
      const check = CONNECTIVES.includes(expression.operator) ? checkCondition : checkExpression;
      const operands = expression.operands.map((operand) => check(operand, scope));
      if (expression.operator === '[]') return resolveIndex(operands[0]!, operands[1]!, span);
      return applyOperator(expression.operator, operands, span);
    }
    case 'call':
      return checkCall(expression, scope);
    case 'case':
      return checkCase(expression, scope);
    case 'comprehension':
      return checkComprehension(expression, span, scope);
    case 'reduce':
      return checkReduction(expression, span, scope);
    case 'map':
      return checkMap(expression, span, scope);
    case 'pattern-comprehension':
      return checkPatternComprehension(expression.query, span, scope);
    case 'collect':
    case 'exists':
    case 'count':
      return checkSubquery(expression.kind, expression.query, span, scope);
    case 'pattern':
      throw unsupported('a pattern as a value', span, 'put it in EXISTS { }, COUNT { } or [pattern | value]');
    default:
      return unreachable(expression);
  }
}

export function checkCondition(expression: Expression, scope: Scope): Typed {
  if (expression.kind === 'pattern') return checkPatternPredicate(expression.pattern, expression.span, scope);
  return checkAs('boolean', expression, scope);
}

export function checkAs(kind: 'boolean' | 'list', expression: Expression, scope: Scope): Typed {
  return byType(checkExpression(expression, scope), (value) => {
    if (value.type.kind === kind || value.type.kind === 'null') return value;
    throw new QueryError(`expected a ${kind}, but this is of type ${typeName(value.type)}`, expression.span);
  });
}

function checkHasLabel(subject: Typed, names: LabelSet, span: Span): Typed {
  const { kind } = subject.type;
  if (kind !== 'node' && kind !== 'relationship' && kind !== 'null') {
    throw new QueryError(`a value of type ${typeName(subject.type)} has no label`, span);
  }
  const tables = kind === 'relationship' ? resolveEdges(names, 'test') : resolveLabels(names, 'test');
  const hidden = !names.others && tables.find(({ explicit }) => explicit);
  // It would be false for every row, and read as if there were none.
  if (hidden && kind !== 'null' && !tables.some((table) => tablesOf(subject.type).includes(table)))
    throw new QueryError(`this is never a ${hidden.name}`, span, `only a pattern that names ${hidden.name} matches it`);
  return { kind: 'has-label', type: BOOLEAN, subject, ids: tables.map((table) => table.id) };
}

function checkCall(call: Call & Expression, scope: Scope): Typed {
  const { name, operands } = call;
  const aggregate = AGGREGATES.get(name.text);
  if (call.star && name.text !== 'count') throw new QueryError('only count() takes *', call.span);
  if (aggregate) return checkAggregate(call, aggregate, scope);
  if (call.distinct) throw new QueryError('only an aggregate takes DISTINCT', call.span);
  if (name.text === 'exists') throw unsupported('exists()', name.span, 'use EXISTS { } or IS NOT NULL');
  const values = operands.map((operand) => checkExpression(operand, scope));
  const onMap = MAP_FUNCTIONS.get(name.text);
  if (onMap && values.length !== 1) throw new QueryError(`${name.text}() takes one argument`, call.span);
  if (onMap) return byType(values[0]!, (value) => onMap(value, call.span));
  return CONVERSE.has(name.text) ? checkRangePredicate(name, values) : applyFunction(name, values);
}

function checkAggregate(call: Call & Expression, aggregate: Aggregate, { grouping }: Scope): Typed {
  const { name, operands, distinct, span } = call;
  if (!grouping) throw new QueryError(`${name.text}() cannot aggregate here`, span, 'give it a name in a WITH first');
  if (!call.star && operands.length !== 1) throw new QueryError(`${name.text}() takes one argument`, span);
  const known = grouping.aggregations.get(shapeOf(call));
  if (known) return read(known.variable);
  const given = operands[0] ? checkExpression(operands[0], grouping.input) : constant(true, span);
  const refusal = (type: Type) => unsupported(`${name.text}(${typeName(type)})`, span);
  const value = aggregate.result(given.type) ? given : asNumber(given, refusal);
  const type = aggregate.result(value.type)!;
  const variable = { name: name.text, type };
  grouping.aggregations.set(shapeOf(call), { variable, value, aggregate, distinct });
  return read(variable);
}

function checkCase(expression: Case, scope: Scope): Typed {
  const branches = expression.branches.map(
    ({ when, result }) => [checkCondition(when, scope), checkExpression(result, scope)] as const,
  );
  return caseOf(branches, expression.otherwise && checkExpression(expression.otherwise, scope));
}

function checkComprehension(expression: Comprehension, span: Span, scope: Scope): Typed {
  const { quantifier } = expression;
  if (quantifier && (!expression.filter || expression.result)) {
    throw new QueryError(`this must read ${quantifier}(x IN list WHERE condition)`, span);
  }
  const list = checkAs('list', expression.list, scope);
  const variable = { name: expression.variable.text, type: elementOf(list.type) };
  const inner = withinLoop(scope, [variable], span);
  const filter = expression.filter ? checkCondition(expression.filter, inner) : constant(true, span);
  const result = expression.result ? checkExpression(expression.result, inner) : read(variable);
  return {
    kind: 'comprehension',
    type: quantifier ? BOOLEAN : listOf(result.type),
    quantifier,
    variable,
    list,
    filter,
    result,
  };
}

function withinLoop(scope: Scope, variables: readonly Variable[], span: Span): Scope {
  const shadowed = variables.map(({ name }) => shapeOf({ kind: 'variable', name, span }));
  const visible = ([shape]: readonly [string, Variable]) => !shadowed.some((each) => shape.includes(each));
  return {
    ...withVariables(scope, variables),
    keys: scope.keys && new Map([...scope.keys].filter(visible)),
    grouping: undefined,
  };
}

function checkReduction(expression: Reduction, span: Span, scope: Scope): Typed {
  const initial = checkExpression(expression.initial, scope);
  const list = checkAs('list', expression.list, scope);
  const variable = { name: expression.variable.text, type: elementOf(list.type) };
  // The accumulator must hold every result as well as its first value: 0 may become a float, and [] a list of strings.
  for (let { type } = initial, round = 0; round < MOST_WIDENINGS; round++) {
    const accumulator = { name: expression.accumulator.text, type };
    const result = checkExpression(expression.result, withinLoop(scope, [accumulator, variable], span));
    type = joinAll([type, initial.type, result.type]);
    if (isDeepStrictEqual(type, accumulator.type))
      return {
        kind: 'reduce',
        type,
        accumulator,
        initial: widened(initial, type),
        variable,
        list,
        result: widened(result, type),
      };
    scope.setting.checkAgain();
  }
  throw unsupported('an accumulator whose type changes at every step', span);
}

function checkMap({ subject, star, entries }: MapExpression, span: Span, scope: Scope): Typed {
  const written = entries.map(({ key, value }) => [key.text, checkExpression(value, scope)] as const);
  if (!subject) return mapOf(written, false);
  return byType(checkExpression(subject, scope), (projected) => {
    const all = entriesOf(projected, span);
    return ifPresent(projected, mapOf(star ? [...all, ...written] : written, false), span);
  });
}

function checkPatternComprehension(query: Query, span: Span, scope: Scope): Typed {
  const list = checkSubquery('collect', query, span, scope);
  if (list.query.branches[0]!.steps.every(({ kind }) => kind !== 'group')) return list;
  throw new QueryError('a pattern comprehension cannot aggregate', span, 'UNWIND its result first');
}

function checkPatternPredicate(pattern: Pattern, span: Span, scope: Scope): Typed {
  // Unlike EXISTS { }, it cannot introduce variables.
  for (const { variable } of [...pattern.nodes, ...pattern.relationships]) {
    if (variable) resolveVariable(scope, variable.text, variable.span);
  }
  const match = { kind: 'match', optional: false, patterns: [pattern], where: undefined, span } as const;
  return checkSubquery('exists', { branches: [[match]], unions: [] }, span, scope);
}

function checkSubquery(kind: 'exists' | 'count' | 'collect', subquery: Query, span: Span, scope: Scope) {
  const { setting } = scope;
  const captured = new Set<Variable>();
  const query = setting.checkSubquery(subquery, { setting, variables: new Map(), outer: { scope, captured } });
  if (kind === 'collect' && query.columns.length !== 1)
    throw new QueryError('COLLECT { } must return one column', span);
  const type = kind === 'collect' ? listOf(query.columns[0]!.type) : kind === 'count' ? INTEGER : BOOLEAN;
  return { kind, type, query, captured: [...captured] };
}
