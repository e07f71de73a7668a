import { describe, expect, test } from 'vitest';
import { dump } from '../../src/ir/dump.js';
import { structureOf } from '../../src/ir/graph/dominators.js';
import { loopDepths, loopsOf } from '../../src/ir/graph/loops.js';
import { violations } from '../../src/ir/invariants.js';
import { ShortText } from '../../src/ir/short-text.js';
import { fixturePath } from '../support/fixture-path.js';
import { checkedLifter } from './lifted.js';

const BUILDS = ['x86-64', 'x86', 'aarch64', 'thumb', 'windows-x86_64', 'windows-i686'];

async function lifted(build: string) {
  const lifter = await checkedLifter(fixturePath(`forms/bin/${build}.bin`));
  const form = (name: string) => {
    const { address } = lifter.view.image.symbols.find((symbol) =>
      new RegExp(`^_?${name}(@\\d+)?$`).test(symbol.name),
    )!;
    return lifter.form(address)!;
  };
  const calls = (name: string) =>
    form(name).calls.map((call) => new ShortText(form(name), lifter).call(call).replace(/^_|@\d+/g, ''));
  return { form, calls };
}

describe.each(BUILDS)('%s', (build) => {
  test('parameters and results follow from bodies, callees and callers', async () => {
    const { form } = await lifted(build);
    const counts = ['ten', 'hands_on', 'nothing', 'say', 'method'].map((name) => form(name).parameters.length);
    expect(counts).toEqual([10, 10, 0, 2, 2]);
    expect(['say', 'ten'].map((name) => form(name).variadic !== undefined)).toEqual([true, false]);
    expect(form('scale').parameters.map(({ location }) => location.bits)).toEqual([64, 32, 64]);
    expect(form('scale').results).toMatchObject([{ isFloat: true, bits: 64 }]);
    expect(form('calls_ten').results[0]).toMatchObject({ isFloat: false, bits: 32 });
  });

  test('calls have their arguments, from registers, the stack and formats', async () => {
    const { calls } = await lifted(build);
    expect(['calls_ten', 'prints', 'says', 'guesses', 'calls_both'].flatMap(calls)).toEqual([
      'ten(1, 2, 3, 4, 5, 6, 7, 8, arg0, 10)',
      // A double that is only handed on looks like two words on a 32-bit machine.
      expect.stringMatching(/^printf\("%d %f %s\\n", arg0, (arg1|concat\(arg2, arg1\)), "end"\)$/),
      'say(2, "%s %d", "text", arg0)',
      'unknown(7, arg0, 9)',
      'popping(arg0, 5)',
      expect.stringMatching(/^method\(.+, popping\(.*\)\)$/),
      'popping(6, arg0)',
    ]);
  });

  test('a buffer is all that is left of a frame, without its canary', async () => {
    const { form, calls } = await lifted(build);
    for (const [name, size] of [
      ['buffer', 64],
      ['large', 40000],
    ] as const) {
      const { frame, blocks, limits } = form(name);
      const spare = frame.objects.reduce((sum, object) => sum + object.size, -size);
      expect([limits, blocks.some(({ loopDepth, successors }) => loopDepth > 0 && successors.length > 1)]).toEqual([
        [],
        false,
      ]);
      expect(spare).toBeGreaterThanOrEqual(0);
      expect(spare).toBeLessThanOrEqual(16);
    }
    expect(form('buffer').frame.objects).toHaveLength(1);
    expect(calls('buffer').map((text) => text.split('(')[0])).toEqual(['getenv', 'strcpy', 'puts']);
    expect(dump(form('buffer').blocks)).not.toMatch(/load|store|branch/);
  });

  test('a field that a callee may change is read again, and flags are comparisons', async () => {
    const { form } = await lifted(build);
    expect(dump(form('field').blocks)).toMatch(/(v\d+) = load\.32\(stack-\d+\)[\s\S]*return\(\1\b/);
    expect(dump(form('at_most').blocks)).toMatch(/branch\((not\()?slt\(parameter1, parameter0\)/);
  });
});

test('a callee of 32-bit Windows takes its arguments off the stack', async () => {
  const { form } = await lifted('windows-i686');
  expect(['popping', 'method', 'calls_both'].map((name) => form(name).frame.delta)).toEqual([12, 8, 4]);
});

test('the checker finds a use that its definition does not dominate', async () => {
  const { blocks } = (await lifted('x86-64')).form('at_most');
  const call = blocks.flatMap(({ statements }) => statements).find(({ op }) => op === 'call')!;
  blocks[0]!.statements[0]!.operands = [call];
  expect(violations(blocks)).toEqual([expect.stringContaining('does not dominate')]);
});

test('dominators and loops, also of a loop with two entries', () => {
  const nested = structureOf([[1], [2, 4], [2, 3], [1], [], [0]], 0);
  expect([...nested.dominator]).toEqual([-1, 0, 1, 2, 1, -1]);
  expect([...loopDepths(loopsOf(nested), 6)]).toEqual([0, 1, 2, 1, 0, 0]);
  expect(loopsOf(structureOf([[1, 2], [2], [1]], 0))).toEqual([{ header: 1, members: [1, 2], isReducible: false }]);
});
