import { describe, expect, it } from 'vitest';
import type { Diagnostic } from '../../../src/base/diagnostics.js';
import { DETECTORS } from '../../../src/partition/detectors.js';
import { NO_FACTS, type UserFacts } from '../../../src/partition/user-facts.js';
import { Analysis } from '../../support/analysis.js';

const FIXTURE = 'programs/matrix/x86-64-gcc-O2.elf';
const plain = await Analysis.of(FIXTURE);
const told = (facts: Partial<UserFacts>, log = (_: Diagnostic) => {}) =>
  Analysis.of(FIXTURE, { facts: { ...NO_FACTS, ...facts }, log });

describe('facts from the user', () => {
  it('name a function', async () => {
    const analysis = await told({ functions: [{ address: plain.addressOf('die'), name: 'give_up' }] });
    expect(analysis.function('die')).toMatchObject({ name: 'give_up', reasons: ['call', 'unwind', 'user'] });
  });

  it('decide whether an import returns, and so whether its callers do', async () => {
    const analysis = await told({ functions: [{ name: 'free', mayReturn: false }] });
    expect([plain.function('release').mayReturn, analysis.function('release').mayReturn]).toEqual([true, false]);
  });

  it('replace the successors of a block', async () => {
    const { blocks } = plain.program;
    const cases = plain.edges('dispatch', 'switch');
    const site = blocks.address[cases[0]!.source]! + blocks.size[cases[0]!.source]! - 2;
    const targets = cases.slice(0, 2).map(({ target }) => blocks.address[target]!);
    const analysis = await told({ successors: [{ site, targets }] });
    expect(analysis.edges('dispatch', 'switch').map(({ target }) => analysis.program.blocks.address[target])).toEqual(
      targets,
    );
  });

  it('turn code into data', async () => {
    const { address, size } = plain.function('uncalled');
    const { functions, data } = (await told({ data: [{ address, size, name: 'blob' }] })).program;
    expect(functions.some((f) => f.address === address)).toBe(false);
    expect(data.find((item) => item.address === address)).toMatchObject({ name: 'blob', size });
  });

  it('are reported when they fit nothing', async () => {
    const messages: string[] = [];
    await told(
      { functions: [{ name: 'absent', mayReturn: false }] },
      ({ level, message }) => level === 'warn' && messages.push(message),
    );
    expect(messages).toEqual(['the configuration names the function "absent", which the file does not have']);
  });
});

describe('detectors', () => {
  const without = (...off: string[]) =>
    Analysis.of(FIXTURE, { detectors: DETECTORS.filter((name) => !off.includes(name)) });

  it('are recorded as reasons', async () => {
    expect(plain.function('uncalled').reasons).toEqual(['unwind']);
    expect((await without('unwind')).function('uncalled').reasons).toEqual(['pattern']);
    expect((await without('unwind', 'pattern')).function('uncalled').reasons).toEqual(['gap']);
  });

  it('find nothing when they are off', async () => {
    const analysis = await without('unwind', 'pattern', 'gap');
    expect(() => analysis.function('uncalled')).toThrow('not found');
  });
});
