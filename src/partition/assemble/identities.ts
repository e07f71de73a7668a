import { formatAddress, type Rva } from '../../base/address.js';
import { demangle } from '../../load/demangle.js';
import type { ImageSymbol } from '../../load/image.js';
import type { Routine } from '../code/routine.js';
import type { Explorer } from '../explore/explorer.js';
import type { ProgramFunction } from '../program.js';
import { joinDelayLoaders } from '../seed/delay-loads.js';
import { aliasesOf, sharedSymbols } from './aliases.js';
import { importedFunctions } from './pointed-imports.js';
import { isThunk, selectorOf, slotsOf, stubTarget } from './stubs.js';

/** A routine that is one of the program's functions. */
export interface Identity
  extends Pick<
    ProgramFunction,
    'name' | 'symbol' | 'aliases' | 'library' | 'kind' | 'exported' | 'reasons' | 'mayReturn'
  > {
  readonly routine: Routine;
}

export interface Identities {
  /** By address; each routine's `index` is its position. */
  readonly functions: readonly Identity[];
  /** The function that a call of, or a pointer to, a routine stands for. */
  landingOf(routine: Routine): Routine;
}

/** Names the routines, and makes each import one function with its stub. */
export function identify(explorer: Explorer, userNames: ReadonlyMap<Rva, string>): Identities {
  const { code, routines } = explorer;
  const { image } = code.view;
  for (const { slots } of importedFunctions(explorer)) explorer.add(slots[0]!.address, 0, 'import');

  const delayed = joinDelayLoaders(explorer);
  const landings = new Map<Routine, Routine>();
  const importsByStub = new Map<Routine, Routine>();
  const sorted = [...routines.values()].sort((a, b) => a.address - b.address);
  for (const routine of sorted) {
    const target = delayed.get(routine) ?? stubTarget(explorer, routine);
    if (!target) continue;
    if (target.imported && !landings.has(target)) {
      landings.set(target, routine);
      importsByStub.set(routine, target);
    } else landings.set(routine, landings.get(target) ?? target);
  }

  const symbols = symbolsByAddress(image.symbols);
  const shared = sharedSymbols(image.symbols.filter(({ kind }) => kind !== 'data'));
  const functions = sorted
    .filter((routine) => (routine.imported ? !landings.has(routine) : routine.blockAt(routine.address)))
    .map((routine, index): Identity => {
      routine.index = index;
      const imported = importsByStub.get(routine) ?? (routine.imported && routine);
      if (!imported) {
        const identity = codeIdentity(explorer, routine, symbols, landings.get(routine));
        const all = shared.get(routine.address);
        return all ? { ...identity, ...aliasesOf(identity.symbol, all) } : identity;
      }
      const { name: symbol, library } = imported.imported!;
      const { mayReturn } = imported;
      return {
        routine,
        name: demangle(symbol),
        symbol,
        ...(library !== null && { library }),
        kind: 'import',
        exported: false,
        reasons: ['import'],
        mayReturn,
      };
    });
  const renamed = functions.map((found) => {
    const name = userNames.get(found.routine.address);
    return name === undefined ? found : { ...found, name };
  });
  return { functions: renamed, landingOf: (routine) => landings.get(routine) ?? routine };
}

function symbolsByAddress(symbols: readonly ImageSymbol[]): Map<Rva, ImageSymbol> {
  const best = new Map<Rva, ImageSymbol>();
  for (const symbol of symbols) {
    const known = best.get(symbol.address);
    if (symbol.kind === 'data' || known?.exported) continue;
    if (!known) best.set(symbol.address, symbol);
    else if (symbol.exported) best.set(symbol.address, { ...known, exported: true });
  }
  return best;
}

function codeIdentity(
  explorer: Explorer,
  routine: Routine,
  symbols: Map<Rva, ImageSymbol>,
  landing?: Routine,
): Identity {
  const { address, reasons, mayReturn } = routine;
  const own = symbols.get(address);
  const reached = own ? undefined : symbols.get(landing?.address ?? resolverBehind(explorer, routine) ?? -1);
  return {
    routine,
    name: own ? demangle(own.name) : reached ? `${demangle(reached.name)}@plt` : defaultName(explorer, routine),
    symbol: own?.name ?? null,
    kind: isThunk(explorer, routine) ? 'thunk' : 'code',
    exported: own?.exported ?? false,
    reasons: [...reasons].sort(),
    mayReturn,
  };
}

function defaultName(explorer: Explorer, routine: Routine): string {
  if (routine.reasons.includes('main')) return 'main';
  // As Apple's linker names it.
  const selector = selectorOf(explorer, routine);
  if (selector !== undefined) return `objc_msgSend$${selector}`;
  return `sub_${formatAddress(explorer.code.view.origin + routine.address).slice(2)}`;
}

/** The resolver that fills the slot which a stub jumps through. */
function resolverBehind(explorer: Explorer, routine: Routine): Rva | undefined {
  const { code } = explorer;
  const { view } = code;
  const slots = code.isStub(routine.address) ? slotsOf(explorer, routine) : [];
  const resolver = slots.map((slot) => view.image.resolvedSlots.get(slot)).find((found) => found !== undefined);
  return resolver === undefined ? undefined : code.codeAt(resolver).address;
}
