import { laterFacts } from './check/later-facts.js';
import { checkQuery } from './check/query.js';
import type { Type } from './check/types.js';
import { type ParameterSources, Parameters } from './parameters.js';
import type { Search } from './search/search.js';
import { finished } from './sql/finished.js';
import { type Decoder, decoderFor } from './sql/output.js';
import type { Selection } from './sql/pipeline.js';
import { selectFor } from './sql/select.js';
import type { Query } from './syntax/tree.js';

export interface CompiledQuery {
  readonly sql: string;
  readonly parameters: readonly unknown[];
  readonly searches: readonly Search[];
  /** The labels and relationship types whose rows it may read, whether it names them or not. */
  readonly reads: ReadonlySet<string>;
  /** What it reads that older runs lack, with the version of the analyser that began to store it. */
  readonly facts: ReadonlyMap<string, number>;
  readonly columns: readonly { readonly name: string; readonly type: Type; readonly decode: Decoder }[];
}

/** `text` is what `query` was parsed from. The SQL needs `HOST_FUNCTIONS`, and its integers read as bigints. */
export function compileQuery(query: Query, text: string, runs: Selection, sources: ParameterSources): CompiledQuery {
  const given = new Parameters(sources);
  const checked = checkQuery(query, {
    text,
    runCount: runs.ids.length,
    parameter: (name, span) => given.resolve(name, span),
  });
  given.rejectUnused();
  const searches: Search[] = [];
  const reads = new Set<string>();
  const { sql, parameters } = finished(selectFor(checked, { runs, searches, reads }));
  return {
    sql,
    parameters,
    searches,
    reads,
    facts: laterFacts(checked),
    columns: checked.columns.map(({ name, type }) => ({ name, type, decode: decoderFor(type) })),
  };
}
