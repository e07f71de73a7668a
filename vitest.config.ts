import { defineConfig } from 'vitest/config';
import { plainExports } from './test/support/plain-exports.js';

export default defineConfig({
  plugins: [plainExports()],
  test: {
    include: ['test/**/*.test.{ts,tsx}'],
    globalSetup: 'test/support/build-once.ts',
    maxWorkers: '100%',
    // A worker loads the source, Capstone and Z3 once for all its files. So `vi.mock` cannot work: use `vi.spyOn`,
    // and undo it.
    isolate: false,
    // Only a guard against hangs: many tests start processes, on machines that may be busy.
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
