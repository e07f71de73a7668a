import type {
  ProgramSegment,
  ProgramThread,
  SegmentGraph,
  SegmentLink,
  SegmentName,
} from '../../api/concurrency/result.js';
import { formatAddress } from '../../base/address.js';
import { groupBy } from '../../base/group.js';
import { type DotAttributes, type DotStatement, dotLines } from '../formats/dot.js';
import { truncate } from '../formats/width.js';
import type { Grain } from './matrices.js';
import { counted, coverageSentence, someOf, timeText } from './wording.js';

const NAMES_IN_A_SET = 8;
const NAMES_ON_AN_EDGE = 2;
const WIDEST_LINE = 48;

const NOTIFIES: DotAttributes = { style: 'dashed', color: '#0a5bc4', fontcolor: '#0a5bc4' };
const RACES: DotAttributes = { dir: 'none', color: '#b3202c', fontcolor: '#b3202c' };
const LEGEND = 'Black: can follow. Blue: notifies. Red: races. A dashed box is incomplete.';

interface Edge {
  readonly from: string;
  readonly to: string;
  readonly names: readonly string[];
}

const segmentNode = (id: number) => `segment ${id}`;
const threadNode = (name: string) => `thread ${name}`;

/** A thread that was not chosen, or every thread with that grain, is one node. */
export function segmentsDotLines(graph: SegmentGraph, grain: Grain): Iterable<string> {
  const label = [LEGEND, coverageSentence(graph.completeness)];
  if (grain === 'thread') label.push('Shown by thread; --thread or --by segment shows segments.');
  return dotLines(graph.run.name, statements(graph, grain), { label, fontname: 'monospace' });
}

function* statements(graph: SegmentGraph, grain: Grain): Generator<DotStatement> {
  const own = groupBy(graph.segments, ({ thread }) => thread);
  for (const [index, thread] of graph.threads.entries()) {
    const segments = own.get(thread.name) ?? [];
    if (grain === 'thread')
      yield node(threadNode(thread.name), [threadTitle(thread), counted(segments.length, 'segment')], segments);
    else
      yield {
        cluster: String(index),
        attributes: { label: threadTitle(thread), color: 'gray' },
        statements: segments.flatMap(segmentStatements),
      };
  }
  const races = graph.conflicts.filter(({ verdict }) => verdict === 'race');
  const ends = [...graph.notifications, ...races].flatMap(({ from, to }) => [from.thread, to.thread]);
  for (const name of new Set(ends))
    if (!own.has(name)) yield { node: threadNode(name), attributes: { label: name, shape: 'ellipse' } };
  const nodeOf = ({ id, thread }: SegmentName) =>
    grain === 'segment' && own.has(thread) ? segmentNode(id) : threadNode(thread);
  const edge = ({ from, to }: SegmentLink, names: readonly string[]): Edge => ({
    from: nodeOf(from),
    to: nodeOf(to),
    names,
  });
  yield* merged(
    graph.notifications.map((link) => edge(link, [link.event])),
    NOTIFIES,
  );
  yield* merged(
    races.map((link) => edge(link, link.locations)),
    RACES,
  );
}

/** One for each pair of nodes, since Graphviz may draw the labels of two on top of each other. */
function* merged(edges: readonly Edge[], style: DotAttributes): Generator<DotStatement> {
  for (const same of groupBy(edges, ({ from, to }) => JSON.stringify([from, to].sort())).values()) {
    const { from, to } = same[0]!;
    const label = someOf([...new Set(same.flatMap(({ names }) => names))], NAMES_ON_AN_EDGE);
    const dir = same.some((other) => other.from !== from) ? 'both' : undefined;
    yield { from, to, attributes: { dir, ...style, label, fontname: 'monospace', fontsize: 11 } };
  }
}

function threadTitle({ name, kind, multiple }: ProgramThread): string {
  return `${name} (${kind}${multiple ? ', several at once' : ''})`;
}

function segmentStatements(segment: ProgramSegment): DotStatement[] {
  const { id, name, boundary, site, locks, waitsFor, minWait, next } = segment;
  const heading = [
    name,
    `${boundary}${minWait ? ` ${timeText(minWait)}` : ''} at ${formatAddress(site.address)} in ${site.function}`,
    ...setLines('holds', locks),
    ...setLines('awaits', waitsFor),
  ];
  return [
    node(segmentNode(id), heading, [segment]),
    ...next.map((to) => ({ from: segmentNode(id), to: segmentNode(to) })),
  ];
}

function node(name: string, heading: readonly string[], segments: readonly ProgramSegment[]): DotStatement {
  const union = (set: 'reads' | 'writes') =>
    setLines(set, [...new Set(segments.flatMap((segment) => segment[set]))].sort());
  const label = [...heading, ...union('reads'), ...union('writes')].map((line) => truncate(line, WIDEST_LINE));
  return {
    node: name,
    attributes: { label, style: segments.every(({ complete }) => complete) ? undefined : 'dashed' },
  };
}

function setLines(title: string, names: readonly string[]): string[] {
  const more = names.length - NAMES_IN_A_SET;
  const shown = more > 1 ? [...names.slice(0, NAMES_IN_A_SET), `and ${more} more`] : names;
  return shown.map((name, index) => `${(index === 0 ? title : '').padEnd('writes'.length)} ${name}`);
}
