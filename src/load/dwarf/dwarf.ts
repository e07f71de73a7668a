import type { Rva } from '../../base/address.js';
import { floorIndex } from '../../base/search.js';
import { addSymbols } from '../add-symbols.js';
import type { Image, ImageSymbol, SourceLine } from '../image.js';
import { tolerate, type Warn } from '../malformed.js';
import { endOf, indexOfRange, type Range, RangeList } from '../range-list.js';
import { looksLikeThumb } from '../thumb.js';
import { fitsCodeAtZero } from './address-zero.js';
import { DW_AT, DW_TAG } from './constants.js';
import { type Definition, readDefinitions } from './definitions.js';
import { Frames } from './frames.js';
import { LineTable } from './line-table.js';
import { readRanges } from './ranges.js';
import { DebugSections, type SectionSources } from './sections.js';
import type { Unit } from './unit.js';
import { readEach, readUnits } from './units.js';

interface DwarfSource {
  readonly sections: SectionSources;
  /** The address that the debug information gives to RVA 0. */
  readonly origin: number;
  /** The symbol table has static functions or variables, so it has not been stripped. */
  readonly hasLocalSymbols: boolean;
}

/** Gives an image of any format source lines, frames, and the names that its symbols lack. Reads no more than that takes. */
export function withDwarf(image: Image, source: DwarfSource, warn: Warn): Image {
  const { sections, origin, hasLocalSymbols } = source;
  if (!sections.has('info')) return image;
  const contents = new DebugSections(sections);
  const dwarf = new Dwarf(contents, fitsCodeAtZero(image, origin), warn);
  const wanted = hasLocalSymbols
    ? [...new Set(unnamedCode(image).flatMap((address) => dwarf.unitAt(origin + address) ?? []))]
    : dwarf.units;
  const definitions = wanted.length > 0 ? readDefinitions(dwarf.units, wanted, warn) : [];
  const symbols = definitions.flatMap((definition) => toSymbol(image, definition, origin) ?? []);
  let frames: Frames | undefined;
  return {
    ...image,
    symbols: addSymbols(image.symbols, symbols),
    sourceAt: (at) => dwarf.sourceAt(origin + at),
    frameAt(at) {
      frames ??= new Frames(image, origin, dwarf.units, contents, warn);
      const unit = dwarf.unitAt(origin + at);
      return unit && frames.at(at, unit);
    },
  };
}

class Dwarf {
  private allUnits: Unit[] | undefined;
  private coverage: (Range & { unit: Unit })[] | undefined;
  private atZero: (Range & { unit: Unit }) | undefined;
  private readonly lineTables = new Map<Unit, LineTable | undefined>();

  constructor(
    private readonly sections: DebugSections,
    private readonly fitsAtZero: (size: number) => boolean,
    private readonly warn: Warn,
  ) {}

  get units(): Unit[] {
    this.allUnits ??= readUnits(this.sections, this.warn);
    return this.allUnits;
  }

  unitAt(address: number): Unit | undefined {
    this.coverage ??= this.readCoverage();
    return this.coverage[indexOfRange(this.coverage, address)]?.unit;
  }

  sourceAt(address: number): SourceLine | undefined {
    const unit = this.unitAt(address);
    return unit && this.lineTable(unit)?.at(address);
  }

  private lineTable(unit: Unit): LineTable | undefined {
    if (!this.lineTables.has(unit)) {
      const read = () => {
        const offset = unit.constant(unit.root, DW_AT.stmt_list);
        const sizeAtZero = this.atZero?.unit === unit ? this.atZero.size : undefined;
        return offset === undefined ? undefined : new LineTable(unit, offset, sizeAtZero);
      };
      this.lineTables.set(unit, tolerate(this.warn, 'left out the source lines of a unit', read));
    }
    return this.lineTables.get(unit);
  }

  /** From the units' own ranges: clang writes no `.debug_aranges`. */
  private readCoverage(): (Range & { unit: Unit })[] {
    const all: (Range & { unit: Unit })[] = [];
    readEach(this.units, this.warn, (unit) => {
      if (unit.root.abbreviation.tag !== DW_TAG.compile_unit && unit.root.abbreviation.tag !== DW_TAG.skeleton_unit)
        return;
      const listed = readRanges(unit.root, this.fitsAtZero);
      // DWARF 2 has no way to say where a unit with several sections is.
      const ranges = listed.length === 0 && unit.version === 2 ? this.lineTable(unit)?.ranges : listed;
      for (const range of ranges ?? []) all.push({ ...range, unit });
    });
    // Of several that fit at 0, nothing tells which the linker kept.
    const claims = all.filter(({ address }) => address === 0);
    this.atZero = claims.length === 1 ? claims[0] : undefined;
    const kept = all.filter((range) => range.address !== 0 || range === this.atZero);
    const list = new RangeList<(typeof all)[number]>(({ unit }, address, end) => ({
      unit,
      address,
      size: end - address,
    }));
    // Several units may claim an inline function. The linker keeps the first one's copy, so that is added last.
    for (const range of kept.sort((a, b) => a.address - b.address || b.unit.start - a.unit.start)) list.add(range);
    return list.items;
  }
}

/** The starts of the functions that unwind data knows and no symbol names. */
function unnamedCode({ symbols, unwind, sections }: Image): Rva[] {
  const named = symbols.map(({ address }) => address);
  const unnamed = unwind.filter(({ start, end, fragment }) => {
    const isFunction = !fragment && sections[indexOfRange(sections, start)]?.role === 'code';
    return isFunction && (named[floorIndex(named, end - 1)] ?? -1) < start;
  });
  return unnamed.map(({ start }) => start);
}

function toSymbol({ memory, arch }: Image, definition: Definition, origin: number): ImageSymbol | undefined {
  const address = definition.address - origin;
  const segment = memory.segmentAt(address);
  if (!segment || (definition.kind === 'function' && !segment.executable)) return undefined;
  const size = memory.segmentAt(endOf({ address, size: definition.size }) - 1) ? definition.size : 0;
  const symbol = { ...definition, address, size, exported: false };
  if (arch !== 'arm' || definition.kind === 'data') return symbol;
  // DWARF does not say which instruction set a function is in, except that assemblers leave the Thumb bit in.
  return { ...symbol, address: address - (address % 2), thumb: looksLikeThumb(memory, address, size) };
}
