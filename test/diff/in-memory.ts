import { readFileSync } from 'node:fs';
import { diffRuns } from '../../src/diff/diff.js';
import { indexRun, type RunIndex } from '../../src/diff/index/run-index.js';
import { loadIsa } from '../../src/isa/load-isa.js';
import type { Image } from '../../src/load/image.js';
import { loadImage } from '../../src/load/load.js';
import { partition } from '../../src/partition/partition.js';
import { fixturePath } from '../support/fixture-path.js';

export function dataFixture(name: string): Buffer {
  return readFileSync(fixturePath(`data/bin/${name}.bin`));
}

export function load(bytes: Uint8Array): Image {
  return loadImage(bytes, {}, () => {});
}

export async function indexOf(bytes: Uint8Array, { stripped = true } = {}): Promise<RunIndex> {
  const whole = load(bytes);
  const threadStorage = whole.threadStorage && { ...whole.threadStorage, symbols: [] };
  const image = stripped ? { ...whole, symbols: [], threadStorage } : whole;
  const isa = await loadIsa(image.arch, image.platform);
  return indexRun({ image, isa, program: partition(image, isa, { log: () => {} }) });
}

/** The addresses of the old run's functions that changed or went, and the first bytes of its data that changed. */
export function differences(before: RunIndex, after: RunIndex): { functions: number[]; data: number[] } {
  const { pairs, removed, data } = diffRuns(before, after);
  const changed = pairs.filter(({ changes }) => changes.length > 0).map((pair) => pair.before);
  return {
    functions: [...changed, ...removed].map((index) => before.functions[index]!.address),
    data: data.map((change) => change.before + change.offset),
  };
}
