import type { Rva } from '../base/address.js';
import { type Entry, effectOfEntry, entriesOf, findEntry, type System } from './built-in.js';
import { withPrototype } from './declared.js';
import type { Effect } from './effect.js';
import { type Binary, libraryCodeIn } from './ownership.js';

export interface LibraryFunction {
  readonly address: Rva;
  readonly name: string;
  readonly symbol: string | null;
  readonly kind: 'code' | 'thunk' | 'import';
}

export interface ConfiguredEffect {
  /** A name, a symbol or an address. */
  readonly function: string | Rva;
  readonly effect: Effect;
}

const DYNAMIC_PROGRAM: Binary = { platform: 'sysv', libraries: ['libc.so'], symbols: [] };

/** These give a Windows program the POSIX functions of the names that Winsock and Microsoft's runtime also have. */
const POSIX_LAYERS = /^(cygwin1|msys-[\d.]+)\.dll$/i;

/** The built-in table and the user's additions, as they apply to the functions of one binary. */
export class Library {
  private readonly configured: ReadonlyMap<string | Rva, Effect>;
  private readonly systems: readonly System[];
  private readonly isLibraryCode: (name: string, address: Rva) => boolean;
  private readonly effects = new WeakMap<LibraryFunction, Effect | undefined>();
  private aliases: Map<Rva, string[]> | undefined;

  constructor(
    configured: readonly ConfiguredEffect[],
    private readonly binary: Binary = DYNAMIC_PROGRAM,
  ) {
    this.configured = new Map(configured.map((entry) => [entry.function, entry.effect]));
    this.systems = binary.libraries.some((name) => POSIX_LAYERS.test(name)) ? ['sysv', 'windows'] : [binary.platform];
    this.isLibraryCode = libraryCodeIn(binary);
  }

  /** Undefined for a function that only its code can speak for. The same object for the same function. */
  effectOf(described: LibraryFunction): Effect | undefined {
    if (!this.effects.has(described)) {
      const [given, entry] = [this.configuredFor(described), this.entryFor(described)];
      const builtIn = entry && effectOfEntry(entry);
      this.effects.set(described, given ? combine(given, builtIn) : builtIn);
    }
    return this.effects.get(described);
  }

  /** One name for all variants of a function of the table: `open` for `__open64_2`, and `CreateFile` for `CreateFileW`. */
  plainName(described: LibraryFunction): string | undefined {
    const name = this.entryFor(described)?.name;
    if (name === undefined) return this.configuredFor(described) && described.name;
    const stem = name.slice(0, -1);
    if (/[AW]$/.test(name) && ['A', 'W'].every((end) => entriesOf('windows').has(stem + end))) return stem;
    return /^__(\w+?)(?:64|_unlocked)?_(?:chk|2)$|^__(l?|f)x(stat)$/.exec(name)?.slice(1).join('') ?? name;
  }

  /** The user has said all that it does, in place of its code and of the table. */
  isReplaced(described: LibraryFunction): boolean {
    const given = this.configuredFor(described);
    return given !== undefined && !given.partial;
  }

  private configuredFor(described: LibraryFunction): Effect | undefined {
    if (this.configured.size === 0) return undefined;
    const { address, name } = described;
    // A C++ function may be given without its parameters, which may hold parentheses as its scope may.
    const shortNames = [...name.matchAll(/\(/g)].map(({ index }) => name.slice(0, index));
    return [address, name, ...this.symbolsOf(described), ...shortNames]
      .map((key) => this.configured.get(key))
      .find((effect) => effect !== undefined);
  }

  private entryFor(described: LibraryFunction): Entry | undefined {
    const isImport = described.kind === 'import';
    for (const symbol of this.symbolsOf(described)) {
      for (const system of this.systems) {
        const entry = findEntry(symbol, system, isImport);
        if (entry && (isImport || this.isLibraryCode(entry.name, described.address))) return entry;
      }
    }
    return undefined;
  }

  private symbolsOf({ address, symbol, kind }: LibraryFunction): string[] {
    if (symbol === null || kind === 'import') return symbol === null ? [] : [symbol];
    if (!this.aliases) {
      this.aliases = new Map();
      for (const { name, address: at } of this.binary.symbols)
        this.aliases.get(at)?.push(name) ?? this.aliases.set(at, [name]);
    }
    return [symbol, ...(this.aliases.get(address) ?? []).filter((alias) => alias !== symbol)];
  }
}

/** An entry that only describes a function adds to the table's. Any other keeps just the way that it is called. */
function combine(given: Effect, builtIn: Effect | undefined): Effect {
  const stated: Effect = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  const { prototype, format } = builtIn ?? {};
  const effect = given.partial
    ? { ...builtIn, ...stated, partial: builtIn ? builtIn.partial : given.partial }
    : { prototype, format, reads: [], writes: [], ...stated };
  return effect.prototype ? withPrototype(effect, effect.prototype) : effect;
}
