import { analyseConcurrency } from '../../concurrency/analyse.js';
import type { UnitInput } from '../../concurrency/input.js';
import { concurrencyOptions } from '../../config/concurrency-options.js';
import { writeConcurrency } from '../../store/results/write-concurrency.js';
import { readResolutions } from '../../store/runs/resolutions.js';
import type { StoredRun } from '../../store/runs/runs.js';
import { openRun } from '../runs/open.js';
import { decodeOptions } from '../runs/stored-options.js';
import type { Session } from '../session.js';

/** The first run is the program, and the rest are its libraries. */
export async function computeConcurrency(session: Session, runs: readonly StoredRun[], version: number): Promise<void> {
  const { store, onProgress } = session;
  const onStored = (fraction: number) => onProgress({ stage: 'store', fraction });
  try {
    onProgress({ stage: 'segments', fraction: 0 });
    const inputs = await openUnits(session, runs);
    const { configuration = {} } = decodeOptions(runs[0]!.options);
    const result = analyseConcurrency(inputs, { ...concurrencyOptions(configuration, inputs[0]!.image), onProgress });
    const units = runs.map((run, unit) => ({ run, blocks: inputs[unit]!.program.blocks.address }));
    writeConcurrency(store, units, result, version, onStored);
  } finally {
    onStored(1);
  }
}

async function openUnits(session: Session, runs: readonly StoredRun[]): Promise<UnitInput[]> {
  const resolutions = readResolutions(session.store, runs[0]!);
  const inputs: UnitInput[] = [];
  for (const run of runs) {
    const links = resolutions.flatMap((link) => {
      const unit = link.run_id === run.id ? runs.findIndex(({ id }) => id === link.library_run_id) : -1;
      return unit < 0
        ? []
        : [[link.import - run.base, { unit, function: link.definition - runs[unit]!.base }] as const];
    });
    const { image, isa, program } = await openRun(session, run);
    inputs.push({ image, isa, program, links: new Map(links) });
  }
  return inputs;
}
