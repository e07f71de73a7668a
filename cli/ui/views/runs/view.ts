import type { Run } from '../../../../src/index.js';
import { type Line, type Size, span } from '../../draw/line.js';
import { type Cursor, FIRST_ROW, matches, move, position } from '../../draw/list.js';
import { inside, pane, splitRows } from '../../draw/pane.js';
import { type Column, tableHeight, tableLines } from '../../draw/table.js';
import { filterKey, perform, placeholder, say, UP_DOWN } from '../../shell/effects.js';
import type { Reaction, Scene, View } from '../../shell/view.js';
import * as tasks from './tasks.js';

const SUMMARY_ROWS = 12;
const MINUTES_LENGTH = 'YYYY-MM-DDThh:mm'.length;

const WELCOME: Line[] = [
  [],
  [span('  No runs yet.', 'title')],
  [],
  [span('  Press '), span('a', 'accent'), span(' and type the path of a binary, or from a shell:')],
  [],
  [span('    bingraph analyze PATH', 'string')],
];

interface State {
  readonly cursor: Cursor;
  readonly filter: string;
  /** The old side of a diff that is being chosen. */
  readonly marked: string | null;
}

function listed({ filter }: State, { read }: Scene): Run[] {
  return (read(tasks.allRuns).value ?? []).filter(({ name }) => matches(name, filter)).reverse();
}

function selected(state: State, scene: Scene): string | undefined {
  const runs = listed(state, scene);
  return (runs[state.cursor.index] ?? runs.at(-1))?.name;
}

function layout(size: Size): [Size, Size] {
  return splitRows(size, size.height - Math.min(SUMMARY_ROWS, (size.height + 1) >> 1));
}

function mark(state: State, scene: Scene): Reaction<State> {
  const run = selected(state, scene);
  if (run === undefined || run === state.marked) return { marked: null };
  if (state.marked === null) return [{ marked: run }, say(`${run} is the old side. Mark the new one to compare them.`)];
  return [{ marked: null }, { effect: 'visit', place: { kind: 'diff', old: state.marked, run } }];
}

const OUTDATED: Column<Run> = {
  title: '',
  text: ({ outdated }) => (outdated ? 'outdated' : ''),
  style: () => 'accent',
};

function columns({ marked }: State, current: string, runs: readonly Run[]): Column<Run>[] {
  return [
    { title: '', text: ({ name }) => (name === marked ? 'old' : name === current ? '●' : ''), style: () => 'accent' },
    { title: 'name', shrinks: true, text: ({ name }) => name, style: () => 'name' },
    { title: 'format', text: ({ format, arch }) => `${format} ${arch}` },
    { title: 'bytes', align: 'right', text: ({ size }) => String(size) },
    { title: 'analysed (UTC)', text: ({ created }) => created.slice(0, MINUTES_LENGTH).replace('T', ' ') },
    ...(runs.some(({ outdated }) => outdated) ? [OUTDATED] : []),
    { title: 'path', shrinks: true, text: ({ path }) => path, style: () => 'faint' },
  ];
}

function draw(state: State, scene: Scene): Line[] {
  const all = scene.read(tasks.allRuns);
  if (!all.value?.length) {
    const content = all.value ? WELCOME : placeholder(all, inside(scene.size).width);
    return pane({ title: 'Runs', focused: true }, scene.size, content);
  }
  const [upper, lower] = layout(scene.size);
  const runs = listed(state, scene);
  const list = { cursor: state.cursor, count: runs.length, focused: true };
  const table = tableLines(columns(state, scene.run, runs), list, inside(upper), (index) => runs[index]);
  const run = selected(state, scene);
  const summary = run === undefined ? { value: [] } : scene.read(tasks.summary, run);
  const facts = summary.value?.slice(1).map((text) => [span(text)]) ?? placeholder(summary, inside(lower).width);
  return [
    ...pane(
      { title: state.filter ? `Runs /${state.filter}` : 'Runs', note: position(list), focused: true },
      upper,
      table,
    ),
    ...pane({ title: run ?? 'No run matches', focused: false }, lower, facts),
  ];
}

export const runsView: View<State> = {
  title: 'Runs',
  perRun: false,
  initial: { cursor: FIRST_ROW, filter: '', marked: null },
  tasks,
  draw,
  keys: [
    {
      keys: UP_DOWN,
      help: 'Move',
      react: (state, scene, { name }) => ({
        cursor: move(state.cursor, name, listed(state, scene).length, tableHeight(inside(layout(scene.size)[0]))),
      }),
    },
    {
      keys: ['enter'],
      hint: 'open',
      help: 'Switch to the run',
      react: (state, scene) => {
        const run = selected(state, scene);
        return run === undefined ? undefined : { effect: 'visit', place: { kind: 'run', run } };
      },
    },
    { keys: [' ', 'm'], hint: 'mark to diff', help: 'Mark the old run, then the new one, to diff them', react: mark },
    {
      keys: ['a'],
      hint: 'add',
      help: 'Analyse a binary',
      react: () => ({
        effect: 'ask',
        label: 'Path of a binary',
        submit: (path) =>
          path === ''
            ? undefined
            : perform(tasks.analyze, [path], (run) => [
                { cursor: FIRST_ROW, filter: '' },
                say(`${run} is analysed. Enter in Runs opens it.`),
              ]),
      }),
    },
    filterKey<State>('Filter by name', { cursor: FIRST_ROW }),
  ],
};
