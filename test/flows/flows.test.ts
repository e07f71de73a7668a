import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import type { FlowNode } from '../../src/flows/model.js';
import { Store } from '../../src/store/store.js';
import { temporaryDatabase } from '../support/database.js';
import { fixturePath } from '../support/fixture-path.js';
import { temporaryFolder } from '../support/temporary.js';
import { FlowProgram, namesOf } from './program.js';

const SOURCES = /^(getenv|read|readv|fgets)$/;
const SINKS = /^(system|execv)$/;
const SHAPES = ['gcc-O0', 'gcc-O2', 'clang-O2', 'x86', 'x86-fixed', 'aarch64', 'thumb'].map(
  (build) => `shapes-${build}`,
);

function open(fixture: string): Promise<FlowProgram> {
  const store = new Store(join(temporaryFolder(), 'test.db'), () => {});
  onTestFinished(() => store.close());
  return FlowProgram.of(store, fixturePath(`flows/bin/${fixture}`));
}

test.each([...SHAPES, 'methods-O0', 'methods-O2'])('%s: input reaches the commands that it should', async (fixture) => {
  const program = await open(fixture);
  const [sources, sinks] = [program.nodes(SOURCES, 'resultsOf'), program.nodes(SINKS, 'argumentsOf')];
  const forward = sources.map((source) => program.flows.reaches(source, 'forward'));
  const backward = sinks.map((sink) => program.flows.reaches(sink, 'backward'));
  const pairs = (holds: (source: number, sink: number) => boolean) =>
    sinks.flatMap((sink, to) =>
      sources.filter((_, from) => holds(from, to)).map(({ site }) => `${program.nameOf(sink.function)} ${site}`),
    );
  const found = pairs((from, to) => backward[to]!.has(sources[from]!));
  const cases = [...program.names.values()].filter((name) => /_(flows|safe)$/.test(name)).sort();
  expect(cases.filter((name) => !sinks.some((sink) => program.nameOf(sink.function) === name))).toEqual([]);
  expect(cases.filter((name) => found.some((pair) => pair.startsWith(`${name} `)))).toEqual(
    cases.filter((name) => name.endsWith('_flows')),
  );
  expect(pairs((from, to) => forward[from]!.has(sinks[to]!))).toEqual(found);
});

describe('in one program', () => {
  const ends = (program: FlowProgram, caller: string) =>
    [program.nodes(SOURCES, 'resultsOf', caller)[0]!, program.nodes(SINKS, 'argumentsOf', caller)[0]!] as const;

  test('a way leaves each callee by the call that it entered by, in both directions', async () => {
    const program = await open('shapes-gcc-O2');
    const [source, sink] = ends(program, 'wrappers_flows');
    const way = [
      'wrappers_flows: result of getenv',
      'wrappers_flows: argument 0 of describe',
      'describe: parameter 0',
      'describe: argument 2 of format',
      'format: argument 2 of format_list',
      'format_list: parameter 2',
      'format_list: argument 3 of vsnprintf',
      'format_list: written 0 of vsnprintf',
      'format: written 0 of format_list',
      'describe: written 0 of format',
      'describe: returned',
      'wrappers_flows: result of describe',
      'wrappers_flows: argument 0 of system',
    ];
    const text = (steps: readonly FlowNode[]) => steps.map((node) => program.describe(node));
    expect(text(program.flows.reaches(sink, 'backward').steps(source))).toEqual(way);
    expect(text(program.flows.reaches(source, 'forward').steps(sink))).toEqual(way);
    const [other] = ends(program, 'wrappers_safe');
    const reached = program.flows.reaches(other, 'forward');
    expect(reached.steps(sink)).toEqual([]);
    expect(reached.gaps).toEqual([]);
  });

  test('one step ends at the next visible node, and a return feeds every call', async () => {
    const program = await open('shapes-gcc-O2');
    const feeds = (node: FlowNode, direction: 'forward' | 'backward') => program.flows.feeds(node, direction).nodes();
    const [source, sink] = ends(program, 'wrappers_flows');
    expect(feeds(source, 'forward').map((node) => program.describe(node))).toEqual([
      'wrappers_flows: argument 0 of describe',
    ]);
    const [returned] = feeds(feeds(sink, 'backward')[0]!, 'backward');
    expect(feeds(returned!, 'forward').map((node) => program.nameOf(node.function))).toEqual([
      'wrappers_flows',
      'wrappers_safe',
      'wrappers_safe',
    ]);
  });

  test("a call's results hold only what it can write", async () => {
    const program = await open('shapes-gcc-O2');
    const results = (callee: RegExp, caller: string) =>
      program.nodes(callee, 'resultsOf', caller).map(({ role, position }) => [role, position]);
    expect(results(/^copy_pair$/, 'copied_flows')).toEqual([['written', 0]]);
    expect(results(/^left_of$/, 'getter_flows')).toEqual([['result', -1]]);
    expect(results(/^set_inner$/, 'nested_flows')).toEqual([['written', 0]]);
  });

  test.each([
    ['through_unknown', 'unknown-import', 'What lookup_unknown does with data is not known.'],
    ['through_pointer', 'unresolved-call', 'Not every target of this call is known.'],
  ])('%s is a gap in both directions', async (caller, kind, message) => {
    const program = await open('shapes-gcc-O2');
    const [source, sink] = ends(program, caller);
    const gaps = [program.flows.reaches(source, 'forward').gaps, program.flows.reaches(sink, 'backward').gaps];
    for (const found of gaps) expect(found).toMatchObject([{ kind, message, function: sink.function }]);
    expect(gaps[0]![0]!.site).toBe(gaps[1]![0]!.site);
  });

  test("a thread's variable is a gap in both directions", async () => {
    const program = await open('shapes-gcc-O2');
    const [source, sink] = ends(program, 'through_thread');
    for (const { gaps } of [program.flows.reaches(source, 'forward'), program.flows.reaches(sink, 'backward')])
      expect(gaps).toMatchObject([{ message: expect.stringContaining('Variables of a thread') }]);
  });

  test('a list that is longer than paths are deep is a gap', async () => {
    const program = await open('shapes-gcc-O2');
    const { gaps } = program.flows.reaches(program.nodes(SOURCES, 'resultsOf', 'make_list')[0]!, 'forward');
    expect(gaps.map(({ kind }) => kind)).toContain('depth');
  });

  test('an answer does not depend on earlier questions', async () => {
    const answers = async (order: (nodes: FlowNode[]) => FlowNode[]) => {
      const program = await open('shapes-gcc-O0');
      const answer = (sink: FlowNode) =>
        program.flows
          .reaches(sink, 'backward')
          .nodes()
          .map((node) => `${node.function} ${node.id}`);
      const sinks = order(program.nodes(SINKS, 'argumentsOf'));
      return new Map(sinks.map((sink) => [`${sink.function} ${sink.id}`, answer(sink)]));
    };
    expect(await answers((nodes) => nodes.toReversed())).toEqual(await answers((nodes) => nodes));
  });
});

test('data goes into a linked library and comes back', async () => {
  const { database, rows } = temporaryDatabase();
  await database.analyze(fixturePath('flows/bin/client'), {
    withLibraries: true,
    sysroot: fixturePath('flows'),
    libraryPath: ['/bin'],
  });
  const found = await rows(
    `MATCH (s:Call {callee: 'getenv'})-[:RESULT]->()-[:REACHES]->()<-[:ARGUMENT]-(c:Call {callee: 'system'})<-[:MAKES]-(f)
     RETURN DISTINCT f.address AS address, f.name AS name`,
    { runs: ['client', 'libflows.so'] },
  );
  const names = namesOf(fixturePath('flows/bin/client'));
  const reached = found.map(([address, name]) => (String(name).startsWith('sub_') ? names.get(Number(address)) : name));
  expect(reached.sort()).toEqual(['exported_flows', 'fetched_flows', 'round_trip_flows']);
});
