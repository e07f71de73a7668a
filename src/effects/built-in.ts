/** Finds a symbol in the tables. Nothing is indexed or parsed before it is asked for. */
import { withPrototype } from './declared.js';
import type { Effect, EffectTable } from './effect.js';
import { parsePrototype } from './parse-prototype.js';
import { COMPILER, CPP_IMPORTS } from './tables/compiler.js';
import { CPP_STRINGS } from './tables/cpp-strings.js';
import { FILES } from './tables/files.js';
import { MEMORY } from './tables/memory.js';
import { DARWIN_SORTING, NUMBERS } from './tables/numbers.js';
import { PROCESSES } from './tables/processes.js';
import { SOCKETS, WINSOCK } from './tables/sockets.js';
import { STDIO } from './tables/stdio.js';
import { STRINGS } from './tables/strings.js';
import { SYSTEMC_FAMILIES, SYSTEMC_IMPORTS } from './tables/systemc.js';
import { THREAD_FAMILIES, THREADS, WINDOWS_THREADS } from './tables/threads.js';
import { WIN32 } from './tables/win32.js';
import { WINDOWS_RUNTIME } from './tables/windows-runtime.js';
import { VARIANTS } from './variants.js';

export type System = 'sysv' | 'darwin' | 'windows';

const COMMON = [STRINGS, NUMBERS, MEMORY, STDIO, FILES, PROCESSES, SOCKETS, COMPILER, THREADS];

/** A later table wins over an earlier one. */
const TABLES: Readonly<Record<System, readonly EffectTable[]>> = {
  sysv: COMMON,
  darwin: [...COMMON, DARWIN_SORTING],
  windows: [...COMMON, WINDOWS_RUNTIME, WIN32, WINSOCK, WINDOWS_THREADS],
};

const FAMILIES = [...THREAD_FAMILIES, ...SYSTEMC_FAMILIES];
const IMPORT_FAMILIES = [...FAMILIES, ...CPP_STRINGS, ...CPP_IMPORTS, ...SYSTEMC_IMPORTS];

const NAMES = /[^\s*(]+(?=\()/;

export interface Entry {
  /** The name that the table has it under, of which the symbol may be a variant. */
  readonly name: string;
  /** C text, in which the function is called `f`. */
  readonly declaration?: string;
  /** As it is written, without what follows from the declaration. */
  readonly effect: Effect;
}

const indexes = new Map<System, ReadonlyMap<string, Entry>>();

export function entriesOf(system: System): ReadonlyMap<string, Entry> {
  if (!indexes.has(system)) {
    const entries = TABLES[system].flatMap((table) => Object.entries(table).flatMap((row) => expand(...row)));
    indexes.set(system, new Map(entries.map((entry) => [entry.name, entry])));
  }
  return indexes.get(system)!;
}

function expand(key: string, effect: Effect): Entry[] {
  const declaration = NAMES.test(key) ? key.replace(NAMES, 'f') : undefined;
  return (NAMES.exec(key)?.[0] ?? key).split('|').flatMap((name) =>
    declaration?.includes('TCHAR')
      ? [
          { name: `${name}A`, declaration: declaration.replaceAll('TCHAR', 'char'), effect },
          { name: `${name}W`, declaration: declaration.replaceAll('TCHAR', 'wchar_t'), effect },
        ]
      : { name, declaration, effect },
  );
}

/** The families that only sum up a library's code are left out for a function whose code is there to speak. */
export function findEntry(symbol: string, system: System, isImport: boolean): Entry | undefined {
  const named = findNamed(symbol, system);
  if (named) return named;
  const family = (isImport ? IMPORT_FAMILIES : FAMILIES).find(([pattern]) => pattern.test(symbol));
  return family && { name: symbol, effect: family[1], declaration: family[2] };
}

function findNamed(symbol: string, system: System, firstVariant = 0): Entry | undefined {
  const entry = entriesOf(system).get(symbol);
  if (entry) return entry;
  for (const [index, { pattern, declare, standard }] of VARIANTS.entries()) {
    const parts = index < firstVariant ? undefined : pattern.exec(symbol)?.slice(1);
    const plain = parts && findNamed(parts.join(''), standard ? 'sysv' : system, index + 1);
    if (!plain) continue;
    const declaration = declare ? plain.declaration && declare(plain.declaration) : plain.declaration;
    if (declaration || !declare) return { ...plain, declaration };
  }
  return undefined;
}

export function effectOfEntry({ declaration, effect }: Entry): Effect {
  return declaration ? withPrototype(effect, parsePrototype(declaration)) : effect;
}
