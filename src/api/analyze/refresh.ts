import type { Log } from '../../base/diagnostics.js';
import { BingraphError } from '../../base/errors.js';
import { readBinary } from '../../store/runs/binaries.js';
import { replaceRun } from '../../store/runs/replace.js';
import { findRun } from '../../store/runs/runs.js';
import { ANALYZER_VERSION } from '../runs/analyzer-version.js';
import { forgetOpenRuns } from '../runs/open.js';
import { whichRunsExist } from '../runs/resolve.js';
import { decodeOptions } from '../runs/stored-options.js';
import type { Session } from '../session.js';
import { type Analysis, describeAnalysis } from './analyze.js';
import { analyzeBytes } from './bytes.js';

/** Analyses a run's stored bytes again, with the options that it was made with. */
export async function refresh(session: Session, name: string): Promise<Analysis> {
  const { store } = session;
  const old = findRun(store, name);
  if (!old) throw new BingraphError(`there is no run "${name}"; ${whichRunsExist(store)}`);
  if (old.analyzer_version > ANALYZER_VERSION) {
    throw new BingraphError(`the run "${name}" was made by a newer analyser than this one; upgrade bingraph`);
  }
  store.checkWritable();
  const { debugSha256 } = decodeOptions(old.options);
  const input = {
    path: name,
    bytes: readBinary(store, old),
    debugBytes: debugSha256 === undefined ? undefined : readBinary(store, old, debugSha256),
    key: { sha256: old.sha256, options: old.options, analyzer_version: ANALYZER_VERSION },
  };
  const log: Log = (diagnostic) => session.log({ ...diagnostic, message: `${name}: ${diagnostic.message}` });
  const { run, lostLinks } = await analyzeBytes({ ...session, log }, input, {
    store: (analysed, onProgress) => replaceRun(store, old, analysed, onProgress),
  });
  forgetOpenRuns(store);
  if (lostLinks > 0) {
    const message = `${lostLinks} of its links to libraries no longer join two functions; analyse the program again with --with-libraries`;
    log({ facility: 'link', level: 'warn', message });
  }
  return describeAnalysis(session, { run, name, reused: false });
}
