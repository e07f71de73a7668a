// The entry point of a child process of `AnalysisPool`. It ends when its parent lets go of it, or dies.
import type { Diagnostic } from '../../base/diagnostics.js';
import { BingraphError } from '../../base/errors.js';
import type { Reply, Task } from '../../batch/pool.js';
import { resultCode } from '../../store/file/sqlite-errors.js';
import { Store } from '../../store/store.js';
import { analyze } from './analyze.js';

if (process.argv.includes('--sheltered')) for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {});

process.on('message', async (task: Task) => {
  const diagnostics: Diagnostic[] = [];
  const result = await attempt(task, diagnostics);
  const reply: Reply = { result, diagnostics, memory: process.memoryUsage.rss() };
  // With a callback, a parent that has gone is no error.
  process.send!(reply, () => {});
});

async function attempt({ database, path, options }: Task, diagnostics: Diagnostic[]): Promise<Reply['result']> {
  let store: Store | undefined;
  try {
    // Waiting for a sibling to write is not worth a warning.
    store = new Store(database, () => {});
    return await analyze({ store, log: (one) => diagnostics.push(one), onProgress: () => {} }, path, options);
  } catch (error) {
    if (!(error instanceof BingraphError)) {
      return { fault: 'crash', message: `${path}: internal error: ${error}; this is a bug in bingraph` };
    }
    return { fault: ['', 'TOOBIG'].includes(resultCode(error.cause)) ? 'file' : 'database', message: error.message };
  } finally {
    store?.close();
  }
}
