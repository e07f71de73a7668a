import type { FunctionsTable } from '../../../schema/tables.js';
import { formatAddress, signedAddress } from '../../base/address.js';
import { BingraphError } from '../../base/errors.js';
import { parseAddress } from '../../base/parse-address.js';
import { didYouMean } from '../../base/suggest.js';
import { functionAt, functionNames, functionsNamed } from '../../store/graph/read-function.js';
import type { StoredRun } from '../../store/runs/runs.js';
import type { Store } from '../../store/store.js';

const CHOICES_LISTED = 8;

/** The one function with this name, symbol or entry address. */
export function findFunction(store: Store, run: StoredRun, wanted: string | bigint): FunctionsTable {
  const address = asAddress(wanted);
  if (address !== undefined) {
    const found = functionAt(store, run, signedAddress(address));
    if (found) return found;
    throw new BingraphError(`no function of ${run.name} starts at ${formatAddress(address)}; give its entry address`);
  }
  const name = String(wanted);
  const named = functionsNamed(store, run, name);
  if (named.length === 0) {
    const hint = nearestName(name, functionNames(store, run)) ?? 'give a name or symbol, or an address such as 0x1040';
    throw new BingraphError(`${run.name} has no function "${name}"; ${hint}`);
  }
  // A library may call its own function through a stub of the same name.
  const defined = named.filter((candidate) => candidate.kind === 'code');
  return onlyOne(defined.length > 0 ? defined : named, name);
}

/** The address that a target stands for, unless it is a name. */
export function asAddress(target: string | bigint): bigint | undefined {
  if (typeof target === 'string') return parseAddress(target);
  if (target !== BigInt.asUintN(64, target)) throw new BingraphError(`${target} is not a 64-bit address`);
  return target;
}

/** The one thing that has `name`. If several have, the error lists them. */
export function onlyOne<Item extends { address: number; name: string }>(items: readonly Item[], name: string): Item {
  if (items.length === 1) return items[0]!;
  const choices = items.slice(0, CHOICES_LISTED).map((item) => `\n  ${formatAddress(item.address)}  ${item.name}`);
  const more = items.length > CHOICES_LISTED ? `\n  and ${items.length - CHOICES_LISTED} more` : '';
  throw new BingraphError(`"${name}" is ambiguous; give one of these addresses:${choices.join('')}${more}`);
}

export function nearestName(name: string, names: readonly string[]): string | undefined {
  // Much longer names cannot be near, and comparing with all of C++'s would be slow.
  const plain = names
    .map((other) => other.replace(/(?<=.)\(.*/s, ''))
    .filter((other) => other.length < 2 * name.length + 2);
  const containing = names.filter((other) => other.includes(name)).sort((a, b) => a.length - b.length)[0];
  return didYouMean(name, plain) ?? (containing === undefined ? undefined : `did you mean "${containing}"?`);
}
