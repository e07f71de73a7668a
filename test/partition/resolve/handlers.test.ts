import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { loadIsa } from '../../../src/isa/load-isa.js';
import { loadImage } from '../../../src/load/load.js';
import { neverReturns } from '../../../src/partition/explore/no-return.js';
import { partition } from '../../../src/partition/partition.js';
import { Analysis } from '../../support/analysis.js';
import { fixturePath } from '../../support/fixture-path.js';

/** The symbols of the functions that were found, imports aside; `undefined` for one that has none. */
function found({ program, image }: Analysis): (string | undefined)[] {
  const own = program.functions.filter(({ kind }) => kind !== 'import');
  return own.map(({ address }) => image.symbols.find((symbol) => symbol.address === address)?.name);
}

/** For each call of `work` in a function, by address, how many exception edges it has. */
function padsOfWork(analysis: Analysis, name: string): number[] {
  const { functions, callSites, blocks } = analysis.program;
  const caller = functions.indexOf(analysis.function(name));
  const edges = analysis.edges(name, 'exception');
  const holds = (block: number, site: number) =>
    site >= blocks.address[block]! && site < blocks.address[block]! + blocks.size[block]!;
  return [...callSites.site]
    .filter((_, row) => callSites.caller[row] === caller && functions[callSites.callee[row]!]!.name === 'work')
    .map((site) => edges.filter(({ source }) => holds(source, site)).length);
}

const CLANG = ['x86', 'x86-O0', 'x86-64', 'aarch64'];

describe.each([...CLANG, 'sjlj'])("clang's C++ handlers on %s", async (build) => {
  const analysis = await Analysis.of(`handlers/clang-${build}.pe`);

  it('are no functions', () => {
    expect(found(analysis).filter((name) => name === undefined || /^\?(dtor|catch)/.test(name))).toEqual([]);
  });

  it('are reached from the calls in their scope alone', () => {
    expect(padsOfWork(analysis, 'cleans')).toEqual([0, 1, 0]);
    expect(analysis.calls('catches')).toContain('call recover');
  });

  it('do not make a function return', () => {
    expect(analysis.calls('fails')).toContain('call release');
    expect(analysis.function('fails').mayReturn).toBe(false);
  });
});

describe.each(CLANG)('structured exceptions on %s', async (build) => {
  const analysis = await Analysis.of(`handlers/clang-${build}.pe`);

  it('lead to __except', () => {
    expect(padsOfWork(analysis, 'excepts')).toEqual([1]);
    expect(analysis.calls('excepts')).toContain('call recover');
  });

  it('end a function unless they can be continued', () => {
    expect(['throws', 'signals'].map((name) => analysis.function(name).mayReturn)).toEqual([false, true]);
  });
});

describe("32-bit code in the shapes of Microsoft's compiler and gcc", async () => {
  const analysis = await Analysis.of('handlers/shapes-x86.pe');

  it('has no functions but those of its source, and the one that binds delayed imports', () => {
    const names =
      'small prolog destructor frameless guarded jumps throws delays __delayLoadHelper2 aligned shared_trap';
    expect(found(analysis)).toEqual([...names.split(' '), 'small_thunk', 'frameless_thunk', undefined]);
  });

  it('follows the state through a helper, part of a word, and a register', () => {
    expect(padsOfWork(analysis, 'small')).toEqual([0, 1, 1, 0]);
    expect(analysis.calls('small')).toEqual(['call prolog', 'call recover', 'call work', 'tail destructor']);
  });

  it('goes on where a catch block says', () => {
    const { address } = analysis.program.blocks;
    const targets = analysis.edges('small', 'exception').map(({ target }) => address[target]!);
    expect(targets).toContain(analysis.addressOf('prolog') - 4);
  });

  it.each(['frameless', 'jumps'])('follows the state of %s', (name) => {
    expect(padsOfWork(analysis, name)).toEqual(name === 'jumps' ? [1, 0] : [0, 1]);
  });

  it('leads to a filter and its handler from a scope without calls', () => {
    expect(analysis.edges('guarded', 'exception')).toHaveLength(2);
  });

  it('knows a throw by the record that it copies', () => {
    expect(analysis.function('throws').mayReturn).toBe(false);
  });

  it('lands on delayed imports', () => {
    expect(analysis.calls('delays')).toEqual(['call through_slot', 'call through_stub']);
  });
});

describe("x86-64 code in the shapes of Microsoft's compiler", async () => {
  const analysis = await Analysis.of('handlers/shapes-x86-64.pe');

  it('makes no functions of strings, or of funclets that a table only describes', () => {
    expect(found(analysis).filter((name) => name === undefined)).toEqual([]);
    expect(padsOfWork(analysis, 'compact')).toEqual([1]);
    expect(analysis.calls('compact')).toEqual(['call work', 'tail destructor']);
  });

  it('keeps an export that only jumps to an import', async () => {
    const image = loadImage(readFileSync(fixturePath('handlers/shapes-x86-64.pe')), {}, () => {});
    const { functions } = partition(image, await loadIsa(image.arch, image.platform), { log: () => {} });
    const expected = { kind: 'thunk', exported: true, mayReturn: false };
    expect(functions.find(({ name }) => name === 'give_up')).toMatchObject(expected);
  });
});

it('knows which aborting handler of ubsan returns', () => {
  const names = ['add_overflow', 'dynamic_type_cache_miss'].map((check) => `__ubsan_handle_${check}_abort`);
  expect(names.map(neverReturns)).toEqual([true, false]);
});
