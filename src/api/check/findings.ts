/** Findings to rows and back. Names and source lines are not stored, so a renamed function shows its new name. */
import { formatAddress, signedAddress, unsignedAddress } from '../../base/address.js';
import type { Finding, Witness } from '../../check/result.js';
import { Subject } from '../../check/subject.js';
import { witnessText } from '../../check/witness-text.js';
import { libraryFor } from '../../config/library.js';
import { type NewFinding, readFindings } from '../../store/results/findings.js';
import type { StoredRun } from '../../store/runs/runs.js';
import { type OpenRun, openRun } from '../runs/open.js';
import { resolveRun } from '../runs/resolve.js';
import { decodeOptions } from '../runs/stored-options.js';
import type { Session } from '../session.js';
import type { StoredFinding } from './result.js';

interface Evidence {
  readonly witness: Witness;
  readonly path: readonly { readonly address: bigint; readonly depth: number; readonly fails: boolean }[];
}

/** The keys, in a finding's evidence, of what is stored as hex text. An index is of `arguments`. */
const HEX_KEYS = /^(address|value|\d+)$/;

const subjects = new WeakMap<OpenRun, Subject>();

export async function subjectOf(session: Session, run: StoredRun): Promise<Subject> {
  const opened = await openRun(session, run);
  if (!subjects.has(opened)) {
    const { image, isa, program } = opened;
    subjects.set(opened, new Subject(image, isa, program, libraryFor(decodeOptions(run.options).configuration, image)));
  }
  return subjects.get(opened)!;
}

export function findingRow({ check, mode, address, message, witness, path }: Finding): NewFinding {
  const evidence: Evidence = { witness, path: path.map(({ address, depth, fails }) => ({ address, depth, fails })) };
  return {
    check,
    mode,
    address: signedAddress(address),
    message,
    witness: witnessText(witness),
    evidence: JSON.stringify(evidence, (_, value) => (typeof value === 'bigint' ? formatAddress(value) : value)),
  };
}

export async function findings(session: Session, nameOrPath: string): Promise<StoredFinding[]> {
  const run = await resolveRun(session, nameOrPath);
  const rows = readFindings(session.store, run);
  if (rows.length === 0) return [];
  const subject = await subjectOf(session, run);
  const placeAt = (address: number | bigint) => subject.placeAt(subject.relative(unsignedAddress(address)));
  const revive = (key: string, value: unknown) =>
    HEX_KEYS.test(key) && typeof value === 'string' && /^0x[\da-f]+$/.test(value) ? BigInt(value) : value;
  return rows.map(({ check, mode, address, entry, message, evidence }) => {
    const { witness, path }: Evidence = JSON.parse(evidence, revive);
    const steps = path.map((step) => ({ ...step, ...placeAt(step.address) }));
    return {
      check,
      mode: mode as Finding['mode'],
      message,
      ...placeAt(address),
      entry: placeAt(entry),
      witness,
      path: steps,
    };
  });
}
