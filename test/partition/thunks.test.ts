import { describe, expect, it } from 'vitest';
import { ImageView } from '../../src/dataflow/image-view.js';
import type { Shape } from '../../src/isa/isa.js';
import { loadIsa } from '../../src/isa/load-isa.js';
import { Analysis } from '../support/analysis.js';

const HANDLERS = ['indirect on_close', 'indirect on_idle', 'indirect on_open'];
const open = (name: string) => Analysis.of(`thunks/${name}.bin`);

/** Functions that no symbol names, outside the linker's stubs. */
function invented({ image, program }: Analysis): number[] {
  const named = new Set(image.symbols.map(({ address }) => address));
  const isCode = (at: number) =>
    image.sections.some((s) => s.role === 'code' && at >= s.address && at < s.address + s.size);
  return program.functions.map(({ address }) => address).filter((address) => isCode(address) && !named.has(address));
}

async function shapesOf(analysis: Analysis, name: string): Promise<Shape[]> {
  const { image, program } = analysis;
  const view = new ImageView(image, await loadIsa(image.arch, image.platform));
  const { address, size, mode } = program.blocks;
  const shapes: Shape[] = [];
  for (const block of analysis.function(name).blocks)
    view.forEachInstruction(address[block]!, address[block]! + size[block]!, mode[block]!, (shape) =>
      shapes.push(shape),
    );
  return shapes;
}

const transfers = (shapes: Shape[]) => shapes.map(({ flow }) => flow).filter((flow) => flow !== 'next');

describe.each([
  ...['thunk', 'thunk-inline', 'retpoline', 'hook'].flatMap((kind) => [`${kind}-x86_64`, `${kind}-i686`]),
  ...['hook-aarch64', 'patchable-aarch64', 'patchable-x86_64'],
])('%s', async (fixture) => {
  const analysis = await open(fixture);
  const calls = (name: string) => analysis.calls(name).filter((call) => !call.includes('get_pc_thunk'));

  it('has no function but those of its symbols', () => {
    expect(invented(analysis)).toEqual([]);
  });

  it('returns after an indirect call, whose callee is not known', () => {
    expect([analysis.function('apply').mayReturn, analysis.isComplete('apply'), calls('apply')]).toEqual([
      true,
      false,
      [],
    ]);
    expect([analysis.isComplete('outer'), calls('outer')]).toEqual([true, ['call apply', 'call on_idle']]);
  });

  it('reads a table of functions', () => {
    expect([calls('dispatch'), calls('pass_on')]).toEqual([HANDLERS, HANDLERS]);
  });

  it('calls an import through its stub', () => {
    expect([analysis.function('greet').mayReturn, calls('greet')]).toEqual([true, ['call puts']]);
  });
});

it.each(['thunk-x86_64', 'thunk-i686', 'thunk-inline-x86_64', 'thunk-inline-i686'])(
  'reads a switch in %s',
  async (fixture) => {
    const analysis = await open(fixture);
    expect([analysis.edges('route', 'switch').length, analysis.isComplete('route')]).toEqual([6, true]);
  },
);

it.each([
  'thunk-x86_64',
  'thunk-inline-x86_64',
  'hook-x86_64',
  'hook-arm',
  'guard-x86_64',
  'guard-i686',
  'guard-aarch64',
])('shows other analyses one call through a register and a return in %s', async (fixture) => {
  const shapes = await shapesOf(await open(fixture), 'apply');
  expect(transfers(shapes)).toEqual(['call', 'return']);
  expect(shapes.find(({ flow }) => flow === 'call')!.ops.at(-1)).toMatchObject({ target: { kind: 'register' } });
});

it('counts every instruction of an inline retpoline', async () => {
  const analysis = await open('thunk-inline-x86_64');
  const shapes = await shapesOf(analysis, 'on_open');
  expect(shapes.at(-1)).toMatchObject({ flow: 'return', length: 6 });
  expect(analysis.function('on_open').instructionCount).toBe(shapes.length + 5);
});

it.each(['x86_64', 'i686', 'aarch64'])('reads a table of functions under Control Flow Guard on %s', async (cpu) => {
  const analysis = await open(`guard-${cpu}`);
  expect([analysis.calls('dispatch'), analysis.calls('pass_on')]).toEqual([HANDLERS, HANDLERS]);
});

describe.each(['x86_64', 'i686', 'aarch64', 'thumbv7'])('a breakpoint on %s', async (cpu) => {
  const analysis = await open(`guard-${cpu}`);

  it.each([
    ['checked', ['call on_open']],
    ['logged', ['call on_close', 'call on_idle']],
    ['after_logged', ['call logged', 'call on_open']],
  ])('lets %s go on', (name, calls) => {
    expect([analysis.function(name).mayReturn, analysis.calls(name)]).toEqual([true, calls]);
  });

  it('goes on to code that a branch leads to as well', () => {
    const sources = new Set(analysis.program.flows.source);
    expect([...analysis.function('asserted').blocks].filter((block) => !sources.has(block))).toHaveLength(1);
  });

  it('is not any trap', () => {
    expect(analysis.function('trapped').mayReturn).toBe(false);
  });
});

describe('a kernel module', async () => {
  const analysis = await Analysis.of('thunks/module.bin');

  it('has no function but those of its symbols', () => {
    expect(invented(analysis)).toEqual([]);
  });

  it.each(['branch_off', 'branch_on', 'tests_feature'])('takes both ways in %s', async (name) => {
    expect([analysis.calls(name), analysis.edges(name, 'branch').length]).toEqual([['call note'], 1]);
    expect((await shapesOf(analysis, name)).filter(({ conditional }) => conditional)).toHaveLength(1);
  });

  it('goes on after a warning and not after a bug', () => {
    expect([analysis.function('warns').mayReturn, analysis.calls('warns')]).toEqual([true, ['call note']]);
    expect(analysis.function('bugs').mayReturn).toBe(false);
  });

  it('leads an edge from an instruction that may fault to its fixup', () => {
    const { address, size } = analysis.program.blocks;
    const ends = analysis.edges('fetches', 'exception').map(({ source }) => address[source]! + size[source]!);
    expect(ends).toEqual([analysis.addressOf('fetches') + 7]);
  });

  it('gives a function the alternatives to its code', () => {
    expect(analysis.calls('clears')).toEqual(['call clear_at_once', 'call clear_quickly', 'call clear_slowly']);
    expect([analysis.edges('clears', 'switch').length, analysis.edges('clears', 'jump').length]).toEqual([2, 2]);
  });

  it('takes imported thunks for a return and an indirect call', async () => {
    expect([analysis.calls('applies'), transfers(await shapesOf(analysis, 'applies'))]).toEqual([
      [],
      ['call', 'return'],
    ]);
  });

  it('does not take the target of a static call for certain', () => {
    expect([analysis.calls('__SCT__hook'), analysis.isComplete('__SCT__hook')]).toEqual([['indirect warns'], false]);
  });

  it('takes a call that only fills the return predictor for a push', () => {
    expect([analysis.function('stuffs').mayReturn, analysis.calls('stuffs')]).toEqual([true, []]);
  });

  it('calls only the multiples that a mask lets through', () => {
    expect(analysis.calls('strides')).toEqual(['indirect first', 'indirect second']);
  });

  it('reads a switch whose table was spilled long before', () => {
    expect(analysis.edges('spills', 'switch')).toHaveLength(3);
  });
});
