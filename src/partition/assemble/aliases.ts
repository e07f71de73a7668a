import type { Rva } from '../../base/address.js';
import { demangle } from '../../load/demangle.js';
import type { ImageSymbol } from '../../load/image.js';

/** By address, for the few that have several symbols. `symbols` are in address order. */
export function sharedSymbols(symbols: readonly ImageSymbol[]): Map<Rva, string[]> {
  const shared = new Map<Rva, string[]>();
  symbols.forEach(({ address, name }, index) => {
    const previous = symbols[index - 1];
    if (previous?.address === address && !shared.get(address)?.push(name)) shared.set(address, [previous.name, name]);
  });
  return shared;
}

/** The symbols of something that is known by `symbol`, other than that one. C++ gives one name several spellings. */
export function aliasesOf(symbol: string | null, all: readonly string[] | undefined): { aliases?: string[] } {
  if (!all || symbol === null) return {};
  const others = new Set(all.flatMap((name) => [name, demangle(name)]));
  for (const own of [symbol, demangle(symbol)]) others.delete(own);
  return others.size > 0 ? { aliases: [...others].sort() } : {};
}
