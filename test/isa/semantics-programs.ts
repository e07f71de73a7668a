import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, type TestContext } from 'vitest';
import type { Image } from '../../src/load/image.js';
import { loadImage } from '../../src/load/load.js';
import { fixturePath } from '../support/fixture-path.js';
import { temporaryFolder } from '../support/temporary.js';
import { inputsFrom, seededRandom } from './semantics-inputs.js';
import { commandFor, EMULATORS, runForReal } from './semantics-runners.js';

const SEED = BigInt(process.env.SEMANTICS_SEED ?? 1);
const RANDOM_INPUTS = Number(process.env.SEMANTICS_INPUTS ?? 10);
const MIN_FUNCTIONS = 30;

const builds = (level: string) => (target: string) => [`${target}-gcc-${level}`, `${target}-clang-${level}`];
const TARGETS = ['x86-64', 'x86', 'aarch64', 'thumb'].flatMap((target) => [target, `floats-${target}`]);
const VARIANTS = ['floats-x86-64-avx', 'floats-x86-i486', 'floats-thumb-v8'];
export const PROGRAMS = [...TARGETS.flatMap(builds('O0')), ...[...TARGETS, ...VARIANTS].flatMap(builds('O2'))];

const show = (value: bigint | string) => (typeof value === 'string' ? value : `0x${value.toString(16)}`);

/** Gives the result of a request, or why there is none. */
type Runner = { run(request: readonly bigint[]): bigint | string };

/** Runs each function of a fixture program for real and by a runner of ours, and expects equal results. */
export async function expectRealResults(
  program: string,
  { skip }: TestContext,
  makeRunner: (image: Image, path: string, random: () => bigint) => Promise<Runner>,
): Promise<void> {
  const path = fixturePath(`semantics/bin/${program}.bin`);
  const bytes = readFileSync(path);
  const image = loadImage(bytes, {}, () => {});
  const executable = join(temporaryFolder(), program);
  writeFileSync(executable, bytes, { mode: 0o700 });
  const command = commandFor(executable, image.arch);
  if (!command) {
    const reason = `nothing here runs ${program}; install qemu-user, which has ${EMULATORS[image.arch]}`;
    return process.env.CI ? expect.fail(reason) : skip(reason);
  }

  const functions = image.symbols.filter(({ name, kind }) => kind === 'function' && /^case_\w+$/.test(name));
  expect(functions.length).toBeGreaterThanOrEqual(MIN_FUNCTIONS);
  const random = seededRandom(SEED);
  const calls = functions.flatMap(({ name, address, thumb }) => {
    const pointer = image.base + BigInt(address + (thumb ? 1 : 0));
    return inputsFrom(random, RANDOM_INPUTS).map((inputs) => ({ name, inputs, request: [pointer, ...inputs] }));
  });
  const results = runForReal(
    command,
    calls.map(({ request }) => request),
  );

  const interpreter = await makeRunner(image, path, random);
  const firstMismatches = new Map<string, string>();
  for (const [index, { name, inputs, request }] of calls.entries()) {
    if (firstMismatches.has(name)) continue;
    const [real, ours] = [results[index]!, interpreter.run(request)];
    if (ours !== real) firstMismatches.set(name, `${name}(${inputs.map(show)}) is ${show(real)}, not ${show(ours)}`);
  }
  expect([...firstMismatches.values()]).toEqual([]);
}
