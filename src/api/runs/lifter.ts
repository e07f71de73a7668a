import { libraryFor } from '../../config/library.js';
import { ImageView } from '../../dataflow/image-view.js';
import { Lifter } from '../../ir/lifter.js';
import { StoredSource } from '../../store/graph/stored-source.js';
import type { StoredRun } from '../../store/runs/runs.js';
import type { Session } from '../session.js';
import { type OpenRun, openRun } from './open.js';
import { decodeOptions } from './stored-options.js';

const lifters = new WeakMap<OpenRun, Lifter>();

/** A run's lifter, which keeps what it has learnt for as long as the run stays open. It works within a running query. */
export async function openLifter(session: Session, run: StoredRun): Promise<Lifter> {
  const opened = await openRun(session, run);
  if (!lifters.has(opened)) {
    const { image, isa } = opened;
    const library = libraryFor(decodeOptions(run.options).configuration, image);
    lifters.set(opened, new Lifter(new ImageView(image, isa), new StoredSource(session.store.reader, run), library));
  }
  return lifters.get(opened)!;
}
