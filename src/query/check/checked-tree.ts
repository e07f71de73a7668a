import type { Edge, End, Label } from '../../../schema/catalogue-model.js';
import { unreachable } from '../../base/errors.js';
import type { Aggregate } from '../functions/aggregates.js';
import type { Overload } from '../functions/overload.js';
import type { Stored } from '../stored-value.js';
import type { Length, Pattern, Quantifier } from '../syntax/tree.js';
import type { Type } from './types.js';

/** Compared by identity: names are resolved, so a later variable of the same name is another object. */
export interface Variable {
  readonly name: string;
  readonly type: Type;
}

export interface CheckedQuery {
  readonly columns: readonly Variable[];
  readonly branches: readonly Branch[];
  /** The branches are joined by UNION without ALL. */
  readonly distinct: boolean;
}

export interface Branch {
  readonly steps: readonly Step[];
  /** One for each column. */
  readonly results: readonly Variable[];
}

/** Each turns a stream of rows into another. WITH and RETURN are several. */
export type Step =
  | MatchStep
  | GroupStep
  | { readonly kind: 'unwind'; readonly list: Typed; readonly variable: Variable }
  | { readonly kind: 'bind'; readonly bindings: readonly Binding[] }
  | { readonly kind: 'filter'; readonly condition: Typed }
  | { readonly kind: 'sort'; readonly keys: readonly { readonly value: Typed; readonly descending: boolean }[] }
  | {
      readonly kind: 'slice';
      readonly skip: bigint;
      readonly limit: bigint | undefined;
      readonly kept: readonly Variable[];
    };

export interface Binding {
  readonly variable: Variable;
  readonly value: Typed;
}

/** One row for each distinct set of keys. No other variable is left after it. */
export interface GroupStep {
  readonly kind: 'group';
  readonly keys: readonly Binding[];
  readonly aggregations: readonly Aggregation[];
}

export interface Aggregation extends Binding {
  readonly aggregate: Aggregate;
  readonly distinct: boolean;
}

export interface MatchStep {
  readonly kind: 'match';
  readonly optional: boolean;
  readonly nodes: readonly PatternNode[];
  readonly hops: readonly Hop[];
  readonly paths: readonly NamedPath[];
  /** All must hold. They come from property maps and from WHERE, split at AND. */
  readonly conditions: readonly Typed[];
  /** The named variables that it introduces. */
  readonly declared: readonly Variable[];
}

export interface PatternNode {
  readonly variable: Variable;
  /** Those that both its own labels and its relationships allow. */
  readonly labels: readonly Label[];
}

export interface Hop {
  readonly variable: Variable;
  readonly left: PatternNode;
  readonly right: PatternNode;
  readonly ways: readonly Way[];
  /** If it has a variable length; `variable` is then a list. */
  readonly walk?: Walk;
}

export interface Walk extends Length {
  readonly shortest: Pattern['shortest'];
  /** Stands for each of its relationships. */
  readonly step: Variable;
  readonly conditions: readonly StepCondition[];
  /** The list of its nodes after the left one. */
  readonly nodes: Variable;
  /** The query can see which way it went, and not only where it ends. */
  readonly observed: boolean;
}

/** Holds at every step of a walk. It uses only `variable`: the relationship taken, or the node that it leads to. */
export interface StepCondition {
  readonly variable: Variable;
  readonly condition: Typed;
}

/** One way to make a hop: an edge, with the end of it that lies at each side. */
export interface Way {
  readonly edge: Edge;
  readonly left: End;
  readonly right: End;
  /** The hop also takes this edge the other way round, which finds its self-loops. */
  readonly mirrored: boolean;
}

/** A walk contributes a list to each of the two sequences. */
export interface NamedPath {
  readonly variable: Variable;
  readonly nodes: readonly Variable[];
  readonly relationships: readonly Variable[];
}

export interface Constant {
  readonly kind: 'constant';
  readonly type: Type;
  readonly value: Stored;
  /** Another reading of a parameter, for where this one does not fit. */
  readonly otherwise?: Constant;
}

export interface TypedComprehension {
  readonly kind: 'comprehension';
  readonly quantifier: Quantifier | undefined;
  readonly variable: Variable;
  readonly list: Typed;
  readonly filter: Typed;
  readonly result: Typed;
}

export interface TypedReduction {
  readonly kind: 'reduce';
  readonly accumulator: Variable;
  readonly initial: Typed;
  readonly variable: Variable;
  readonly list: Typed;
  readonly result: Typed;
}

/** An expression with its type. A map is a `list` of its values, with a map's type. */
export type Typed = { readonly type: Type } & (
  | Constant
  | { readonly kind: 'variable'; readonly variable: Variable }
  | { readonly kind: 'list'; readonly items: readonly Typed[] }
  | {
      readonly kind: 'property';
      readonly subject: Typed;
      readonly name: string;
      /** The query asks for all properties, and not for this one by name. */
      readonly implied?: true;
    }
  | { readonly kind: 'has-label'; readonly subject: Typed; readonly ids: readonly string[] }
  | { readonly kind: 'call'; readonly name: string; readonly overload: Overload; readonly operands: readonly Typed[] }
  | {
      readonly kind: 'case';
      readonly branches: readonly (readonly [when: Typed, result: Typed])[];
      readonly otherwise: Typed;
    }
  | {
      readonly kind: 'exists' | 'count' | 'collect';
      readonly query: CheckedQuery;
      readonly captured: readonly Variable[];
    }
  | TypedComprehension
  | TypedReduction
);

export function read(variable: Variable): Typed {
  return { kind: 'variable', type: variable.type, variable };
}

/** The variables that an expression needs from outside itself, once for each use. */
export function variablesOf(value: Typed): readonly Variable[] {
  if (value.kind === 'variable') return [value.variable];
  if ('captured' in value) return value.captured;
  const used = operandsOf(value).flatMap(variablesOf);
  if (value.kind === 'reduce') return used.filter((each) => each !== value.variable && each !== value.accumulator);
  return value.kind === 'comprehension' ? used.filter((each) => each !== value.variable) : used;
}

/** An expression and all within it, short of its subqueries. */
export function partsOf(value: Typed): readonly Typed[] {
  return [value, ...operandsOf(value).flatMap(partsOf)];
}

function operandsOf(value: Typed): readonly Typed[] {
  switch (value.kind) {
    case 'constant':
    case 'variable':
    case 'exists':
    case 'count':
    case 'collect':
      return [];
    case 'list':
      return value.items;
    case 'property':
    case 'has-label':
      return [value.subject];
    case 'call':
      return value.operands;
    case 'case':
      return [...value.branches.flat(), value.otherwise];
    case 'comprehension':
      return [value.list, value.filter, value.result];
    case 'reduce':
      return [value.initial, value.list, value.result];
    default:
      return unreachable(value);
  }
}
