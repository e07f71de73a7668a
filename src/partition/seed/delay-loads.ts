import { THUMB } from '../../isa/isa.js';
import { stubTarget } from '../assemble/stubs.js';
import { NOWHERE, type Routine } from '../code/routine.js';
import { straightLine } from '../code/straight-line.js';
import type { Explorer } from '../explore/explorer.js';
import { settle } from '../explore/settle.js';

const LOADER_LENGTH = 4;

/**
 * On Windows, the code that binds a delay-loaded import on its first call lies among the functions. It passes the
 * import's slot to a function that all imports of a library share.
 */
export function seedDelayLoaders(explorer: Explorer): void {
  const { view } = explorer.code;
  if (view.image.platform !== 'windows') return;
  const mode = view.isa.name === 'arm' ? THUMB : 0;
  for (const { slots } of view.image.imports) {
    const { lazyEntry } = slots[0]!;
    if (lazyEntry === undefined) continue;
    explorer.add(lazyEntry, mode, 'pointer');
    const last = [...straightLine(view, lazyEntry, mode, LOADER_LENGTH)].at(-1);
    if (last?.shape.flow === 'jump' && last.target !== NOWHERE) explorer.add(last.target, mode, 'tail_call');
  }
}

/** Gives each loader to its import's stub. Returns those that have none, and so stand for the import, with that import. */
export function joinDelayLoaders(explorer: Explorer): Map<Routine, Routine> {
  const { code, routines } = explorer;
  const { platform, imports } = code.view.image;
  const loaders = new Map<Routine, Routine>();
  for (const { slots } of platform === 'windows' ? imports : []) {
    const loader = routines.get(slots[0]?.lazyEntry ?? NOWHERE);
    if (loader && !loader.imported) loaders.set(loader, explorer.add(slots[0]!.address, 0, 'import')!);
  }
  for (const stub of loaders.size > 0 ? [...routines.values()] : []) {
    const loader = routines.get(stubTarget(explorer, stub)?.imported?.slots[0]?.lazyEntry ?? NOWHERE);
    if (!loader || loader === stub || loader.reasons.includes('call') || !loaders.delete(loader)) continue;
    explorer.remove(loader);
    explorer.adopt(stub, loader.address, loader.mode);
  }
  settle(explorer);
  return loaders;
}
