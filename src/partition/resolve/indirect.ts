import type { Rva } from '../../base/address.js';
import type { Case, Dispatch } from '../../dataflow/dispatch.js';
import { isExact, type Known } from '../../dataflow/values.js';
import { THUMB } from '../../isa/isa.js';
import { COVERED, type CodeMap, DATA, ENTRY, INSTRUCTION } from '../code/code-map.js';
import { type Block, NOWHERE, type Resolution, type Routine } from '../code/routine.js';
import { valuesByTarget } from './switch-cases.js';

/** Where a transfer goes whose target is one known value. */
export function resolveValue(code: CodeMap, target: Known): Resolution | undefined {
  if (target?.kind === 'import') {
    return { targets: [{ address: target.value, mode: 0 }], complete: true, fixed: true, leaves: true, tables: [] };
  }
  if (!target || (!isExact(target) && target.kind !== 'initial')) return undefined;
  const pointer = target.value - code.view.origin;
  const fixed = target.kind !== 'initial';
  const place = code.codeAt(pointer);
  if (!code.isCode(place.address) && !code.view.importAt(pointer)) return undefined;
  return { targets: [place], complete: fixed, fixed, leaves: !fixed, tables: [] };
}

/** The jump or call whose table is being read. */
interface TableSite {
  readonly code: CodeMap;
  readonly routine: Routine;
  readonly block: Block;
  readonly referenced: ReadonlySet<Rva>;
}

/** Where a transfer goes that picks its target by an index. */
export function resolveDispatches(site: TableSite, dispatches: readonly (Dispatch | undefined)[]): Resolution {
  const territory = new Territory(site);
  const targets = new Map<Rva, Resolution['targets'][number]>();
  const tables = new Map<Rva, Resolution['tables'][number]>();
  const seen = new Set<string>();
  const allCases: Case[][] = [];
  let complete = true;
  let leaves = true;
  for (const dispatch of dispatches) {
    const first = dispatch?.caseAt(dispatch.first);
    if (!dispatch || !first) {
      complete = false;
      continue;
    }
    const key = [
      dispatch.bound,
      dispatch.first,
      dispatch.last,
      first.target,
      first.value,
      first.reads[0]?.address,
    ].join();
    if (seen.has(key)) continue;
    seen.add(key);
    const { cases, whole, ofFunctions } = readCases(site, territory, dispatch);
    complete &&= whole;
    leaves &&= ofFunctions;
    allCases.push(cases);
    for (const { target } of cases) {
      const { address, mode } = site.code.codeAt(target);
      targets.set(address, { address, mode: ofFunctions ? mode : site.block.mode & THUMB });
    }
    for (const table of tablesOf(cases, !whole)) {
      if (table.size > (tables.get(table.address)?.size ?? 0)) tables.set(table.address, table);
    }
  }
  const cases = leaves ? undefined : valuesByTarget(site.code, allCases.flat());
  return { targets: [...targets.values()], complete, fixed: false, leaves, tables: [...tables.values()], cases };
}

function readCases(site: TableSite, territory: Territory, dispatch: Dispatch) {
  const { code, block } = site;
  const targetOf = (index: number) => code.codeAt(dispatch.caseAt(Math.min(index, dispatch.last))?.target ?? 0).address;
  const [first, second] = [targetOf(dispatch.first), targetOf(dispatch.first + 1)];
  const isLabel = territory.holds(first) || territory.holds(second);
  const ofFunctions = block.exit === 'call' || (!isLabel && territory.isFunction(first));
  const read = (trusted: boolean) => [...casesOf(site, territory, dispatch, ofFunctions, trusted)];
  const isWhole = (cases: readonly unknown[]) => cases.length === dispatch.last - dispatch.first + 1;
  // A check that lets through more than the table holds was made for another purpose.
  const checked = dispatch.bound === 'checked' ? read(true) : [];
  const entries = isWhole(checked) ? checked : read(false);
  const cases = entries.filter((found) => found !== undefined);
  const isConstant = cases.every(({ reads }) => reads.every(({ address }) => code.view.isConstant(address)));
  const leaves =
    ofFunctions && (block.exit === 'call' || cases.every(({ target }) => code.has(code.codeAt(target).address, ENTRY)));
  return { cases, ofFunctions: leaves, whole: isConstant && isWhole(entries) };
}

/** A table's cases up to the first that cannot be one; undefined for an entry that is never used. */
function* casesOf(site: TableSite, territory: Territory, dispatch: Dispatch, ofFunctions: boolean, trusted: boolean) {
  const { code, referenced } = site;
  // A table among the code ends where the first case after it starts.
  let limit = Number.POSITIVE_INFINITY;
  for (let index = dispatch.first; index <= dispatch.last; index++) {
    const found = dispatch.caseAt(index);
    const entry = found?.reads[0]?.address ?? NOWHERE;
    if (!found || entry >= limit || (!trusted && index > dispatch.first && referenced.has(entry))) return;
    const { address } = code.codeAt(found.target);
    // Hand-written ARM code adds a byte count to pc, knowing that it is a multiple of the instruction size.
    const isBetween =
      entry === NOWHERE && code.view.isa.name === 'arm' && !(site.block.mode & THUMB) && found.target % 4 !== 0;
    if (ofFunctions ? trusted && found.target + code.view.origin === 0 : isBetween || territory.isImpossible(address)) {
      yield undefined;
      continue;
    }
    const fits = ofFunctions ? territory.isFunction(address) : territory.holds(address);
    const isVouchedFor = trusted || (code.view.image.pointers.has(entry) && !code.has(address, ENTRY));
    if (!fits && !(isVouchedFor && territory.couldHold(address))) return;
    if (entry !== NOWHERE && address > entry) limit = Math.min(limit, address);
    yield found;
  }
}

/** One table for each level of look-up. */
function tablesOf(cases: readonly Case[], guessed: boolean): Resolution['tables'] {
  return (cases[0]?.reads ?? []).map(({ size }, level) => {
    const entries = cases.map(({ reads }) => reads[level]!.address);
    const address = entries.reduce((a, b) => Math.min(a, b));
    return { address, size: entries.reduce((a, b) => Math.max(a, b)) + size - address, guessed };
  });
}

/** Where the cases of one function's switch can lie. */
class Territory {
  private readonly start: Rva;
  private readonly end: Rva;
  private readonly cases = new Set<Rva>();

  constructor(private readonly site: TableSite) {
    const { code, block, routine } = site;
    const range = code.rangeAt(block.last);
    this.start = range?.start ?? Math.min(routine.address, block.start);
    this.end = range?.end ?? code.homeEnd(block.last);
  }

  /** Compilers point cases that cannot happen at the end of the function. */
  isImpossible(address: Rva): boolean {
    return address === this.end;
  }

  holds(address: Rva): boolean {
    const { code, routine } = this.site;
    if (address % code.view.isa.alignment !== 0 || code.has(address, DATA)) return false;
    const inside = address >= this.start && address < this.end;
    return inside ? this.startsInstruction(address) : this.isOtherPart(address, routine);
  }

  /** A place outside the function where a case may lie if a bounds check or a relocation vouches for it. */
  couldHold(address: Rva): boolean {
    const { code, block } = this.site;
    if (block.exit !== 'jump' || !code.isCode(address) || address % code.view.isa.alignment !== 0) return false;
    if (address >= this.start && address < this.end) return false;
    const range = code.rangeAt(address);
    return !range || range.start === address || range.fragment || !code.rangeAt(block.last);
  }

  isFunction(address: Rva): boolean {
    const { code } = this.site;
    if (code.has(address, ENTRY)) return true;
    const isUnclaimed = code.isCode(address) && !code.rangeAt(address) && !code.has(address, DATA);
    return isUnclaimed && this.site.block.exit === 'call';
  }

  private isOtherPart(address: Rva, routine: Routine): boolean {
    const { code } = this.site;
    const [range, home] = [code.rangeAt(address), code.rangeAt(routine.address)];
    if (!range || !home) return false;
    return (
      range === home ||
      range.parent === home.start ||
      (range.follows === home.start && range.start < home.start) ||
      (range.fragment && range.follows === undefined)
    );
  }

  /** Decodes from the nearest instruction that is known, since a case starts no instruction's middle. */
  private startsInstruction(address: Rva): boolean {
    const { code } = this.site;
    if (code.view.isa.alignment === 4 || code.has(address, INSTRUCTION)) return true;
    if (code.has(address, COVERED)) return false;
    let at = address;
    // Literals and tables lie among ARM's code, so only traced code tells there.
    if (code.view.isa.name === 'arm') return true;
    while (at > this.start && !code.has(at, INSTRUCTION) && !this.cases.has(at)) at--;
    while (at < address) at += code.view.decode(at, 0)?.size ?? 1;
    if (at === address) this.cases.add(address);
    return at === address;
  }
}
