import { BingraphError } from '../../base/errors.js';
import { TOO_LARGE } from '../limits.js';
import { QueryError } from '../query-error.js';
import type { Clause, Query } from '../syntax/tree.js';
import { type Branch, type CheckedQuery, read, type Step, type Variable } from './checked-tree.js';
import { checkAs } from './expressions.js';
import { checkMatch } from './match.js';
import { widened } from './mixed.js';
import { checkProjection } from './projection.js';
import { newVariable, onlyVariables, type Scope, type Setting, withVariables } from './scope.js';
import { elementOf, joinAll } from './types.js';

const MOST_REPEATED_CHECKS = 1000;

/** Resolves every name against the catalogue and gives every expression its type. */
export function checkQuery(query: Query, setting: Omit<Setting, 'checkSubquery' | 'checkAgain'>): CheckedQuery {
  let repeats = 0;
  const checkAgain = () => {
    if (++repeats > MOST_REPEATED_CHECKS) throw new BingraphError(TOO_LARGE);
  };
  return checkUnion(query, { setting: { ...setting, checkAgain, checkSubquery: checkUnion }, variables: new Map() });
}

function checkUnion({ branches: written, unions }: Query, scope: Scope): CheckedQuery {
  const needsReturn = !scope.outer || unions.length > 0;
  const [first, ...others] = written.map((clauses) => checkBranch(clauses, scope, needsReturn)) as [
    Branch,
    ...Branch[],
  ];
  const branches = [first];
  for (const [index, { steps, results }] of others.entries()) {
    const { all, span } = unions[index]!;
    if (all !== unions[0]!.all) throw new QueryError('UNION and UNION ALL cannot be mixed', span);
    const aligned = first.results.flatMap(({ name }) => results.find((result) => result.name === name) ?? []);
    if (aligned.length !== first.results.length || aligned.length !== results.length) {
      throw new QueryError('both sides of UNION must return the same columns', span, 'name them alike with AS');
    }
    branches.push({ steps, results: aligned });
  }
  if (others.length === 0) return { columns: first.results, branches, distinct: false };
  const columns = first.results.map(({ name }, at) => ({
    name,
    type: joinAll(branches.map(({ results }) => results[at]!.type)),
  }));
  return { columns, branches: branches.map((branch) => fitted(branch, columns)), distinct: !unions[0]!.all };
}

function fitted({ steps, results }: Branch, columns: readonly Variable[]): Branch {
  const bindings = columns.map((column, at) => ({
    variable: { ...column },
    value: widened(read(results[at]!), column.type),
  }));
  return { steps: [...steps, { kind: 'bind', bindings }], results: bindings.map(({ variable }) => variable) };
}

function checkBranch(clauses: readonly Clause[], start: Scope, needsReturn: boolean): Branch {
  const steps: Step[] = [];
  let scope = start;
  let returned: Variable[] | undefined;
  for (const clause of clauses) {
    if (returned) throw new QueryError('nothing but UNION can follow RETURN', clause.span, 'use WITH to go on');
    if (clause.kind === 'match') {
      const step = checkMatch(clause, scope);
      steps.push(step);
      scope = withVariables(scope, step.declared);
    } else if (clause.kind === 'unwind') {
      const list = checkAs('list', clause.list, scope);
      const variable = newVariable(scope, clause.variable, elementOf(list.type));
      steps.push({ kind: 'unwind', list, variable });
      scope = withVariables(scope, [variable]);
    } else {
      const projection = checkProjection(clause, scope);
      steps.push(...projection.steps);
      scope = onlyVariables(scope, projection.results);
      if (clause.kind === 'return') returned = projection.results;
    }
  }
  const { end } = clauses.at(-1)!.span;
  if (needsReturn && !returned)
    throw new QueryError('a query must end with RETURN', { start: end, end }, 'say what to return here');
  return { steps, results: returned ?? [] };
}
