import type { Span } from '../query-error.js';

export interface Name {
  readonly text: string;
  readonly span: Span;
}

export interface Statement {
  /** The runs after `USE`. */
  readonly use: readonly Name[] | 'all' | undefined;
  readonly query: Query;
}

export interface Query {
  readonly branches: readonly (readonly Clause[])[];
  /** One between each two branches. */
  readonly unions: readonly { readonly all: boolean; readonly span: Span }[];
}

export type Clause = Match | Unwind | Projection;

export interface Match {
  readonly kind: 'match';
  readonly optional: boolean;
  readonly patterns: readonly Pattern[];
  readonly where: Expression | undefined;
  readonly span: Span;
}

export interface Unwind {
  readonly kind: 'unwind';
  readonly list: Expression;
  readonly variable: Name;
  readonly span: Span;
}

export interface Projection {
  readonly kind: 'with' | 'return';
  readonly distinct: boolean;
  readonly star: boolean;
  readonly items: readonly ProjectionItem[];
  readonly order: readonly SortItem[];
  readonly skip: Expression | undefined;
  readonly limit: Expression | undefined;
  readonly where: Expression | undefined;
  readonly span: Span;
}

export interface ProjectionItem {
  readonly expression: Expression;
  readonly alias: Name | undefined;
}

export interface SortItem {
  readonly expression: Expression;
  readonly descending: boolean;
}

/** A chain: `relationships[i]` lies between `nodes[i]` and `nodes[i + 1]`. */
export interface Pattern {
  readonly path: Name | undefined;
  /** It is inside `shortestPath( )` or `allShortestPaths( )`. */
  readonly shortest: 'one' | 'all' | undefined;
  /** It says so with SHORTEST or ANY instead, after which WHERE filters the paths found and does not steer the search. */
  readonly selector?: boolean;
  readonly nodes: readonly ElementPattern[];
  readonly relationships: readonly RelationshipPattern[];
}

/** The labels or relationship types that an expression such as `A|B` or `!A` admits. */
export interface LabelSet {
  /** Those that it names and admits. */
  readonly names: readonly Name[];
  /** Those that it names and does not. */
  readonly without: readonly Name[];
  /** Whether it admits those that it does not name. */
  readonly others: boolean;
}

export interface ElementPattern extends LabelSet {
  readonly variable: Name | undefined;
  readonly where: Expression | undefined;
  readonly properties: readonly Entry[];
  readonly span: Span;
}

export interface Entry {
  readonly key: Name;
  readonly value: Expression;
}

export interface RelationshipPattern extends ElementPattern {
  readonly direction: 'right' | 'left' | 'either';
  readonly length: Length | undefined;
}

/** `*min..max`. */
export interface Length {
  readonly min: number;
  readonly max: number;
}

/** An integer is a bigint, and a float a number. */
export type Scalar = null | boolean | bigint | number | string;

export type Expression = ExpressionBody & { readonly span: Span };

export type ExpressionBody =
  | { readonly kind: 'literal'; readonly value: Scalar }
  | { readonly kind: 'parameter'; readonly name: string }
  | { readonly kind: 'variable'; readonly name: string }
  | { readonly kind: 'list'; readonly items: readonly Expression[] }
  | { readonly kind: 'property'; readonly subject: Expression; readonly key: Name }
  | ({ readonly kind: 'has-label'; readonly subject: Expression } & LabelSet)
  | { readonly kind: 'operator'; readonly operator: string; readonly operands: readonly Expression[] }
  | Call
  | Case
  | Comprehension
  | Reduction
  | MapExpression
  | { readonly kind: 'pattern-comprehension'; readonly query: Query }
  | { readonly kind: 'exists' | 'count' | 'collect'; readonly query: Query }
  | { readonly kind: 'pattern'; readonly pattern: Pattern };

export interface Call {
  readonly kind: 'call';
  /** In lower case. */
  readonly name: Name;
  readonly distinct: boolean;
  /** `count(*)`. */
  readonly star: boolean;
  readonly operands: readonly Expression[];
}

export interface Case {
  readonly kind: 'case';
  readonly branches: readonly { readonly when: Expression; readonly result: Expression }[];
  readonly otherwise: Expression | undefined;
}

export const QUANTIFIERS = ['all', 'any', 'none', 'single'] as const;

export type Quantifier = (typeof QUANTIFIERS)[number];

/** `[x IN list WHERE filter | result]`, or `any(x IN list WHERE filter)` and its kin. */
export interface Comprehension {
  readonly kind: 'comprehension';
  readonly quantifier: Quantifier | undefined;
  readonly variable: Name;
  readonly list: Expression;
  readonly filter: Expression | undefined;
  readonly result: Expression | undefined;
}

/** `reduce(accumulator = initial, variable IN list | result)`. */
export interface Reduction {
  readonly kind: 'reduce';
  readonly accumulator: Name;
  readonly initial: Expression;
  readonly variable: Name;
  readonly list: Expression;
  readonly result: Expression;
}

/** `{key: value}`, or with a `subject` the projection `n {.key, key: value, variable, .*}`. */
export interface MapExpression {
  readonly kind: 'map';
  readonly subject: Expression | undefined;
  readonly star: boolean;
  readonly entries: readonly Entry[];
}
