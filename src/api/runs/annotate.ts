import { formatAddress, unsignedAddress } from '../../base/address.js';
import { BingraphError } from '../../base/errors.js';
import { functionAt, functionsNamed } from '../../store/graph/read-function.js';
import { type Annotation, changeAnnotations, readAnnotations } from '../../store/runs/annotations.js';
import type { StoredRun } from '../../store/runs/runs.js';
import type { Session } from '../session.js';
import { asAddress, findFunction } from './find-function.js';
import { forgetOpenRuns } from './open.js';
import { resolveRun } from './resolve.js';

/** A function as it shows after the change. */
export interface Annotated {
  readonly address: bigint;
  readonly name: string;
  readonly comment: string | null;
}

/** Null takes back what the user wrote, or else what a port did. */
export async function annotate(
  session: Session,
  runName: string,
  target: string | bigint,
  field: Annotation['field'],
  text: string | null,
): Promise<Annotated> {
  const { store } = session;
  if (text?.trim() === '') throw new BingraphError(`a ${field} cannot be blank; give --undo to take one back`);
  const run = await resolveRun(session, runName);
  return store.write(() => {
    const found = findFunction(store, run, target);
    if (text === null) {
      const own = readAnnotations(store, run).filter((one) => one.rva === found.rva && one.field === field);
      const latest = own.find(({ origin }) => origin === 'user') ?? own[0];
      if (!latest) throw new BingraphError(`${found.name} has been given no ${field}, so there is nothing to undo`);
      changeAnnotations(store, run, { remove: [latest] });
    } else {
      if (field === 'name') checkName(session, run, found, text);
      changeAnnotations(store, run, {
        add: [{ rva: found.rva, field, origin: 'user', text, source: null, covers: null }],
      });
    }
    forgetOpenRuns(store);
    const { address, name, comment } = functionAt(store, run, found.address)!;
    return { address: unsignedAddress(address), name, comment };
  });
}

function checkName(
  { store, log }: Session,
  run: StoredRun,
  found: ReturnType<typeof findFunction>,
  name: string,
): void {
  if (found.kind === 'import') {
    throw new BingraphError(`${found.name} is an import, which is known by its name; give it a comment instead`);
  }
  if (asAddress(name) !== undefined)
    throw new BingraphError(`"${name}" would be read as an address; give another name`);
  const other = functionsNamed(store, run, name).find((one) => one.name === name && one.address !== found.address);
  if (other)
    log({ facility: 'store', level: 'warn', message: `${formatAddress(other.address)} is also called ${name}` });
}
