import { floorIndex } from '../../base/search.js';
import { DW_AT, DW_TAG } from './constants.js';
import type { Entry, Unit } from './unit.js';

const POINTERS = new Set<number>([DW_TAG.pointer_type, DW_TAG.reference_type, DW_TAG.rvalue_reference_type]);

/** References may form a loop in a damaged file. */
const MAX_CHAIN = 32;

/** Follows an entry to its declarations and its type, in whichever unit they are. */
export class References {
  /** A name lies in a supplementary file. */
  missedNames = false;
  private readonly starts: number[];

  constructor(private readonly units: readonly Unit[]) {
    this.starts = units.map(({ start }) => start);
  }

  /** 0 if it is not known. */
  sizeOfVariable(variable: Entry): number {
    const typed = this.declarations(variable).find((entry) => entry.unit.value(entry, DW_AT.type));
    let count = 1;
    let type = typed && this.follow(typed, DW_AT.type);
    for (let step = 0; type && step < MAX_CHAIN; step++, type = this.follow(type, DW_AT.type)) {
      const { unit, abbreviation } = type;
      if (abbreviation.tag === DW_TAG.ptr_to_member_type) {
        const isMethod = this.follow(type, DW_AT.type)?.abbreviation.tag === DW_TAG.subroutine_type;
        return Math.max(0, count * unit.addressSize * (isMethod ? 2 : 1));
      }
      const size = POINTERS.has(abbreviation.tag) ? unit.addressSize : unit.constant(type, DW_AT.byte_size);
      if (size !== undefined) return Math.max(0, count * size);
      if (abbreviation.tag === DW_TAG.array_type) count *= elementCount(type);
    }
    return 0;
  }

  /** An entry, then those that it completes. */
  declarations(definition: Entry): Entry[] {
    const chain: Entry[] = [];
    for (let entry: Entry | undefined = definition; entry && chain.length < MAX_CHAIN; ) {
      chain.push(entry);
      entry = this.follow(entry, DW_AT.abstract_origin) ?? this.follow(entry, DW_AT.specification);
    }
    return chain;
  }

  follow(entry: Entry, attribute: number): Entry | undefined {
    const { unit } = entry;
    const value = unit.value(entry, attribute);
    if (value?.meaning === 'unit_reference') return unit.entryAt(unit.start + value.number);
    if (value?.meaning === 'reference') return this.units[floorIndex(this.starts, value.number)]?.entryAt(value.number);
    this.missedNames ||= value !== undefined && attribute !== DW_AT.type;
    return undefined;
  }
}

function elementCount(array: Entry): number {
  const { unit } = array;
  let count = 1;
  unit.walk(array, (entry) => {
    unit.sections.spend(1);
    if (entry.abbreviation.tag !== DW_TAG.subrange_type) return;
    const [lower = 0, upper = -1] = [DW_AT.lower_bound, DW_AT.upper_bound].map((bound) => unit.constant(entry, bound));
    count *= unit.constant(entry, DW_AT.count) ?? upper - lower + 1;
  });
  return count;
}
