import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { dirname } from 'node:path';
import { onTestFinished, vi } from 'vitest';

/**
 * Makes a file and its folder read-only for the running test. Permission bits do not bind root, so it is the check
 * of them that fails.
 */
export function readOnly(path: string): string {
  const { accessSync } = fs;
  const spy = vi.spyOn(fs, 'accessSync').mockImplementation((asked, mode) => {
    if (asked === path || asked === dirname(path)) throw new Error('EACCES');
    accessSync(asked, mode);
  });
  syncBuiltinESMExports();
  onTestFinished(() => {
    spy.mockRestore();
    syncBuiltinESMExports();
  });
  return path;
}
