/** The data conflict, event notification and time advance tables, before they get a format. */
import type { SegmentGraph, SegmentLink, SegmentName, Verdict } from '../../api/concurrency/result.js';
import { groupBy } from '../../base/group.js';
import { verdictRank } from '../../base/verdicts.js';
import { timeText } from './wording.js';

export const SEGMENT_TABLES = ['conflicts', 'events', 'time'] as const;

export type SegmentTable = (typeof SEGMENT_TABLES)[number];

export const GRAINS = ['segment', 'thread'] as const;

export type Grain = (typeof GRAINS)[number];

/** An axis with more segments than it has room for goes by thread. */
export interface Room {
  readonly rows: number;
  readonly columns: number;
}

export interface Cell {
  /** For a narrow column. */
  readonly mark: string;
  /** For a program: a word, or picoseconds. */
  readonly value: string | number;
  /** The locations or the events behind it. */
  readonly subjects: readonly string[];
}

export interface Matrix {
  readonly title: string;
  readonly legend: string;
  /** What to say if it has no rows. */
  readonly empty: string;
  readonly grain: Grain;
  readonly rows: readonly string[];
  readonly columns: readonly string[];
  /** The columns are segments or threads, whose names are too long to head them in a terminal. */
  readonly columnGrain?: Grain;
  cell(row: number, column: number): Cell | undefined;
}

/** Of the links in one cell, those of the lowest rank show. */
interface Entry extends SegmentLink, Cell {
  readonly rank: number;
}

const VERDICT_MARKS: Readonly<Record<Verdict, string>> = { race: 'R', possible: '?', protected: 'p' };
const TIMINGS = ['immediate', 'delta', 'timed'];
const STEPS_AHEAD = 3;

export function matrixOf(graph: SegmentGraph, table: SegmentTable, room: Room): Matrix {
  return { conflicts: conflictMatrix, events: eventMatrix, time: timeMatrix }[table](graph, room);
}

function conflictMatrix(graph: SegmentGraph, room: Room): Matrix {
  const entries = graph.conflicts.flatMap(({ from, to, verdict, locations }) => {
    const cell = { mark: VERDICT_MARKS[verdict], value: verdict, subjects: locations, rank: verdictRank(verdict) };
    return [
      { from, to, ...cell },
      { from: to, to: from, ...cell },
    ];
  });
  return {
    title: 'Data conflicts',
    legend: 'The worst verdict: R race, ? possible, p protected. Segments without a conflict are left out.',
    empty: 'No conflict over data was found.',
    ...linkMatrix(graph, entries, room),
  };
}

function eventMatrix(graph: SegmentGraph, room: Room): Matrix {
  const entries = graph.notifications.map(({ from, to, event, timing, delay }) => ({
    from,
    to,
    mark: timing[0]!.toUpperCase(),
    value: timing,
    subjects: [timing === 'timed' && delay !== null ? `${event} after ${timeText(delay)}` : event],
    rank: TIMINGS.indexOf(timing),
  }));
  return {
    title: 'Event notifications',
    legend: 'How soon a row wakes a column: I immediately, D in the next delta cycle, T after a time.',
    empty: 'No segment was found to wake another.',
    ...linkMatrix(graph, entries, room),
  };
}

function linkMatrix({ threads }: SegmentGraph, entries: readonly Entry[], room: Room) {
  const chosen = new Set(threads.map(({ name }) => name));
  const ends = [...new Map(entries.flatMap(({ from, to }) => [from, to]).map((end) => [end.id, end])).values()];
  ends.sort((a, b) => a.id - b.id);
  // A segment of another thread has a row only if it has a link that no chosen row shows.
  const links = new Set(entries.map(({ from, to }) => `${from.id} ${to.id}`));
  const oneWay = new Set(
    entries.filter(({ from, to }) => !links.has(`${to.id} ${from.id}`)).map(({ from }) => from.id),
  );
  const rows = axis(
    ends.filter(({ id, thread }) => chosen.has(thread) || oneWay.has(id)),
    room.rows,
  );
  const columns = axis(ends, rows.grain === 'thread' ? 0 : room.columns);
  const width = columns.names.length;
  const shown = entries.filter(({ from }) => rows.indexOf(from) !== undefined);
  const cells = groupBy(shown, ({ from, to }) => rows.indexOf(from)! * width + columns.indexOf(to)!);
  const cell = (row: number, column: number): Cell | undefined => {
    const all = cells.get(row * width + column);
    const first = all?.reduce((best, next) => (next.rank < best.rank ? next : best));
    const subjects = all?.flatMap((entry) => (entry.rank === first!.rank ? entry.subjects : []));
    return first && { mark: first.mark, value: first.value, subjects: [...new Set(subjects)].sort() };
  };
  return { grain: rows.grain, rows: rows.names, columns: columns.names, columnGrain: columns.grain, cell };
}

function axis(segments: readonly SegmentName[], room: number) {
  const grain: Grain = segments.length > room ? 'thread' : 'segment';
  const nameOf = (segment: SegmentName) => (grain === 'thread' ? segment.thread : segment.name);
  const names = [...new Set(segments.map(nameOf))];
  const indexes = new Map(names.map((name, index) => [name, index]));
  return { grain, names, indexOf: (segment: SegmentName) => indexes.get(nameOf(segment)) };
}

function timeMatrix({ segments }: SegmentGraph, room: Room): Matrix {
  const timed = segments.filter(({ minWait }) => minWait !== null);
  const waits = new Map(timed.map(({ id, minWait }) => [id, minWait!]));
  const least = (times: readonly number[]) => times.reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY);
  const columns = [waits];
  for (let ahead = new Map(timed.map(({ id }) => [id, 0])); columns.length <= STEPS_AHEAD; columns.push(ahead)) {
    const rest = ahead;
    ahead = new Map(timed.map(({ id, next }) => [id, least(next.map((to) => waits.get(to)! + rest.get(to)!))]));
  }
  const rows = axis(timed, room.rows);
  const members = groupBy(timed, rows.indexOf);
  return {
    title: 'Time advances',
    legend: 'The least simulated time that passes at its own boundary, and from then until 1, 2 and 3 segments later.',
    empty: 'Only SystemC processes have simulated time.',
    grain: rows.grain,
    rows: rows.names,
    columns: columns.map((_, steps) => (steps === 0 ? 'boundary' : `next_${steps}`)),
    cell(row, column) {
      const time = least(members.get(row)!.map(({ id }) => columns[column]!.get(id)!));
      return Number.isFinite(time) ? { mark: timeText(time), value: time, subjects: [] } : undefined;
    },
  };
}

/** Says that a matrix is coarser than it could be. */
export function grainNote({ grain, columnGrain }: Matrix): string[] {
  if (grain === 'thread') return ['Shown by thread; --thread or --by segment shows segments.'];
  return columnGrain === 'thread' ? ['The columns are threads; --by segment shows segments.'] : [];
}
