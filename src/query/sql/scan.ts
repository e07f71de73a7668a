import { sql } from 'kysely';
import { isComputed, type Label } from '../../../schema/catalogue-model.js';
import type { PatternNode, Variable } from '../check/checked-tree.js';
import { variablesOf } from '../check/checked-tree.js';
import { Conditions, NO_ROWS } from './access-path.js';
import { coverBounds } from './cover.js';
import { entity, entityAt } from './entities.js';
import { compileExpression } from './expressions.js';
import { addressesNamed } from './named.js';
import { columnName, isSelected, numbered, type Pipeline, unionAll } from './pipeline.js';
import { ComputedScan } from './scan-computed.js';
import { bound, column, type Sql } from './term.js';

/** Adds a loop over the nodes that a pattern starts from. */
export function scan(node: PatternNode, conditions: Conditions, pipeline: Pipeline): void {
  const { variable, labels } = node;
  if (labels.length === 1) {
    scanLabel(variable, labels[0]!, conditions, pipeline);
    return;
  }
  // A subquery in FROM cannot see the loops before it, so only conditions on the node alone move inside.
  const own = conditions.filtersOn(variable).filter((filter) => variablesOf(filter).every((each) => each === variable));
  const possible = labels.filter((label) => conditions.accessPath(variable, label) !== NO_ROWS);
  const selects = (possible.length > 0 ? possible : labels.slice(0, 1)).map((label) => {
    const branch = pipeline.inner();
    scanLabel(variable, label, new Conditions(own, () => false), branch);
    for (const filter of own) branch.where(compileExpression(filter, branch).sql);
    return branch.select(numbered(branch.term(variable).parts!));
  });
  const alias = pipeline.join(sql`(${unionAll(selects)} limit -1)`, variable.name);
  pipeline.bind(
    variable,
    entity(
      variable.type,
      [0, 1, 2].map((index) => column(alias, columnName(index))),
    ),
  );
}

function scanLabel(variable: Variable, label: Label, conditions: Conditions, pipeline: Pipeline): void {
  const { method, index } = conditions.accessPath(variable, label);
  pipeline.compilation.reads.add(label.name);
  const each = isComputed(label) || method === 'cover' || method === 'named' ? eachRun(pipeline) : undefined;
  const cover =
    each && method === 'cover' ? coverBounds(conditions.coverOf(variable)!, label, each, pipeline) : undefined;
  const stored = method === 'join' ? copyOfRuns(label, pipeline) : sql.id(label.table);
  const rows =
    each && isComputed(label) ? new ComputedScan(variable, label, conditions, pipeline).rows(each, cover) : stored;
  const alias = pipeline.join(rows, variable.name, isComputed(label) ? undefined : index);
  const run = column(alias, label.key[0]);
  pipeline.where(each ? sql`${run} = ${each}` : isSelected(run, pipeline));
  if (cover) pipeline.where(sql`${column(alias, label.key[1])} between ${cover[0]} and ${cover[1]}`);
  if (each && method === 'named') {
    const text = compileExpression(conditions.nameOf(variable)!, pipeline).sql;
    pipeline.where(sql`${column(alias, label.key[1])} in (${addressesNamed(each, text)})`);
  }
  for (const { operator, property, value } of conditions.restrictionsOn(variable)) {
    if (operator !== '=' || property === undefined || !label.properties.get(property)?.namesRun) continue;
    pipeline.where(
      sql`${each ?? run} = (select named.id from runs as named where named.name = ${compileExpression(value, pipeline).sql})`,
    );
  }
  pipeline.bind(variable, entityAt({ kind: 'node', tables: [label] }, label, alias));
}

/** The id of a selected run, for a source that takes one at a time. Adds a loop over them if there are several. */
function eachRun(pipeline: Pipeline): Sql {
  const ids = pipeline.compilation.runs.ids.map(BigInt);
  return ids.length === 1 ? bound(ids[0]!) : column(pipeline.join(sql`json_each(${bound(ids)})`, 'run'), 'value');
}

/**
 * The selected runs' rows, for SQLite to index for this query alone; on the table itself it would index every run.
 * LIMIT keeps the copy from being optimised away.
 */
function copyOfRuns(label: Label, pipeline: Pipeline): Sql {
  return sql`(select * from ${sql.id(label.table)} where ${isSelected(sql.id(label.key[0]), pipeline)} limit -1)`;
}
