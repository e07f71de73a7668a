import { itemOf } from '../../backend/rows.js';
import type { Answer } from '../../backend/task.js';
import { graphLines } from '../../draw/graph.js';
import { fitTo, type Line, restyle, type Size, slice, span } from '../../draw/line.js';
import { position, settle, visibleRows } from '../../draw/list.js';
import { beside, inside, pane } from '../../draw/pane.js';
import { type Column, tableLines } from '../../draw/table.js';
import { placeholder } from '../../shell/effects.js';
import type { Scene } from '../../shell/view.js';
import { gutter, type Listing } from './listing.js';
import { codeCursorOf, currentListing, layout, listWindow, type State } from './state.js';
import * as tasks from './tasks.js';
import { treePane } from './tree.js';

const ROOM_FOR_ALL_COLUMNS = 60;

const COLUMNS: Readonly<Record<tasks.SortColumn, Column<tasks.ListedFunction>>> = {
  address: { title: 'address', text: ({ address }) => address.toString(16), style: () => 'faint' },
  size: { title: 'size', align: 'right', text: ({ size }) => String(size) },
  complexity: { title: 'complexity', align: 'right', text: ({ complexity }) => String(complexity) },
  name: {
    title: 'name',
    shrinks: true,
    text: ({ name }) => name,
    style: ({ kind }) => (kind === 'import' ? 'number' : undefined),
  },
};

export function draw(state: State, scene: Scene): Line[] {
  const [left, right] = layout(state, scene.size);
  const detail = detailPane(state, scene, right);
  return left.width > 0 ? beside(listPane(state, scene, left), detail) : detail;
}

/** A narrow list has the name, and the one number that it is sorted by. */
function columnsFor({ sort, descending }: State, { width }: Size): Column<tasks.ListedFunction>[] {
  const kept = ['name', sort === 'name' ? 'address' : sort];
  return Object.entries(COLUMNS)
    .filter(([name]) => width >= ROOM_FOR_ALL_COLUMNS || kept.includes(name))
    .map(([name, column]) => (name === sort ? { ...column, title: `${name}${descending ? '↓' : '↑'}` } : column));
}

function listPane(state: State, scene: Scene, size: Size): Line[] {
  const window = listWindow(state, scene);
  const count = scene.read(tasks.functionCount, scene.run, state.filter).shown ?? window.shown?.items.length ?? 0;
  const list = { cursor: state.cursor, count, focused: state.focus === 'list' };
  const lines = window.shown
    ? tableLines(columnsFor(state, size), list, inside(size), (index) => itemOf(window.shown, index))
    : placeholder(window, inside(size).width);
  const title = state.filter ? `Functions /${state.filter}` : 'Functions';
  return pane({ title, note: position(list), focused: list.focused }, size, lines);
}

function detailPane(state: State, scene: Scene, size: Size): Line[] {
  const focused = state.focus !== 'list';
  const waiting = (answer: Answer, words?: string) =>
    pane({ title: '', focused }, size, placeholder(answer, inside(size).width, words));
  if (!state.place && listWindow(state, scene).value?.items.length === 0) return waiting({}, 'No function matches.');
  const answer = currentListing(state, scene);
  const listing = answer.value;
  if (!listing) return waiting(answer);
  if (state.focus === 'tree') return treePane(state, scene, listing.name);
  if (state.focus !== 'graph')
    return codePane(state, scene.read(tasks.liftedListing, scene.run, listing.address).value ?? listing, size);
  const graph = scene.read(tasks.flowGraph, scene.run, listing.address);
  if (!graph.value) return waiting(graph);
  const note = `block ${state.viewpoint.box + 1} of ${graph.value.boxes.length} · arrows pan`;
  return pane(
    { title: `Flow of ${listing.name}`, note, focused },
    size,
    graphLines(graph.value, state.viewpoint, inside(size)),
  );
}

function codePane(state: State, listing: Listing, size: Size): Line[] {
  const { width, height } = inside(size);
  const list = { cursor: codeCursorOf(state, listing), count: listing.rows.length };
  const focused = state.focus === 'code';
  const { index: current, top } = settle(list.cursor, list.count, height);
  const arrows = gutter(listing, top, height, focused ? current : -1);
  const digits = listing.rows.at(-1)!.address.toString(16).length;
  const lines = visibleRows(list, height).map((index): Line => {
    const { address, isInstruction, line } = listing.rows[index]!;
    const margin = [span(` ${(isInstruction ? address.toString(16) : '').padStart(digits)} `, 'faint')];
    const code = slice(line, state.codeLeft, state.codeLeft + width);
    if (!focused || index !== current) return [...margin, ...arrows[index - top]!, ...code];
    const room = width - (digits + 2) - (listing.arrowColumns + 1);
    return [...restyle(margin, 'selected'), ...arrows[index - top]!, ...restyle(fitTo(code, room), 'selected')];
  });
  return pane({ title: listing.name, note: focused ? position(list) : '', focused }, size, lines);
}
