/** A finding's path as a YAML file. */

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatAddress } from '../base/address.js';
import { BingraphError } from '../base/errors.js';
import { jsonString } from '../base/quote.js';
import type { SearchOptions } from '../check/options.js';
import type { CodePlace, Finding } from '../check/result.js';
import type { Image } from '../load/image.js';
import { address, flag, list, optional, record, text } from './fields.js';
import { readYaml } from './read-configuration.js';

type RunOfFile = Readonly<Record<'name' | 'sha256', string>>;

/** Only `sha256` and the steps' `address` and `fails` decide what is followed. The rest is for the reader. */
const PATH_FILE = record({
  sha256: optional(text),
  function: optional(text),
  finding: optional(text),
  path: list(record({ address, function: optional(text), fails: optional(flag) })),
});

export function readPathFile(file: string, run: RunOfFile, image: Image): NonNullable<SearchOptions['follow']> {
  const { root, checkAddresses } = readYaml(file, 'path file');
  const { sha256, path } = PATH_FILE(root);
  if (sha256 !== undefined && sha256.toLowerCase() !== run.sha256) {
    throw new BingraphError(
      `${file} was saved for other bytes than ${run.name}'s; use that run, or delete its sha256 line to try anyway`,
    );
  }
  checkAddresses(image);
  return path.map((step) => ({ address: BigInt(step.address), fails: step.fails ?? false }));
}

/** Text is written as JSON strings, which YAML reads. */
function pathText(run: RunOfFile, entry: CodePlace, { check, mode, address: at, message, path }: Finding): string {
  const steps = path.map(
    (step) =>
      `  - { address: ${formatAddress(step.address)}, function: ${jsonString(step.function)}${step.fails ? ', fails: true' : ''} }\n`,
  );
  const finding = jsonString(`${check} (${mode}) at ${formatAddress(at)}: ${message}`);
  return `sha256: ${run.sha256}\nfunction: ${jsonString(entry.function)}\nfinding: ${finding}\npath:\n${steps.join('')}`;
}

/** Returns the files' paths. */
export function writePathFiles(
  folder: string,
  run: RunOfFile,
  entry: CodePlace,
  findings: readonly Finding[],
): string[] {
  try {
    mkdirSync(folder, { recursive: true });
    return findings.map((finding) => {
      const name = [
        formatAddress(entry.address),
        finding.check.replace(/\W/g, '_'),
        formatAddress(finding.address),
      ].join('-');
      const file = join(folder, `${name}.yaml`);
      writeFileSync(file, pathText(run, entry, finding));
      return file;
    });
  } catch (cause) {
    throw new BingraphError(
      `cannot write paths to "${folder}" (${(cause as NodeJS.ErrnoException).code}); name another folder`,
      { cause },
    );
  }
}
