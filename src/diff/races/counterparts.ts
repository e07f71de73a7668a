/** Which location and which function of the new run stand for those of the old. */

import { type Rva, signedAddress } from '../../base/address.js';
import { floorIndex } from '../../base/search.js';
import type { CodeSite, ConflictLocation } from '../../concurrency/described.js';
import type { RunDiff } from '../diff.js';
import type { DiffedRun } from '../diffed-run.js';

const WITH_OFFSET = /^(.*?)(?:([+-])(0x[\da-f]+))?$/s;
/** A global that lies in no data item. */
const BARE_ADDRESS = /^data_([\da-f]+)$/;

/** What locations and functions are compared by. The same text means the same thing in both runs. */
export interface Identities {
  ofFunction(site: CodeSite): string;
  /** `owner` is its variable, its class, or the function that makes it. Undefined where that has no counterpart. */
  ofLocation(location: ConflictLocation): { readonly owner: string | undefined; readonly offset: number };
}

/** Both in terms of the new run. */
export function identities(before: DiffedRun, after: DiffedRun, { pairs, globals }: RunDiff): [Identities, Identities] {
  const functions = new Map(
    pairs.map((pair) => [before.program.functions[pair.before]!.address, after.program.functions[pair.after]!.address]),
  );
  const symbols = [before, after].map(({ program }) => new Set(program.data.map(({ symbol }) => symbol)));
  const isInBoth = (symbol: string | null) => symbol !== null && symbols.every((known) => known.has(symbol));
  const reached = new Set([...globals.values()].map(({ address }) => address));
  return [
    identitiesIn(before, isInBoth, { function: (at) => functions.get(at), global: (at) => globals.get(at)?.address }),
    identitiesIn(after, isInBoth, { function: (at) => at, global: (at) => (reached.has(at) ? at : undefined) }),
  ];
}

type Translation = Readonly<Record<'function' | 'global', (address: Rva) => Rva | undefined>>;

function identitiesIn(
  { run, program }: DiffedRun,
  isInBoth: (symbol: string | null) => boolean,
  toNew: Translation,
): Identities {
  const rva = (address: bigint) => signedAddress(address) - run.base;
  const data = new Map(program.data.map((item) => [item.name, item]));
  const functionsByName = new Map(program.functions.map((one) => [one.name, one.address]));
  const functionKey = (entry: Rva) => String(toNew.function(entry) ?? `removed ${entry}`);
  const functionHolding = (site: Rva) => {
    const block = floorIndex(program.blocks.address, site);
    return program.functions.find(({ blocks }) => blocks.includes(block))?.address;
  };
  const global = (name: string, offset: number) => {
    const [item, digits] = [data.get(name), BARE_ADDRESS.exec(name)?.[1]];
    const start = item?.address ?? (digits === undefined ? undefined : rva(BigInt(`0x${digits}`)));
    if (start === undefined || isInBoth(item?.symbol ?? null)) return { owner: name, offset };
    // Code may use the address of the field, or only that of its variable.
    const [field, variable] = [toNew.global(start + offset), toNew.global(start)];
    const address = field ?? (variable === undefined ? undefined : variable + offset);
    return { owner: address?.toString(), offset: 0 };
  };
  return {
    ofFunction: (site) => (site.run === run.name ? functionKey(rva(site.functionAddress)) : `library ${site.function}`),
    ofLocation({ name, kind }) {
      const [, base, sign, digits] = WITH_OFFSET.exec(name)!;
      const offset = Number(digits ?? 0) * (sign === '-' ? -1 : 1);
      if (kind === 'global') return global(base!, offset);
      if (kind === 'member') return { owner: base, offset };
      const origin = base!.slice(base!.indexOf('@') + 1);
      const maker = kind === 'heap' ? functionHolding(rva(BigInt(origin))) : functionsByName.get(origin);
      return { owner: maker === undefined ? undefined : functionKey(maker), offset };
    },
  };
}
