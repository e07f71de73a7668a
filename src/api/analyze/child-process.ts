// The entry point of a process that analyses files for a pool.
import type { Log } from '../../base/diagnostics.js';
import { BingraphError } from '../../base/errors.js';
import type { Failure } from '../../batch/failure.js';
import { serveTasks } from '../../batch/serve-tasks.js';
import { resultCode } from '../../store/file/sqlite-errors.js';
import { Store } from '../../store/store.js';
import { type Analysis, analyze } from './analyze.js';
import type { AnalysisTask } from './task.js';

serveTasks(attempt);

async function attempt({ database, path, options }: AnalysisTask, log: Log): Promise<Analysis | Failure> {
  let store: Store | undefined;
  try {
    // Waiting for a sibling to write is not worth a warning.
    store = new Store(database, () => {});
    return await analyze({ store, log, onProgress: () => {} }, path, options);
  } catch (error) {
    if (!(error instanceof BingraphError)) {
      return { fault: 'crash', message: `${path}: internal error: ${error}; this is a bug in bingraph` };
    }
    return { fault: ['', 'TOOBIG'].includes(resultCode(error.cause)) ? 'input' : 'database', message: error.message };
  } finally {
    store?.close();
  }
}
