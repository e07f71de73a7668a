import { USES } from '../../effects/uses.js';
import { namedNodes, valuesGiven } from '../../query/saved/named-nodes.js';
import type { Expression, Query } from '../../query/syntax/tree.js';
import { functionsNamed } from '../../store/graph/read-function.js';
import { allNames, hasName, hasOtherName, type NamedTable } from '../../store/graph/read-names.js';
import type { StoredRun } from '../../store/runs/runs.js';
import { nearestName } from '../runs/find-function.js';
import type { Session } from '../session.js';
import type { QueryParameters } from './parameters.js';

const NAMED: ReadonlyMap<string, { readonly table: NamedTable; readonly noun: string }> = new Map([
  ['Function', { table: 'functions', noun: 'function' }],
  ['Data', { table: 'data', noun: 'variable' }],
]);

const isVariant = (symbol: string, name: string) =>
  symbol.includes(name) && /^_*(isoc\d+_)?(64|_unlocked)?(_chk|_2|A|W)?$/.test(symbol.replace(name, ''));

/** A misspelt name finds no rows, which would read as "nothing calls it". */
export function warnOfMissingNames(
  { store, log }: Session,
  query: Query,
  parameters: QueryParameters,
  runs: readonly StoredRun[],
): void {
  const textOf = (written: Expression) =>
    written.kind === 'parameter' ? parameters.given(written.name) : written.kind === 'literal' && written.value;
  const asked = (label: string, key: string, name: string) => valuesGiven(query, label, key).map(textOf).includes(name);
  // A plain name also stands for its variants, and one parameter may take a function or a use.
  const meansOther = (name: string) =>
    (asked('Call', 'api', name) && allNames(store, 'functions', runs).some((other) => isVariant(other, name))) ||
    (asked('Value', 'use', name) && USES.some((use) => use === name));
  const callees = valuesGiven(query, 'Call', 'callee').map((name) => ({ label: 'Function', name, anyName: false }));
  const messages = [...namedNodes(query), ...callees].flatMap(({ label, name: written, anyName }) => {
    const kind = NAMED.get(label);
    const name = textOf(written);
    if (!kind || typeof name !== 'string' || name === '') return [];
    if (hasName(store, kind.table, runs, name) || meansOther(name)) return [];
    if (anyName && runs.some((run) => hasOtherName(store, kind.table, run, name))) return [];
    // Other commands also take a symbol, or a C++ name without its parameters.
    const [meant] = kind.table === 'functions' ? runs.flatMap((run) => functionsNamed(store, run, name)) : [];
    const hint = meant ? `did you mean "${meant.name}"?` : nearestName(name, allNames(store, kind.table, runs));
    const where = runs.length === 1 ? `${runs[0]!.name} has no` : 'none of these runs has a';
    return `${where} ${kind.noun} "${name}"${hint ? `; ${hint}` : ''}`;
  });
  for (const message of new Set(messages)) log({ facility: 'query', level: 'warn', message });
}
