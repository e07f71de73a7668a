import { formatAddress, type Rva } from '../base/address.js';
import type { Log } from '../base/diagnostics.js';
import { parseAddress } from '../base/parse-address.js';
import { splitCodePointer } from '../load/code-pointer.js';
import { demangle } from '../load/demangle.js';
import type { Image } from '../load/image.js';
import type { Program, ProgramFunction } from '../partition/program.js';
import type { UserFacts, UserFunction } from '../partition/user-facts.js';
import type { Configuration } from './sections.js';

/** What the partitioner is told. */
export function userFacts(configuration: Configuration, image: Image): UserFacts {
  const { functions = [], successors = [], data = [] } = configuration;
  const rva = (address: string) => rvaOf(address, image);
  return {
    functions: [
      ...returnFacts(configuration, image),
      ...functions.map(({ address, name, may_return }) => ({
        address: address === undefined ? undefined : rva(address),
        name,
        mayReturn: may_return,
      })),
    ],
    successors: successors.map(({ site, targets }) => ({ site: rva(site), targets: targets.map(rva) })),
    data: data.map((range) => ({ ...range, address: rva(range.address) })),
  };
}

/** What `effects` say of returning. Unlike `functions`, they may name what the image lacks. */
function returnFacts({ effects = [] }: Configuration, image: Image): UserFunction[] {
  return effects.flatMap(({ function: named, effect: { mayReturn } }): UserFunction[] => {
    if (mayReturn === undefined) return [];
    if (parseAddress(named) !== undefined) return [{ address: rvaOf(named, image), mayReturn }];
    const isMeant = (name: string) => name === named || `${demangle(name)}(`.startsWith(`${named}(`);
    return [...image.imports, ...image.symbols]
      .filter(({ name }) => isMeant(name))
      .map(({ name }) => ({ name, mayReturn }));
  });
}

/** The comments by their functions' addresses. Warns of each that fits no function. */
export function userComments(configuration: Configuration, image: Image, program: Program, log: Log): Map<Rva, string> {
  const comments = new Map<Rva, string>();
  if (!configuration.functions) return comments;
  const functions = byAddressAndName(program.functions, image);
  for (const { address, name, comment } of configuration.functions) {
    if (comment === undefined) continue;
    const entry = address === undefined ? undefined : splitCodePointer(image.arch, rvaOf(address, image)).address;
    const found = functions.get(entry ?? name!) ?? [];
    for (const owner of found) comments.set(owner, comment);
    if (found.length > 0) continue;
    const which = entry === undefined ? `is named "${name}"` : `starts at ${formatAddress(image.base + BigInt(entry))}`;
    log({ facility: 'config', level: 'warn', message: `left out a comment, since no function ${which}` });
  }
  return comments;
}

function byAddressAndName(functions: readonly ProgramFunction[], image: Image): Map<Rva | string, Rva[]> {
  const index = new Map<Rva | string, Rva[]>();
  const add = (key: Rva | string, address: Rva) => index.get(key)?.push(address) ?? index.set(key, [address]);
  for (const { address, name, symbol } of functions)
    for (const key of [address, name, symbol ?? name]) add(key, address);
  for (const { name, address } of image.symbols) if (index.has(address)) add(name, address);
  return index;
}

function rvaOf(address: string, { base }: Image): Rva {
  return Number(BigInt(address) - base);
}
