import type { Warn } from '../malformed.js';
import type { Range } from '../range-list.js';
import { DW_AT, DW_OP, DW_TAG } from './constants.js';
import { isTombstone, readRanges } from './ranges.js';
import { References } from './references.js';
import type { Entry, Unit } from './unit.js';
import { readEach } from './units.js';

/** A function, a detached part of one, or a variable, at its link-time address. */
export interface Definition extends Range {
  readonly name: string;
  readonly kind: 'function' | 'data';
}

const SCOPES = new Set<number>([DW_TAG.namespace, DW_TAG.class_type, DW_TAG.structure_type, DW_TAG.union_type]);

const MAX_SCOPE_LENGTH = 4096;

/** What the `wanted` ones of `units` define. A cold part gets its function's name with `.cold`, as in a symbol table. */
export function readDefinitions(units: readonly Unit[], wanted: readonly Unit[], warn: Warn): Definition[] {
  const reader = new DefinitionReader(units);
  readEach(wanted, warn, (unit) => reader.scan(unit));
  const definitions: Definition[] = [];
  readEach(reader.placed, warn, ({ entry, ranges }) => {
    const name = reader.nameOf(entry);
    if (!name) return;
    for (const [index, { address, size }] of ranges.entries()) {
      if (entry.abbreviation.tag === DW_TAG.variable) {
        definitions.push({ name, address, size: reader.sizeOfVariable(entry), kind: 'data' });
      } else definitions.push({ name: index === 0 ? name : `${name}.cold`, address, size, kind: 'function' });
    }
  });
  const split = wanted.some(({ root }) =>
    root.abbreviation.attributes.some(({ name }) => name === DW_AT.dwo_name || name === DW_AT.GNU_dwo_name),
  );
  if (split) warn('left out the names that are in .dwo files: split DWARF is not supported');
  if (reader.missedNames) warn('left out the names that are in a supplementary (dwz) file, which is not supported');
  return definitions;
}

class DefinitionReader extends References {
  readonly placed: { entry: Entry; ranges: Range[] }[] = [];
  /** Such as `outer::Inner::`, by the offset of an entry that is declared there. */
  private readonly scopes = new Map<number, string>();

  scan(unit: Unit): void {
    const scopeAt = [''];
    unit.walk(unit.root, (entry, depth) => {
      const { tag, hasChildren } = entry.abbreviation;
      const scope = scopeAt[depth] ?? '';
      if (hasChildren) scopeAt[depth + 1] = SCOPES.has(tag) ? innerScope(scope, entry) : '';
      if (tag !== DW_TAG.subprogram && tag !== DW_TAG.variable) return;
      if (scope && !unit.value(entry, DW_AT.linkage_name)) this.scopes.set(entry.offset, scope);
      const ranges = tag === DW_TAG.subprogram ? readRanges(entry) : staticLocation(entry);
      if (ranges.length > 0) this.placed.push({ entry, ranges });
    });
  }

  /** The mangled name if there is one. gcc gives none to what has internal linkage, which is named by its scope. */
  nameOf(definition: Entry): string | undefined {
    let plain: string | undefined;
    for (const entry of this.declarations(definition)) {
      const { unit } = entry;
      const linkage = unit.text(unit.value(entry, DW_AT.linkage_name) ?? unit.value(entry, DW_AT.MIPS_linkage_name));
      if (linkage) return linkage;
      const value = unit.value(entry, DW_AT.name);
      this.missedNames ||= value?.meaning === 'external';
      const name = unit.text(value);
      if (name) plain = (this.scopes.get(entry.offset) ?? '') + name;
    }
    return plain;
  }
}

function innerScope(outer: string, entry: Entry): string {
  const { unit, abbreviation } = entry;
  const unnamed = abbreviation.tag === DW_TAG.namespace ? '(anonymous namespace)' : '{unnamed type}';
  return outer.length > MAX_SCOPE_LENGTH ? outer : `${outer}${unit.text(unit.value(entry, DW_AT.name)) ?? unnamed}::`;
}

/** Where a variable is, if that is one fixed address. Longer expressions are for pieces, or thread-local storage. */
function staticLocation(entry: Entry): Range[] {
  const { unit } = entry;
  const location = unit.value(entry, DW_AT.location);
  if (location?.meaning !== 'block' || location.reader.offset === location.number) return [];
  const { reader, number: start } = location;
  const end = reader.offset;
  const operation = reader.seek(start).u8();
  const indexed = operation === DW_OP.addrx || operation === DW_OP.GNU_addr_index;
  if (!indexed && operation !== DW_OP.addr) return [];
  const address = indexed ? unit.indexedAddress(reader.uleb128()) : reader.address(unit.addressSize);
  // LLVM merges globals, and finds each by its distance from the first.
  const merged = reader.offset < end && reader.bytes[reader.offset] === DW_OP.plus_uconst;
  const distance = merged ? reader.seek(reader.offset + 1).uleb128() : 0;
  return reader.offset === end && !isTombstone(address) ? [{ address: address + distance, size: 0 }] : [];
}
