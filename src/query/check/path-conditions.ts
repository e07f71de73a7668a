import { type Span, unsupported } from '../query-error.js';
import { applyOperator } from './calls.js';
import {
  type Hop,
  type NamedPath,
  type StepCondition,
  type Typed,
  type Variable,
  variablesOf,
} from './checked-tree.js';

const UPPER_BOUNDS: Readonly<Record<string, number>> = { '<': 0, '<=': 0, '>': 1, '>=': 1 };

/**
 * Moves into a walk the conditions of its MATCH that every step must meet. In openCypher a condition on a shortest path
 * steers the search, so there each one must be of that kind, or else an upper bound on the length.
 */
export function steered(hop: Hop, paths: readonly NamedPath[], conditions: readonly Typed[], span: Span): Hop {
  const { walk } = hop;
  if (!walk) return hop;
  const holding = paths.filter(({ relationships }) => relationships.includes(hop.variable));
  const own = [hop.variable, ...holding.map(({ variable }) => variable)];
  const steps = conditions.flatMap((condition) => {
    const step = stepCondition(condition, own, span);
    if (step || !walk.shortest || !mentions(condition, own) || boundsLength(condition, own)) return step ?? [];
    throw unsupported(
      'this condition on a shortest path',
      span,
      'use all() or none() on its nodes or relationships alone, or filter the paths found with WITH * WHERE',
    );
  });
  return { ...hop, walk: { ...walk, conditions: [...walk.conditions, ...steps] } };
}

function stepCondition(condition: Typed, own: readonly Variable[], span: Span): StepCondition | undefined {
  if (condition.kind !== 'comprehension') return undefined;
  const { quantifier, variable, list, filter } = condition;
  const whole = isOwn(list, own) || isCall(list, ['nodes', 'relationships'], own);
  if (!whole || variablesOf(filter).some((each) => each !== variable) || holdsQuery(filter)) return undefined;
  if (quantifier === 'all') return { variable, condition: filter };
  return quantifier === 'none' ? { variable, condition: applyOperator('NOT', [filter], span) } : undefined;
}

function boundsLength(condition: Typed, own: readonly Variable[]): boolean {
  if (condition.kind !== 'call') return false;
  const side = UPPER_BOUNDS[condition.name];
  if (side === undefined) return false;
  return isCall(condition.operands[side]!, ['length', 'size'], own) && !mentions(condition.operands[1 - side]!, own);
}

function isOwn(value: Typed, own: readonly Variable[]): boolean {
  return value.kind === 'variable' && own.includes(value.variable);
}

function isCall(value: Typed, names: readonly string[], own: readonly Variable[]): boolean {
  return value.kind === 'call' && names.includes(value.name) && isOwn(value.operands[0]!, own);
}

function mentions(value: Typed, own: readonly Variable[]): boolean {
  return variablesOf(value).some((variable) => own.includes(variable));
}

/** A step is read by a statement of its own, from which no further search can start. */
export function holdsQuery(tree: unknown): boolean {
  if (typeof tree !== 'object' || tree === null) return false;
  return 'query' in tree || Object.entries(tree).some(([key, part]) => key !== 'type' && holdsQuery(part));
}
