import { sql } from 'kysely';
import { unreachable } from '../../base/errors.js';
import type { Step } from '../check/checked-tree.js';
import { isScalar } from '../check/types.js';
import { callTyped } from '../functions/typed-functions.js';
import { flipped, needsFlip } from './address-order.js';
import { partOf } from './entities.js';
import { compileExpression, unwind } from './expressions.js';
import { compileGroup } from './group.js';
import { compileMatch } from './match.js';
import { Exports, type Pipeline } from './pipeline.js';
import { bound, type Sql, type Term } from './term.js';

const NO_LIMIT = -1n;

/** The order in which the loops give the rows. */
const ARRIVAL = { sql: sql`row_number() over ()`, descending: false };

/** Whether these steps can tell one row from several equal ones; undefined if that depends on what follows them. */
export function noticesRepeats(steps: readonly Step[]): boolean | undefined {
  const first = steps.find((step) => step.kind === 'group' || step.kind === 'slice');
  if (first?.kind !== 'group') return first && true;
  return first.aggregations.some(({ aggregate, distinct }) => !distinct && !aggregate.ignoresRepeats);
}

export function compileStep(step: Step, pipeline: Pipeline, countsRows: boolean): void {
  switch (step.kind) {
    case 'match':
      compileMatch(step, pipeline, countsRows);
      break;
    case 'unwind':
      unwind(compileExpression(step.list, pipeline), step.variable, pipeline);
      // Rows that tie must keep their items together, and in the list's order.
      if (pipeline.order.length > 0) pipeline.order = [...pipeline.order.filter((key) => key !== ARRIVAL), ARRIVAL];
      break;
    case 'bind':
      for (const { variable, value } of step.bindings) pipeline.bind(variable, compileExpression(value, pipeline));
      break;
    case 'filter':
      pipeline.where(compileExpression(step.condition, pipeline).sql);
      break;
    case 'sort': {
      const keys = step.keys.flatMap(({ value, descending }) =>
        sortValues(compileExpression(value, pipeline)).map((key) => ({ sql: key, descending })),
      );
      // Rows that tie stay in their earlier order.
      pipeline.order = [...keys, ...pipeline.order];
      break;
    }
    case 'slice': {
      const exports = new Exports(pipeline.compilation);
      for (const variable of step.kept) exports.carry(variable, pipeline.term(variable));
      exports.carryOrder(pipeline.order);
      const range = sql`limit ${bound(step.limit ?? NO_LIMIT)} offset ${bound(step.skip)}`;
      pipeline.restart(sql`${pipeline.select(exports.columns())}${pipeline.orderBy()} ${range}`, exports);
      break;
    }
    case 'group':
      compileGroup(step, pipeline);
      break;
    default:
      unreachable(step);
  }
}

/** Nodes and relationships sort by run, then by key. */
function sortValues(term: Term): Sql[] {
  if (isScalar(term.type)) return [needsFlip(term) ? flipped(term.sql) : term.sql];
  return 'tables' in term.type ? [partOf(term, 1), partOf(term, 2), term.sql] : [callTyped('order_key', term)];
}
