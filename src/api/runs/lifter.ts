import { libraryFor } from '../../config/library.js';
import { ImageView } from '../../dataflow/image-view.js';
import { Lifter } from '../../ir/lifter.js';
import { StoredSource } from '../../store/graph/stored-source.js';
import type { StoredRun } from '../../store/runs/runs.js';
import type { Session } from '../session.js';
import { type OpenRun, openRun } from './open.js';
import { decodeOptions } from './stored-options.js';

const lifters = new WeakMap<OpenRun, { lifter: Lifter; version: unknown }>();

/** A run's lifter, which keeps what it has learnt until the database changes. It works within a running query. */
export async function openLifter(session: Session, run: StoredRun): Promise<Lifter> {
  const opened = await openRun(session, run);
  // Another process may have renamed something.
  const version = session.store.reader.prepare('pragma data_version').pluck().get();
  if (lifters.get(opened)?.version !== version) {
    const { image, isa } = opened;
    const library = libraryFor(decodeOptions(run.options).configuration, image);
    const lifter = new Lifter(new ImageView(image, isa), new StoredSource(session.store.reader, run), library);
    lifters.set(opened, { lifter, version });
  }
  return lifters.get(opened)!.lifter;
}
