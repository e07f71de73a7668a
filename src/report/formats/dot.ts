import { escapeTerminal } from './escape.js';

/** Keys are Graphviz's own names. A list is a label of several lines, each set flush left. */
export type DotAttributes = Readonly<Record<string, string | number | readonly string[] | undefined>>;

export type DotStatement =
  | { readonly node: string; readonly attributes?: DotAttributes }
  | { readonly from: string; readonly to: string; readonly attributes?: DotAttributes }
  | { readonly cluster: string; readonly attributes: DotAttributes; readonly statements: Iterable<DotStatement> };

/** Graphviz refuses a quoted string of over 16 KiB, but joins shorter ones with `+`. An escape is never split. */
const PIECE = /(?:\\.|[^\\]){1,2000}/gu;

/** A directed graph for Graphviz, as lines without their ends, made as they are read. */
export function* dotLines(name: string, statements: Iterable<DotStatement>, graph?: DotAttributes): Generator<string> {
  yield `digraph ${quoted(name)} {`;
  if (graph) yield `  graph${attributeList(graph)};`;
  yield '  node [shape=box, fontname="monospace"];';
  yield* statementLines(statements);
  yield '}';
}

function* statementLines(statements: Iterable<DotStatement>): Generator<string> {
  for (const statement of statements) {
    if ('cluster' in statement) {
      yield `  subgraph ${quoted(`cluster_${statement.cluster}`)} {`;
      yield `    graph${attributeList(statement.attributes)};`;
      for (const line of statementLines(statement.statements)) yield `  ${line}`;
      yield '  }';
      continue;
    }
    const subject =
      'node' in statement ? quoted(statement.node) : `${quoted(statement.from)} -> ${quoted(statement.to)}`;
    yield `  ${subject}${attributeList(statement.attributes ?? {})};`;
  }
}

function attributeList(attributes: DotAttributes): string {
  const given = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${typeof value === 'number' ? value : quoted(value)}`,
  );
  return given.length > 0 ? ` [${given.join(', ')}]` : '';
}

function quoted(text: string | readonly string[]): string {
  const body = typeof text === 'string' ? escaped(text) : text.map((line) => `${escaped(line)}\\l`).join('');
  return `"${(body.match(PIECE) ?? []).join('" + "')}"`;
}

/** Graphviz expands HTML entities and backslash sequences such as `\N`, even between quotes. */
function escaped(text: string): string {
  return escapeTerminal(text).replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;');
}
