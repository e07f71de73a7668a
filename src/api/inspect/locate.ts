import type { SectionsTable } from '../../../schema/tables.js';
import { formatAddress, signedAddress, unsignedAddress } from '../../base/address.js';
import { BingraphError } from '../../base/errors.js';
import { suggest } from '../../base/suggest.js';
import type { Segment } from '../../load/memory.js';
import { dataNamed, rangeAt } from '../../store/graph/read-address.js';
import { functionsNamed } from '../../store/graph/read-function.js';
import { readSections } from '../../store/graph/read-range.js';
import type { StoredRun } from '../../store/runs/runs.js';
import type { Store } from '../../store/store.js';
import { asAddress, findFunction, onlyOne } from '../runs/find-function.js';
import { openRun } from '../runs/open.js';
import { resolveRun } from '../runs/resolve.js';
import type { Session } from '../session.js';

/** One mapped byte, in each way of counting. */
export interface Location {
  readonly address: bigint;
  readonly rva: number;
  readonly section: { readonly name: string; readonly offset: number } | null;
  /** Null where the byte does not come from the file. */
  readonly fileOffset: number | null;
}

const PREFIXED = /^(rva|file):(?!:)(.*)$/is;
const NAME_PLUS_OFFSET = /^(.+)\+(0x[\da-f]+|\d+)$/is;
const NUMBER = /^(?:0x[\da-f]+|0|[1-9]\d*)$/i;

/** Whether a target counts from something, as `rva:0x1234`, `file:0x400` and `.text+0x10` do. */
export function isOffsetForm(target: string): boolean {
  return PREFIXED.test(target) || NAME_PLUS_OFFSET.test(target);
}

export async function locate(session: Session, nameOrPath: string, target: string | bigint): Promise<Location> {
  return locateIn(session.store, await resolveRun(session, nameOrPath), target);
}

export async function locateIn(store: Store, run: StoredRun, target: string | bigint): Promise<Location> {
  const address = asAddress(target) ?? (await addressOf(store, run, String(target)));
  const stored = signedAddress(address);
  if (address !== unsignedAddress(stored) || !rangeAt(store, run, 'extents', stored)) {
    const cure = `give a virtual address (its base is ${formatAddress(run.base)}), or write rva:0x… or file:0x…`;
    throw new BingraphError(`nothing is mapped at ${formatAddress(address)} in ${run.name}; ${cure}`);
  }
  const section = rangeAt(store, run, 'sections', stored);
  return {
    address,
    rva: stored - run.base,
    section: section ? { name: section.name, offset: stored - section.address } : null,
    fileOffset: await fileOffsetOf(store, run, stored, section),
  };
}

async function addressOf(store: Store, run: StoredRun, target: string): Promise<bigint> {
  const [, prefix, number] = PREFIXED.exec(target) ?? [];
  if (prefix?.toLowerCase() === 'rva') return unsignedAddress(run.base) + parseOffset(number!, target);
  if (prefix) return addressOfFileOffset(store, run, Number(parseOffset(number!, target)));
  const [, name = target, digits] = NAME_PLUS_OFFSET.exec(target) ?? [];
  const offset = digits === undefined ? 0n : parseOffset(digits, target);
  const start = (item: { address: number }) => unsignedAddress(item.address) + offset;
  if (functionsNamed(store, run, name).length > 0) return start(findFunction(store, run, name));
  const data = dataNamed(store, run, name);
  if (data.length > 0) return start(onlyOne(data, name));
  const section = sectionNamed(store, run, name);
  if (section && offset >= section.size) {
    throw new BingraphError(`${target} is past the section's end; give an offset below ${formatAddress(section.size)}`);
  }
  return start(section ?? findFunction(store, run, name));
}

function parseOffset(digits: string, target: string): bigint {
  if (NUMBER.test(digits)) return BigInt(digits);
  throw new BingraphError(`"${digits}" in ${target} is not an offset; write it as 0x400 or 1024`);
}

function sectionNamed(store: Store, run: StoredRun, name: string): SectionsTable | undefined {
  const sections = readSections(store, run);
  const named = sections.filter((section) => section.name === name);
  if (named.length > 0) return onlyOne(named, name);
  if (!name.startsWith('.') || sections.length === 0) return undefined;
  const names = sections.map((section) => section.name);
  throw new BingraphError(`${run.name} has no section "${name}"; ${suggest(name, names)}`);
}

/** Loading the image takes time, so the stored sections answer where they can. A PE section may outgrow its bytes. */
function sectionsSuffice(run: StoredRun): boolean {
  return run.format !== 'pe';
}

async function segmentsOf(store: Store, run: StoredRun): Promise<readonly Segment[]> {
  return (await openRun({ store }, run)).image.memory.segments;
}

async function fileOffsetOf(store: Store, run: StoredRun, address: number, section: SectionsTable | undefined) {
  if (section && sectionsSuffice(run)) {
    return section.file_offset === null ? null : section.file_offset + (address - section.address);
  }
  const rva = address - run.base;
  const segment = (await segmentsOf(store, run)).find((each) => holds(each.address, each.bytes.length, rva));
  return segment && segment.fileOffset !== null ? segment.fileOffset + (rva - segment.address) : null;
}

async function addressOfFileOffset(store: Store, run: StoredRun, offset: number): Promise<bigint> {
  const sections = sectionsSuffice(run) ? readSections(store, run) : [];
  const section = sections.find(({ file_offset, size }) => holds(file_offset, size, offset));
  if (section) return unsignedAddress(section.address + (offset - section.file_offset!));
  const segment = (await segmentsOf(store, run)).find((each) => holds(each.fileOffset, each.bytes.length, offset));
  if (segment) return unsignedAddress(run.base + segment.address + (offset - segment.fileOffset!));
  const why = offset < run.size ? 'is not loaded into memory' : 'is past its end';
  throw new BingraphError(`offset ${formatAddress(offset)} of ${run.name} ${why}; give one inside a mapped section`);
}

function holds(start: number | null, size: number, position: number): boolean {
  return start !== null && position >= start && position < start + size;
}
