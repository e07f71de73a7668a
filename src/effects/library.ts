import type { Rva } from '../base/address.js';
import { withPrototype } from './declared.js';
import type { Effect } from './effect.js';
import { libraryEffect } from './effects.js';
import { parsePrototype } from './parse-prototype.js';
import { STDIO } from './tables/stdio.js';
import { STRINGS } from './tables/strings.js';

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

const NAMES = /[\w|]+(?=\()/;

/** The built-in table and the user's additions, as they apply to the functions of one binary. */
export class Library {
  private readonly configured: ReadonlyMap<string | Rva, Effect>;
  private readonly declared = new Map<string, Effect>();

  /** With `holdsRuntime`, the binary is the C library or is linked with it statically. */
  constructor(
    configured: readonly ConfiguredEffect[],
    private readonly binary: { readonly holdsRuntime: boolean } = { holdsRuntime: false },
  ) {
    this.configured = new Map(configured.map((entry) => [entry.function, entry.effect]));
    for (const [key, effect] of [STRINGS, STDIO].flatMap((table) => Object.entries(table)))
      for (const name of NAMES.exec(key)![0].split('|'))
        this.declared.set(name, withPrototype(effect, parsePrototype(key.replace(NAMES, name))));
  }

  effectOf({ address, name, symbol, kind }: LibraryFunction): Effect | undefined {
    const given = this.configured.get(address) ?? this.configured.get(name) ?? this.configured.get(symbol ?? name);
    if (given || symbol === null || (kind === 'code' && !this.binary.holdsRuntime)) return given;
    return this.declared.get(symbol) ?? libraryEffect(symbol, kind !== 'code');
  }
}
