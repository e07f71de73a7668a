import { BingraphError } from '../../base/errors.js';
import type { GraphElement } from '../../base/graph-element.js';
import type { Row, Rows } from '../../base/rows.js';
import { didYouMean } from '../../base/suggest.js';
import { asksForConcurrency } from '../../query/asks-for-concurrency.js';
import { type CompiledQuery, compileQuery } from '../../query/compile.js';
import { graphQuery } from '../../query/drawing.js';
import { execute, explainLimit, queryPlan } from '../../query/execute.js';
import type { ParameterValue } from '../../query/parameters.js';
import { QueryError, showingPlace } from '../../query/query-error.js';
import { queryText } from '../../query/saved/find.js';
import { readHeader } from '../../query/saved/header.js';
import { type ParsedStatement, parseStatements } from '../../query/saved/statements.js';
import type { Selection } from '../../query/sql/pipeline.js';
import type { Name, Query, RelationshipPattern, Statement } from '../../query/syntax/tree.js';
import { explainSqliteError } from '../../store/file/sqlite-errors.js';
import { hasMatches } from '../../store/results/read-matches.js';
import { linkedRuns } from '../../store/runs/resolutions.js';
import { findRun, listRuns, type StoredRun } from '../../store/runs/runs.js';
import type { Store } from '../../store/store.js';
import { ensureConcurrency } from '../concurrency/ensure.js';
import { resolveRun, whichRunsExist } from '../runs/resolve.js';
import type { Session } from '../session.js';
import { openComputed } from './computed/open.js';
import { checkFacts } from './facts.js';
import { warnOfMissingNames } from './names.js';
import { type GivenParameters, QueryParameters } from './parameters.js';

export interface QueryOptions extends GivenParameters {
  /** The runs that the query sees, unless it starts with USE. The default is the latest run. */
  readonly runs?: readonly string[];
}

/** The query runs as `rows` is read. Until that loop ends or is left, the database cannot be written or closed. */
export interface QueryResult extends Rows {
  /** Without running it. */
  explain(): { readonly sql: string; readonly parameters: readonly ParameterValue[]; readonly plan: readonly string[] };
  /** Runs it for a drawing: the nodes and relationships in each row, with their labels and ends. */
  graph(): Iterable<readonly GraphElement[]>;
}

/** What the statements of one query share. */
interface Setting {
  readonly session: Session;
  readonly text: string;
  readonly isSaved: boolean;
  readonly parameters: QueryParameters;
  readonly givenRuns: readonly StoredRun[];
}

export async function query(session: Session, textOrName: string, options: QueryOptions = {}): Promise<QueryResult> {
  const [result, ...more] = await queryAll(session, textOrName, options);
  if (more.length === 0) return result!;
  throw new BingraphError('a second statement is not supported here; "bingraph query" and queryAll() run several');
}

/** A result for each statement. All are checked before any runs. */
export async function queryAll(
  session: Session,
  textOrName: string,
  options: QueryOptions = {},
): Promise<QueryResult[]> {
  const { store } = session;
  const text = queryText(textOrName);
  const statements = staged(store, text, () => parseStatements(text));
  const parameters = new QueryParameters(statements, readHeader(text).parameters, options);
  const givenRuns: StoredRun[] = [];
  for (const run of options.runs ?? []) givenRuns.push(await resolveRun(session, run));
  const parameterRuns = await parameters.resolveRuns(session);
  if (parameterRuns.length === 2 && namesType(statements, 'MATCHES'))
    requireDiff(store, parameterRuns[0]!, parameterRuns[1]!);
  const setting = {
    session,
    text,
    isSaved: text !== textOrName,
    parameters,
    givenRuns: [...givenRuns, ...parameterRuns],
  };
  const results: QueryResult[] = [];
  for (const statement of statements) results.push(await prepare(statement, setting));
  return results;
}

async function prepare(
  statement: ParsedStatement,
  { session, text, isSaved, parameters, givenRuns }: Setting,
): Promise<QueryResult> {
  const { store } = session;
  const stage = <Result>(work: () => Result) => staged(store, text, work);
  const runs =
    stage(() => usedRuns(store, statement.use)) ?? (givenRuns.length > 0 ? givenRuns : [await resolveRun(session)]);
  const libraries = namesType(statement.query, 'RESOLVES') ? runs.flatMap((run) => linkedRuns(store, run)) : [];
  const compile = (tree: Query) =>
    stage(() => compileQuery(tree, text, selectionOf(runs, libraries), parameters.sourcesFor(statement)));
  const compiled = compile(statement.query);
  checkFacts(session, compiled, runs, isSaved);
  if (isSaved || readHeader(text).parameters.length > 0)
    warnOfMissingNames(session, statement.query, parameters, [...runs, ...libraries]);
  if (asksForConcurrency(statement.query, compiled)) for (const run of runs) await ensureConcurrency(session, run);
  const computed = await openComputed(session, compiled.reads, [...runs, ...libraries]);
  const rowsOf = <Item>(source: CompiledQuery, convert: (row: Row) => Item): Iterable<Item> => ({
    *[Symbol.iterator]() {
      try {
        for (const row of execute(store.connection, source, () => store.connectAgain(), computed.providers))
          yield convert(row);
      } catch (error) {
        throw explainFailure(error, store);
      } finally {
        computed.finish();
      }
    },
  });
  return {
    columns: compiled.columns.map((column) => column.name),
    rows: rowsOf(compiled, (row) => row),
    explain: () => ({
      sql: compiled.sql,
      parameters: compiled.parameters as ParameterValue[],
      plan: stage(() => queryPlan(store.connection, compiled)),
    }),
    graph: () => {
      const drawing = graphQuery(statement.query, compiled.columns);
      return rowsOf(compile(drawing.query), drawing.elementsOf);
    },
  };
}

/** Without its matches, a comparison would find nothing changed and everything new. */
function requireDiff(store: Store, before: StoredRun, after: StoredRun): void {
  if (hasMatches(store, before, after)) return;
  throw new BingraphError(
    `no matches between these runs are stored; run "bingraph diff ${before.name} ${after.name}" first`,
  );
}

function usedRuns(store: Store, use: Statement['use']): StoredRun[] | undefined {
  if (use !== 'all') return use?.map((name) => namedRun(store, name));
  const all = listRuns(store);
  // With no runs at all, the default says how to add one.
  return all.length > 0 ? all : undefined;
}

/** Only by name: the text of a query never starts an analysis. */
function namedRun(store: Store, { text, span }: Name): StoredRun {
  const run = findRun(store, text);
  if (run) return run;
  const names = listRuns(store).map((each) => each.name);
  throw new QueryError(`there is no run "${text}"`, span, didYouMean(text, names) ?? whichRunsExist(store));
}

/** Whether `type` is the type in a pattern anywhere in a syntax tree. */
function namesType(tree: unknown, type: string): boolean {
  if (typeof tree !== 'object' || tree === null) return false;
  const { names, direction } = tree as Partial<RelationshipPattern>;
  if (direction && names?.some(({ text }) => text.toUpperCase() === type)) return true;
  return Object.values(tree).some((part) => namesType(part, type));
}

function selectionOf(chosen: readonly StoredRun[], libraries: readonly StoredRun[]): Selection {
  const runs = [...chosen, ...libraries];
  const idsOf = (some: readonly StoredRun[]) => [...new Set(some.map((run) => run.id))];
  const halves = new Set(runs.map((run) => (run.base < 0 ? 'high' : 'low')));
  return { ids: idsOf(runs), chosen: idsOf(chosen), half: halves.size === 1 ? [...halves][0] : undefined };
}

function staged<Result>(store: Store, text: string, work: () => Result): Result {
  try {
    return showingPlace(text, work);
  } catch (error) {
    throw explainFailure(error, store);
  }
}

function explainFailure(error: unknown, store: Store): unknown {
  return explainSqliteError(explainLimit(error), store.path);
}
