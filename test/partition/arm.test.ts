import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { afterStartup } from '../../src/api/analyze/start-firmware.js';
import { loadIsa } from '../../src/isa/load-isa.js';
import { loadImage } from '../../src/load/load.js';
import { partition } from '../../src/partition/partition.js';
import { Analysis } from '../support/analysis.js';
import { fixturePath } from '../support/fixture-path.js';

const load = (fixture: string) => loadImage(readFileSync(fixturePath(fixture)), {}, () => {});
const namesOfFunctions = (analysis: Analysis) => analysis.program.functions.map((f) => analysis.nameAt(f.address));
const functionSymbols = ({ image }: Analysis) =>
  image.symbols.filter(({ kind }) => kind === 'function').map(({ name }) => name);

describe('forms of ARM code', async () => {
  const analysis = await Analysis.of('arm/forms.elf');

  it('finds every function and nothing else', () => {
    expect(namesOfFunctions(analysis)).toEqual(functionSymbols(analysis));
  });

  it('takes a jump after mov lr, pc for a call', () => {
    expect(analysis.calls('old_call')).toEqual(['call go_leaf']);
    expect(analysis.function('old_call').instructionCount).toBe(6);
  });

  it.each(['go_leaf', 'old_return'])('sees that %s returns', (name) => {
    expect([analysis.function(name).mayReturn, analysis.isComplete(name)]).toEqual([true, true]);
  });

  it('reads unreached ARM code as ARM', () => {
    expect(analysis.function('starts_with_zero')).toMatchObject({ size: 16, instructionCount: 4 });
  });

  it('follows a jump into an unrolled loop, and says that it may go elsewhere', () => {
    expect([analysis.function('divide').instructionCount, analysis.isComplete('divide')]).toEqual([13, false]);
  });

  it('takes no entry of a row of jumps for a tail call', () => {
    expect(analysis.calls('frameless_switch')).toEqual(['call go_leaf']);
  });

  it('keeps values apart that were set under opposite conditions', () => {
    expect(analysis.function('predicated').instructionCount).toBe(8);
  });

  it('reads a switch whose helper checks the index', () => {
    expect(analysis.edges('keil_switch', 'switch')).toHaveLength(4);
    expect([analysis.calls('keil_switch'), analysis.isComplete('keil_switch')]).toEqual([[], true]);
  });

  it('follows a veneer that pops its target', () => {
    expect(analysis.calls('stack_veneer')).toEqual(['tail old_return']);
  });
});

describe.each(['board', 'board-low'])('Cortex-M0 firmware, %s.hex', async (name) => {
  const isa = await loadIsa('arm', 'sysv');
  const image = afterStartup(load(`arm/${name}.hex`), isa);
  const truth = load(`arm/${name}.elf`);
  const shift = Number(truth.base - image.base);
  const symbols = truth.symbols
    .filter(({ kind }) => kind !== 'label')
    .map((symbol) => ({ ...symbol, address: symbol.address + shift }));
  const analysis = new Analysis({ ...image, symbols }, partition(image, isa, { log: () => {} }));

  it('finds every function where it runs, and nothing else', () => {
    expect(namesOfFunctions(analysis)).toEqual(functionSymbols(analysis));
  });

  it.each(['by_byte', 'by_halfword'])('gives %s a switch in place of the call of its helper', (owner) => {
    expect([analysis.edges(owner, 'switch').length, analysis.isComplete(owner)]).toEqual([6, true]);
    expect(analysis.calls(owner)).toEqual(['call __burn_veneer', 'call tick']);
  });

  it('takes a far jump for no call', () => {
    expect([analysis.calls('large'), analysis.function('large').mayReturn]).toEqual([['call tick'], true]);
  });

  it('follows calls into RAM and out of it', () => {
    expect(analysis.calls('__burn_veneer')).toEqual(['tail burn']);
    expect(analysis.calls('burn')).toEqual(['call __tick_veneer', 'call spin']);
    expect(analysis.calls('__tick_veneer')).toEqual(['tail tick']);
  });

  it('gives a variable its first value, outside the code', () => {
    const speed = analysis.addressOf('speed');
    expect(image.memory.read(speed, 4)).toBe(115200);
    expect(image.memory.segmentAt(speed)).toMatchObject({ writable: true, executable: false });
  });
});

it('names main in an AArch64 program at a fixed address', async () => {
  const analysis = await Analysis.of('arm/fixed-aarch64.elf');
  expect(analysis.function('main').name).toBe('main');
});
