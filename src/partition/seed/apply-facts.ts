import { formatAddress, type Rva } from '../../base/address.js';
import type { Log } from '../../base/diagnostics.js';
import { type Mode, THUMB } from '../../isa/isa.js';
import type { Image } from '../../load/image.js';
import type { CodeMap } from '../code/code-map.js';
import { likelyModes } from '../code/modes.js';
import type { Explorer } from '../explore/explorer.js';
import type { UserFacts } from '../user-facts.js';

/** Tells the explorer what the user knows, before it has traced anything. Returns the user's names for functions. */
export function applyFacts(explorer: Explorer, facts: UserFacts, log: Log): Map<Rva, string> {
  const { code } = explorer;
  const warn = (message: string) => log({ facility: 'partition', level: 'warn', message });
  const names = new Map<Rva, string>();
  for (const { address, size } of facts.data) explorer.markData(address, address + size);
  for (const { site, targets } of facts.successors)
    explorer.overrides.set(
      site,
      targets.map((target) => code.codeAt(target).address),
    );
  for (const { address: pointer, name, mayReturn } of facts.functions) {
    const places = pointer === undefined ? placesNamed(code.view.image, name) : [code.codeAt(pointer).address];
    if (places.length === 0) warn(`the configuration names the function "${name}", which the file does not have`);
    for (const address of places) {
      if (mayReturn !== undefined) explorer.returnFacts.set(address, mayReturn);
      if (pointer === undefined) continue;
      if (name !== undefined) names.set(address, name);
      if (explorer.add(address, pointer === address ? modeAt(code, address) : THUMB, 'user')) continue;
      warn(`the configuration has a function at ${formatAddress(code.view.origin + address)}, where there is no code`);
    }
  }
  return names;
}

function placesNamed({ imports, symbols }: Image, name: string | undefined): Rva[] {
  return [
    ...imports.filter((imported) => imported.name === name).map(({ slots }) => slots[0]!.address),
    ...symbols.filter((symbol) => symbol.name === name).map(({ address }) => address),
  ];
}

function modeAt(code: CodeMap, address: Rva): Mode {
  const thumb = code.view.image.symbols.find((symbol) => symbol.address === address)?.thumb;
  return thumb === undefined ? likelyModes(code, address, THUMB)[0]! : Number(thumb);
}
