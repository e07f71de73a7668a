import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { loadIsa } from '../../src/isa/load-isa.js';
import { loadImage } from '../../src/load/load.js';
import { inputsFrom, seededRandom } from './semantics-inputs.js';
import { commandFor, EMULATORS, Interpreter, runForReal } from './semantics-runners.js';

const SEED = BigInt(process.env.SEMANTICS_SEED ?? 1);
const RANDOM_INPUTS = Number(process.env.SEMANTICS_INPUTS ?? 10);
const MIN_FUNCTIONS = 30;

const builds = (level: string) => (target: string) => [`${target}-gcc-${level}`, `${target}-clang-${level}`];
const TARGETS = ['x86-64', 'x86', 'aarch64', 'thumb'].flatMap((target) => [target, `floats-${target}`]);
const VARIANTS = ['floats-x86-64-avx', 'floats-x86-i486', 'floats-thumb-v8'];
const PROGRAMS = [...TARGETS.flatMap(builds('O0')), ...[...TARGETS, ...VARIANTS].flatMap(builds('O2'))];

const folder = mkdtempSync(join(tmpdir(), 'bingraph-semantics-'));
afterAll(() => rmSync(folder, { recursive: true }));

const show = (value: bigint | string) => (typeof value === 'string' ? value : `0x${value.toString(16)}`);

test.for(PROGRAMS)('micro-operations compute what %s does', async (program, { skip }) => {
  const bytes = readFileSync(new URL(`../fixtures/semantics/bin/${program}.bin`, import.meta.url));
  const image = loadImage(bytes, {}, () => {});
  const executable = join(folder, program);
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

  const interpreter = new Interpreter(image, await loadIsa(image.arch, image.platform), random);
  const firstMismatches = new Map<string, string>();
  for (const [index, { name, inputs, request }] of calls.entries()) {
    if (firstMismatches.has(name)) continue;
    const [real, ours] = [results[index]!, interpreter.run(request)];
    if (ours !== real) firstMismatches.set(name, `${name}(${inputs.map(show)}) is ${show(real)}, not ${show(ours)}`);
  }
  expect([...firstMismatches.values()]).toEqual([]);
});
