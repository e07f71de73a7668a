/** C++ run-time type information, as the Itanium ABI lays it out. */
import type { Rva } from '../base/address.js';
import { readString } from '../base/read-string.js';
import { demangle } from '../load/demangle.js';
import { toSigned } from './arithmetic.js';
import type { ImageView } from './image-view.js';

export interface ClassInfo {
  /** Demangled. */
  readonly name: string;
  /** Empty too for a class whose record is in a library. */
  readonly bases: readonly Base[];
}

export interface Base {
  readonly type: ClassInfo;
  /** For a virtual base, where in the vtable its offset is. */
  readonly offset: number;
  readonly virtual: boolean;
}

export interface Vtable {
  readonly type: ClassInfo;
  /** From the part of the object that points at this table to the start of the whole. */
  readonly offsetToTop: number;
  /** Its methods are in a library. */
  readonly foreign: boolean;
}

const MAX_DEPTH = 32;
const MAX_BASES = 64;
const BASE_IS_VIRTUAL = 1;
const BASE_OFFSET_SHIFT = 8;

function typeNamed(mangled: string): string {
  return demangle(`_ZTS${mangled.replace(/^\*/, '')}`).replace(/^typeinfo name for /, '');
}

const foreignClass = (symbol: string): ClassInfo => ({ name: typeNamed(symbol.slice('_ZTV'.length)), bases: [] });

/** All that its symbol says of a vtable that a library defines. */
export function foreignVtable(symbol: string): Vtable | undefined {
  return symbol.startsWith('_ZTV') ? { type: foreignClass(symbol), offsetToTop: 0, foreign: true } : undefined;
}

/** All that its symbol says of a class's record that a library defines. */
export function foreignRecord(symbol: string): ClassInfo | undefined {
  return symbol.startsWith('_ZTI') ? foreignClass(symbol) : undefined;
}

/** Reads the vtables and the records of classes in one image, each once. */
export class RttiReader {
  private readonly vtables = new Map<Rva, Vtable | undefined>();
  private readonly classes = new Map<Rva, ClassInfo | undefined>();

  constructor(
    private readonly view: ImageView,
    /** The symbol of the variable that an address lies in. */
    private readonly symbolAt: (address: Rva) => string | undefined,
  ) {}

  /** `address` is what an object's first word points at: the first method's slot, not the start of the table. */
  vtableAt(address: Rva): Vtable | undefined {
    if (!this.vtables.has(address)) this.vtables.set(address, this.readVtable(address));
    return this.vtables.get(address);
  }

  classAt(record: Rva): ClassInfo | undefined {
    return this.readClass(record, 0);
  }

  private readVtable(address: Rva): Vtable | undefined {
    const { view } = this;
    const word = view.isa.pointerSize;
    const type = view.pointerAt(address - 2 * word) === undefined ? this.classAtSlot(address - word, 0) : undefined;
    const offsetToTop = toSigned(view.image.memory.read(address - 2 * word, word) ?? 1, word * 8);
    if (type && Math.abs(offsetToTop) < 2 ** 24) return { type, offsetToTop, foreign: false };
    const symbol = this.symbolAt(address - 1);
    return symbol && !view.isConstant(address) ? foreignVtable(symbol) : undefined;
  }

  private classAtSlot(slot: Rva, depth: number): ClassInfo | undefined {
    const imported = this.view.importAt(slot)?.name;
    if (imported) return foreignRecord(imported);
    const record = this.view.pointerAt(slot);
    return record === undefined || depth > MAX_DEPTH ? undefined : this.readClass(record, depth);
  }

  private readClass(record: Rva, depth: number): ClassInfo | undefined {
    const { classes } = this;
    if (classes.has(record)) return classes.get(record);
    classes.set(record, undefined);
    const { view } = this;
    const text = view.pointerAt(record + view.isa.pointerSize);
    const mangled = text === undefined ? undefined : readString(view.image.memory.bytesAt(text))?.text;
    const symbol = this.symbolAt(record);
    if (mangled && /^\*?(\d+\w|N|S|Z)/.test(mangled))
      classes.set(record, { name: typeNamed(mangled), bases: this.readBases(record, depth) });
    else if (symbol) classes.set(record, foreignRecord(symbol));
    return classes.get(record);
  }

  /** A record with one plain base points at it; one with several has flags, a count and a list. */
  private readBases(record: Rva, depth: number): Base[] {
    const { isa, image } = this.view;
    const word = isa.pointerSize;
    const single = this.classAtSlot(record + 2 * word, depth + 1);
    const kind = this.view.importAt(record)?.name ?? this.symbolAt(this.view.pointerAt(record) ?? -1) ?? '';
    if (kind.includes('17__class_type_info')) return [];
    if (single) return [{ type: single, offset: 0, virtual: false }];
    const count = image.memory.read(record + 2 * word + 4, 4) ?? 0;
    const bases: Base[] = [];
    for (let index = 0; index < count && count <= MAX_BASES; index++) {
      const entry = record + 2 * word + 8 + index * 2 * word;
      const type = this.classAtSlot(entry, depth + 1);
      const flags = toSigned(image.memory.read(entry + word, 4) ?? 0, 32);
      if (type) bases.push({ type, offset: flags >> BASE_OFFSET_SHIFT, virtual: (flags & BASE_IS_VIRTUAL) !== 0 });
    }
    return bases;
  }
}

export function derivesFrom(type: ClassInfo, matches: (name: string) => boolean): boolean {
  return type.bases.some((base) => matches(base.type.name) || derivesFrom(base.type, matches));
}
