/** Microsoft's records for `throw`, `catch` and RTTI. Except on x86 they hold RVAs, which no relocation marks. */
import type { Rva } from '../../base/address.js';
import type { LinkedRecord, Section } from '../image.js';
import type { Memory } from '../memory.js';
import type { PeContext } from './context.js';
import { isFuncInfoMagic } from './unwind/func-info.js';

/** Each record's size, and the offsets of its RVAs. */
const LAYOUTS = {
  ThrowInfo: { size: 16, links: { pmfnUnwind: 4, pForwardCompat: 8, pCatchableTypeArray: 12 } },
  CatchableType: { size: 28, links: { pType: 4, copyFunction: 24 } },
  CompleteObjectLocator: { size: 24, links: { pTypeDescriptor: 12, pClassDescriptor: 16, pSelf: 20 } },
  ClassHierarchyDescriptor: { size: 16, links: { pBaseClassArray: 12 } },
  BaseClassDescriptor: { size: 28, links: { pTypeDescriptor: 0, pClassDescriptor: 24 } },
  FuncInfo: { size: 40, links: { dispUnwindMap: 8, dispTryBlockMap: 16, dispIPtoStateMap: 24, dispESTypeList: 32 } },
  UnwindMapEntry: { size: 8, links: { action: 4 } },
  TryBlockMapEntry: { size: 20, links: { dispHandlerArray: 16 } },
  HandlerType: { size: 20, links: { dispType: 4, dispOfHandler: 12 } },
  IpToStateMapEntry: { size: 8, links: { ip: 0 } },
} as const;

type Layout = keyof typeof LAYOUTS;

const COL_SIG_REV1 = 1;
const THROW_ATTRIBUTES = 0x1f;
const NUM_BASE_CLASSES_FIELD = 8;
/** No class has more bases. */
const MAX_CLASSES = 1024;
const RVA_SIZE = 4;
/** A type descriptor's name starts with a dot. */
const DOT = 0x2e;

/** By address. */
export function readTypeRecords(context: PeContext, memory: Memory): LinkedRecord[] {
  if (context.file.arch === 'x86') return [];
  const reader = new RecordReader(context, memory);
  for (const section of context.layout.sections.filter(mayHoldRecords)) {
    const { role, address, size } = section;
    const bytes = memory.bytesAt(address, size);
    const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let at = -address & 3; at + LAYOUTS.ThrowInfo.size <= bytes.length; at += RVA_SIZE) {
      const first = words.getUint32(at, true);
      if (role === 'data' && isFuncInfoMagic(first)) reader.tryFuncInfo(address + at);
      if (first > THROW_ATTRIBUTES || words.getUint32(at + 12, true) === 0) continue;
      if (first === COL_SIG_REV1) reader.tryLocator(address + at);
      reader.tryThrowInfo(address + at);
    }
  }
  return [...reader.records.values()].sort((a, b) => a.address - b.address);
}

/** Clang puts them among the unwind information. */
function mayHoldRecords(section: Section | undefined): boolean {
  return section?.role === 'data' || (section?.role === 'metadata' && /^\.[rx]data$/.test(section.name));
}

class RecordReader {
  readonly records = new Map<Rva, LinkedRecord>();
  /** Arrays that overlap could make the work quadratic. */
  private entriesLeft: number;

  constructor(
    private readonly context: PeContext,
    private readonly memory: Memory,
  ) {
    this.entriesLeft = memory.segments.reduce((sum, { bytes }) => sum + bytes.length, 0);
  }

  tryThrowInfo(address: Rva): void {
    const { pmfnUnwind, pForwardCompat, pCatchableTypeArray } = LAYOUTS.ThrowInfo.links;
    const isFunction = (rva: Rva) => rva === 0 || this.context.layout.isCode(rva);
    if (!isFunction(this.word(address + pForwardCompat)) || !isFunction(this.word(address + pmfnUnwind))) return;
    const array = this.word(address + pCatchableTypeArray);
    const types = this.classList(array + RVA_SIZE, this.word(array), LAYOUTS.CatchableType.links.pType);
    if (!types) return;
    this.add(address, 'ThrowInfo');
    this.addList(array, array + RVA_SIZE, types.length);
    for (const type of types) this.add(type, 'CatchableType');
  }

  tryFuncInfo(address: Rva): void {
    const { dispUnwindMap, dispTryBlockMap, dispIPtoStateMap } = LAYOUTS.FuncInfo.links;
    const tables = [dispUnwindMap, dispTryBlockMap, dispIPtoStateMap].map((field) => this.word(address + field));
    if (tables.some((table) => table !== 0 && !this.context.layout.sectionAt(table))) return;
    this.add(address, 'FuncInfo');
    this.addTable(address + dispUnwindMap, 'UnwindMapEntry');
    this.addTable(address + dispIPtoStateMap, 'IpToStateMapEntry');
    for (const entry of this.addTable(address + dispTryBlockMap, 'TryBlockMapEntry')) {
      this.addTable(entry + LAYOUTS.TryBlockMapEntry.links.dispHandlerArray, 'HandlerType');
    }
  }

  /** Adds the table whose RVA is at `field`, after its length, and returns where its entries are. */
  private addTable(field: Rva, name: Layout): Rva[] {
    const [count, address] = [this.word(field - RVA_SIZE), this.word(field)];
    const { size, links } = LAYOUTS[name];
    if (count === 0 || count > this.entriesLeft || !this.isData(address + (count - 1) * size)) return [];
    this.entriesLeft -= count;
    const entries = Array.from({ length: count }, (_, index) => address + index * size);
    this.keep(
      address,
      count * size,
      entries.flatMap((entry) => Object.values(links).map((offset) => entry + offset)),
    );
    return entries;
  }

  tryLocator(address: Rva): void {
    const { pTypeDescriptor, pClassDescriptor, pSelf } = LAYOUTS.CompleteObjectLocator.links;
    if (this.word(address + pSelf) !== address || !this.isType(this.word(address + pTypeDescriptor))) return;
    this.add(address, 'CompleteObjectLocator');
    const hierarchies = [this.word(address + pClassDescriptor)];
    for (const hierarchy of hierarchies) {
      if (this.records.has(hierarchy)) continue;
      const array = this.word(hierarchy + LAYOUTS.ClassHierarchyDescriptor.links.pBaseClassArray);
      const { links } = LAYOUTS.BaseClassDescriptor;
      const bases = this.classList(array, this.word(hierarchy + NUM_BASE_CLASSES_FIELD), links.pTypeDescriptor);
      if (!bases) continue;
      this.add(hierarchy, 'ClassHierarchyDescriptor');
      this.addList(array, array, bases.length);
      for (const base of bases) {
        this.add(base, 'BaseClassDescriptor');
        hierarchies.push(this.word(base + links.pClassDescriptor));
      }
    }
  }

  /** The records that an array lists, if each has a type descriptor at `field`. */
  private classList(array: Rva, count: number, field: number): Rva[] | undefined {
    if (count < 1 || count > MAX_CLASSES) return undefined;
    const found: Rva[] = [];
    while (found.length < count) {
      const record = this.word(array + found.length * RVA_SIZE);
      if (--this.entriesLeft < 0 || !this.isData(record) || !this.isType(this.word(record + field))) return undefined;
      found.push(record);
    }
    return found;
  }

  /** A type descriptor holds a pointer to a vtable, a null pointer and a name. */
  private isType(address: Rva): boolean {
    const { wordSize } = this.context.map;
    const hasName = this.memory.read(address + 2 * wordSize, 1) === DOT;
    return hasName && this.isData(address) && this.memory.read(address + wordSize, wordSize) === 0;
  }

  private isData(address: Rva): boolean {
    return address % RVA_SIZE === 0 && mayHoldRecords(this.context.layout.sectionAt(address));
  }

  private add(address: Rva, name: Layout): void {
    const { size, links } = LAYOUTS[name];
    const sites = Object.values(links).map((offset) => address + offset);
    this.keep(address, size, sites);
  }

  private addList(address: Rva, first: Rva, count: number): void {
    const sites = Array.from({ length: count }, (_, index) => first + index * RVA_SIZE);
    this.keep(address, first + count * RVA_SIZE - address, sites);
  }

  private keep(address: Rva, size: number, sites: readonly Rva[]): void {
    if (!this.isData(address)) return;
    const links = sites.map((site) => [site, this.word(site)] as const).filter(([, target]) => target !== 0);
    this.records.set(address, { address, size, links: new Map(links) });
  }

  private word(address: Rva): number {
    return this.memory.read(address, RVA_SIZE) ?? 0;
  }
}
