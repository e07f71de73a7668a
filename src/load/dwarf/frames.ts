import type { Rva } from '../../base/address.js';
import type { FrameInfo, Image } from '../image.js';
import type { Warn } from '../malformed.js';
import { FrameRegisters } from '../unwind/frame-registers.js';
import { AFTER_CALL } from '../unwind/frame-state.js';
import { DW_AT, DW_TAG } from './constants.js';
import { frameBaseOf, type Place, placeOf, readLocation } from './locations.js';
import { readRanges } from './ranges.js';
import { References } from './references.js';
import type { DebugSections } from './sections.js';
import type { Entry, Unit } from './unit.js';
import { readEach } from './units.js';

type Variable = FrameInfo['variables'][number];

/** What lies in these has the function's own frame. A nested function or a local class's method has another. */
const SAME_FRAME = new Set<number>([DW_TAG.lexical_block, DW_TAG.inlined_subroutine, DW_TAG.GNU_formal_parameter_pack]);

/** Reads the parameters and the stack variables of one function at a time. */
export class Frames {
  private readonly references: References;
  private readonly registers: FrameRegisters;
  private readonly functions = new Map<Unit, Map<Rva, Entry>>();
  private readonly known = new Map<Rva, FrameInfo | undefined>();

  constructor(
    private readonly image: Image,
    private readonly origin: number,
    units: readonly Unit[],
    sections: DebugSections,
    private readonly warn: Warn,
  ) {
    this.references = new References(units);
    const debugFrame = () => (sections.has('frame') ? { reader: sections.reader('frame'), origin } : undefined);
    this.registers = new FrameRegisters(image, debugFrame);
  }

  at(address: Rva, unit: Unit): FrameInfo | undefined {
    if (!this.known.has(address)) {
      this.known.set(address, undefined);
      const found = this.functionsOf(unit).get(address);
      readEach(found ? [found] : [], this.warn, (entry) =>
        this.known.set(address, { ...this.signatureOf(entry), variables: this.variablesOf(entry, address) }),
      );
    }
    return this.known.get(address);
  }

  private functionsOf(unit: Unit): ReadonlyMap<Rva, Entry> {
    const known = this.functions.get(unit);
    if (known) return known;
    const found = new Map<Rva, Entry>();
    this.functions.set(unit, found);
    readEach([unit], this.warn, () =>
      unit.walk(unit.root, (entry) => {
        const [first] = entry.abbreviation.tag === DW_TAG.subprogram ? readRanges(entry) : [];
        if (!first) return;
        const address = first.address - this.origin;
        // Assemblers leave the Thumb bit in.
        const start = this.image.arch === 'arm' ? address - (address % 2) : address;
        if (!found.has(start)) found.set(start, entry);
      }),
    );
    return found;
  }

  /** An instance of an inline function may lack some of the parameters, or have them in another order. */
  private signatureOf(instance: Entry): Omit<FrameInfo, 'variables'> {
    const chain = this.references.declarations(instance);
    const declared = chain.find((entry) => !entry.unit.value(entry, DW_AT.abstract_origin)) ?? instance;
    const members = membersOf(declared, (tag) => tag === DW_TAG.GNU_formal_parameter_pack);
    const tagged = (tag: number) => members.filter(({ abbreviation }) => abbreviation.tag === tag);
    return {
      parameters: tagged(DW_TAG.formal_parameter).map((entry) => this.nameOf(entry) ?? ''),
      variadic: tagged(DW_TAG.unspecified_parameters).length > 0,
    };
  }

  private variablesOf(instance: Entry, address: Rva): Variable[] {
    const offsetOf = this.locator(instance, address);
    const housed: Variable[] = [];
    const visiting: Variable[] = [];
    for (const entry of membersOf(instance, (tag) => SAME_FRAME.has(tag))) {
      const { tag } = entry.abbreviation;
      const isVariable = tag === DW_TAG.variable || tag === DW_TAG.formal_parameter;
      const location = isVariable ? readLocation(entry, DW_AT.location) : undefined;
      const offsets = new Set(location?.expressions.flatMap((expression) => offsetOf(placeOf(expression)) ?? []));
      const name = offsets.size === 1 ? this.nameOf(entry) : undefined;
      const size = name ? this.references.sizeOfVariable(entry) : 0;
      if (name && size > 0) (location!.isList ? visiting : housed).push({ name, offset: [...offsets][0]!, size });
    }
    // A list also names any other variable that happens to hold the same value for a while.
    const own = visiting.filter(
      (a) => !housed.some((b) => a.offset < b.offset + b.size && b.offset < a.offset + a.size),
    );
    const distinct = new Map([...housed, ...own].map((each) => [`${each.offset} ${each.size} ${each.name}`, each]));
    return [...distinct.values()].sort((a, b) => a.offset - b.offset);
  }

  /** Gives a place in one function as an offset from the stack pointer at its entry. */
  private locator(instance: Entry, address: Rva): (place: Place | undefined) => number | undefined {
    const { cfaRegister: stackPointer, cfaOffset } = AFTER_CALL[this.image.arch];
    const location = readLocation(instance, DW_AT.frame_base);
    const base = location?.expressions[0] && frameBaseOf(location.expressions[0]);
    const register = typeof base?.from === 'number' && !location?.isList ? base.from : undefined;
    const originOf = (from: Place['from']): number | undefined => {
      if (from === 'cfa') return cfaOffset;
      if (from !== 'frame') return this.registers.offsetOf(address, from, register);
      if (!base || base.from === 'frame') return undefined;
      // A list follows one address through the prologue, and starts at the entry.
      if (location.isList) return base.from === stackPointer ? base.offset : undefined;
      return offsetOf(base);
    };
    const offsetOf = (place: Place | undefined) => {
      const origin = place && originOf(place.from);
      return origin === undefined ? undefined : origin + place!.offset;
    };
    return offsetOf;
  }

  private nameOf(variable: Entry): string | undefined {
    const names = this.references
      .declarations(variable)
      .map((entry) => entry.unit.text(entry.unit.value(entry, DW_AT.name)));
    return names.find((name) => name);
  }
}

/** The children of `parent`, and theirs wherever `enters` says so. */
function membersOf(parent: Entry, enters: (tag: number) => boolean): Entry[] {
  const members: Entry[] = [];
  const isEntered = [true];
  parent.unit.walk(parent, (entry, depth) => {
    parent.unit.sections.spend(1);
    if (depth === 0) return;
    if (isEntered[depth - 1]) members.push(entry);
    isEntered[depth] = isEntered[depth - 1]! && enters(entry.abbreviation.tag);
  });
  return members;
}
