import { readFileSync, statSync } from 'node:fs';
import { BingraphError } from '../../base/errors.js';
import { unreadable } from '../../base/unreadable.js';

/** The bytes of a file that the user named. */
export function readInput(path: string): Uint8Array {
  try {
    // Reading a pipe or a device might never end.
    if (statSync(path).isFile()) return readFileSync(path);
  } catch (cause) {
    throw unreadable(path, cause);
  }
  throw new BingraphError(`${path} is not a regular file; give the path of a binary`);
}

/** The stages see only bytes, so their errors do not say which file is at fault. */
export function namingFile<Result>(path: string, stage: () => Result): Result {
  try {
    return stage();
  } catch (cause) {
    throw cause instanceof BingraphError ? new BingraphError(`${path}: ${cause.message}`, { cause }) : cause;
  }
}
