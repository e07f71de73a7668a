import type { SegmentGraph } from '../../api/concurrency/result.js';
import { jsonDocument } from '../formats/document.js';
import { escapeTerminal } from '../formats/escape.js';
import { formatRows } from '../formats/rows.js';
import { type Grain, matrixOf, type Room, SEGMENT_TABLES, type SegmentTable } from './matrices.js';
import { matrixLines, matrixRows } from './matrix-text.js';
import { briefSegmentRows, segmentRows, threadRows } from './segment-rows.js';
import { segmentsDotLines } from './segments-dot.js';
import { segmentsHtmlLines } from './segments-html.js';
import { completenessSentences } from './wording.js';

export const SEGMENT_FORMATS = ['table', 'json', 'jsonl', 'csv', 'dot', 'html'] as const;

export interface SegmentView {
  readonly format: (typeof SEGMENT_FORMATS)[number];
  /** One matrix, in place of the list. A page has all three otherwise, and a graph has none. */
  readonly table?: SegmentTable;
  /** By default by segment, as far as that stays readable in the format. */
  readonly by?: Grain;
  readonly width?: number;
}

const ANY = Number.POSITIVE_INFINITY;
const NO_LIMIT: Room = { rows: ANY, columns: ANY };

/** How many segments stay readable. Programs read the other formats. */
const ROOM: Partial<Record<SegmentView['format'], Room>> = {
  table: { rows: 100, columns: 36 },
  html: { rows: 120, columns: 120 },
  dot: { rows: 120, columns: 0 },
};

export function formatSegments(graph: SegmentGraph, view: SegmentView): Iterable<string> {
  const { format, table } = view;
  const room = roomFor(graph, view);
  const grain = graph.segments.length > room.rows ? 'thread' : 'segment';
  if (format === 'dot') return segmentsDotLines(graph, grain);
  if (format === 'html')
    return segmentsHtmlLines(
      graph,
      (table ? [table] : SEGMENT_TABLES).map((name) => matrixOf(graph, name, room)),
    );
  const matrix = table && matrixOf(graph, table, room);
  if (format === 'table') {
    const lines = matrix ? matrixLines(matrix, view.width) : listLines(graph, grain, view.width);
    return [...lines, '', ...completenessSentences(graph.completeness).map(escapeTerminal)];
  }
  if (matrix) return formatRows(matrixRows(matrix, 'value'), format);
  if (view.by === 'thread') return formatRows(threadRows(graph), format);
  return format === 'json' ? [jsonDocument(graph)] : formatRows(segmentRows(graph), format);
}

function roomFor({ threads, completeness }: SegmentGraph, { format, by }: SegmentView): Room {
  if (by) return by === 'thread' ? { rows: 0, columns: 0 } : NO_LIMIT;
  const room = ROOM[format] ?? NO_LIMIT;
  // Whoever picks threads wants their segments.
  return threads.length < completeness.threads ? { ...room, rows: ANY } : room;
}

function* listLines(graph: SegmentGraph, grain: Grain, width?: number): Generator<string> {
  yield* formatRows(threadRows(graph), 'table', width);
  yield '';
  if (grain === 'segment') yield* formatRows(briefSegmentRows(graph), 'table', width);
  else yield '--thread or --by segment lists the segments.';
}
