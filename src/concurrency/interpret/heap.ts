import { gcd } from '../../base/gcd.js';
import { mostDerived } from '../classes.js';
import { extentOf } from '../extent.js';
import { type Cell, MemoryObject, NULLABLE, OPEN, OWN, Pointers, type Ref } from '../objects.js';
import type { Procedure } from '../procedure.js';
import type { Unit } from '../unit.js';
import { ANYWHERE, joinPointers, pointerTo, type Value, withFlags } from '../values.js';

/** The most words of a table that are looked at when its index is unknown. */
const MAX_TABLE_WORDS = 4096;
const ZERO = new Pointers([], NULLABLE);

/** The memory that threads share: everything that any code stores anywhere, without regard to order. */
export class Heap {
  readonly opaque = pointerTo(new MemoryObject({ kind: 'opaque' }), 0, NULLABLE);
  round = 0;
  /** Accesses are noted only in this one: the rounds before it are for learning where pointers go. */
  isLastRound = false;
  /** Something has been learnt that code which ran earlier in this round did not see. */
  changed = false;
  private unknownCells = 0;
  private unknownCellsBefore = 0;
  private readonly imported = new Map<string, MemoryObject>();
  private readonly tables = new Map<string, Pointers | undefined>();

  constructor(
    private readonly units: readonly Unit[],
    readonly wordSize: number,
  ) {}

  addressOf({ unit, info }: Procedure): Pointers {
    return pointerTo(this.units[unit.index]!.memory, info.address);
  }

  startRound(isLast: boolean): void {
    this.isLastRound = isLast;
    this.round++;
    this.changed = false;
    [this.unknownCellsBefore, this.unknownCells] = [this.unknownCells, 0];
  }

  /** Unknown values are forgotten after a round, since many are only unknown for want of what that round learnt. */
  get isSettled(): boolean {
    return !this.changed && this.unknownCells === this.unknownCellsBefore;
  }

  store(ref: Ref, value: Value, size: number, foreign = false): void {
    // Text and small numbers in an array never overwrite a pointer.
    if (ref.stride > 0 && size < this.wordSize) return;
    const cell = this.cellAt(ref);
    if (foreign && !cell.foreign) this.changed = cell.foreign = true;
    if (value instanceof Pointers && size === this.wordSize) {
      const incoming =
        value.refs === ANYWHERE.refs ? ANYWHERE : new Pointers(value.refs, (value.flags & ~(OWN | OPEN)) | NULLABLE);
      const joined = cell.pointers ? mostDerived(cell.pointers, joinPointers(cell.pointers, incoming)) : incoming;
      this.changed ||= joined !== cell.pointers;
      cell.pointers = joined;
      if (!(value.flags & OPEN)) return;
    } else if (typeof value === 'number') {
      const number = cell.number === undefined || cell.number === value ? value : null;
      this.changed ||= number !== cell.number && (number === 0 || cell.number === 0);
      cell.number = number;
      return;
    }
    if (cell.unknownIn < this.round) this.unknownCells++;
    cell.unknownIn = this.round;
  }

  load(ref: Ref, size: number): Value {
    const { origin } = ref.object;
    if (origin.kind === 'opaque') return size === this.wordSize ? this.opaque : undefined;
    if (origin.kind === 'imported') return this.fromLibrary(origin.symbol, size);
    let found: Pointers | undefined;
    if (origin.kind === 'image') {
      const unit = this.units[origin.unit.index]!;
      if (unit.view.isConstant(ref.offset)) return this.initial(unit, ref, size, true);
      const initial = size === this.wordSize ? this.initial(unit, ref, size, false) : undefined;
      if (initial instanceof Pointers) found = withFlags(initial, NULLABLE);
    }
    if (size !== this.wordSize) return undefined;
    let [isZero, isOther] = [false, false];
    for (const cell of this.cellsAt(ref)) {
      if (cell.pointers) found = found ? mostDerived(found, joinPointers(found, cell.pointers)) : cell.pointers;
      isZero ||= cell.number === 0;
      isOther ||= cell.unknownIn >= this.round - 1 || (cell.number !== undefined && cell.number !== 0);
    }
    if (found && (found.refs.length > 0 || found === ANYWHERE || !isOther))
      return isOther ? withFlags(found, OPEN) : found;
    return isZero && !isOther && origin.kind !== 'image' ? ZERO : undefined;
  }

  /** The cells that a load through `ref` may read. */
  cellsAt(ref: Ref): Cell[] {
    const { cells, stridedCells } = ref.object;
    const exact = ref.stride === 0 ? cells?.get(ref.offset) : undefined;
    if (ref.stride === 0 && !stridedCells) return exact ? [exact] : [];
    const [low, high] = extentOf(ref, this.wordSize);
    const found = exact ? [exact] : [];
    if (ref.stride > 0 && cells) {
      const step = Math.max(ref.stride, this.wordSize);
      const few = (high - low) / step < cells.size && ref.stride >= this.wordSize;
      const first = ref.offset - Math.floor((ref.offset - low) / step) * step;
      if (few) for (let at = first; at < high; at += step) found.push(...(cells.has(at) ? [cells.get(at)!] : []));
      else
        for (const [at, cell] of cells)
          if (at >= low && at < high && (at - ref.offset) % ref.stride === 0) found.push(cell);
    }
    for (const cell of stridedCells ?? []) {
      if ((cell.offset - ref.offset) % gcd(cell.stride, ref.stride) !== 0) continue;
      const [start, end] = extentOf({ object: ref.object, offset: cell.offset, stride: cell.stride }, this.wordSize);
      if (start < high && low < end) found.push(cell);
    }
    return found;
  }

  private cellAt({ object, offset, stride }: Ref): Cell {
    const known =
      stride === 0
        ? object.cells?.get(offset)
        : object.stridedCells?.find((cell) => cell.offset === offset && cell.stride === stride);
    if (known) return known;
    const cell: Cell = { offset, stride, pointers: undefined, number: undefined, unknownIn: -1, foreign: false };
    if (stride === 0) object.cells = (object.cells ?? new Map()).set(offset, cell);
    else object.stridedCells = [...(object.stridedCells ?? []), cell];
    return cell;
  }

  /** What the loader put there. */
  private initial(unit: Unit, ref: Ref, size: number, isConstant: boolean): Value {
    if (ref.stride > 0) return size === this.wordSize && ref.stride % size === 0 ? this.table(unit, ref) : undefined;
    const pointer = size === this.wordSize ? this.initialPointer(unit, ref.offset) : undefined;
    if (pointer || !isConstant || unit.view.image.resolvedSlots.has(ref.offset)) return pointer;
    const { memory } = unit.view.image;
    const value = memory.read(ref.offset, size);
    if (value === undefined || Number.isSafeInteger(value)) return value;
    return (BigInt(memory.read(ref.offset + 4, 4)!) << 32n) | BigInt(memory.read(ref.offset, 4)!);
  }

  private initialPointer(unit: Unit, site: number): Pointers | undefined {
    const imported = unit.view.importAt(site);
    if (imported) {
      const addend = imported.slots.find(({ address }) => address === site)!.addend;
      const procedure = unit.importNamed(imported.name);
      return procedure ? this.addressOf(procedure) : this.variableNamed(imported.name, addend);
    }
    const target = unit.view.pointerAt(site);
    if (target !== undefined)
      return (unit.index > 0 && this.copyInProgram(unit, site, target)) || pointerTo(unit.memory, target);
    // A copy of a library's variable is filled when the program is loaded.
    const symbol = unit.view.isConstant(site) ? undefined : unit.dataAt(site)?.symbol;
    const value =
      symbol &&
      LIBRARY_OWNED.test(symbol) &&
      unit.view.image.memory.read(site, this.wordSize) === 0 &&
      this.fromLibrary(symbol, this.wordSize);
    return value instanceof Pointers ? value : undefined;
  }

  /** A library reaches its exported variables through slots, so that the program's copy of one can take its place. */
  private copyInProgram(unit: Unit, site: number, target: number): Pointers | undefined {
    const item = unit.view.sectionAt(site)?.role === 'slots' ? unit.dataAt(target) : undefined;
    const copy = item?.symbol ? this.units[0]!.variableNamed(item.symbol) : undefined;
    return copy && pointerTo(this.units[0]!.memory, copy.address + target - item!.address);
  }

  private variableNamed(symbol: string, addend: number): Pointers {
    for (const unit of this.units) {
      const item = unit.variableNamed(symbol);
      if (item) return pointerTo(unit.memory, item.address + addend);
    }
    const object = this.imported.get(symbol) ?? new MemoryObject({ kind: 'imported', symbol });
    this.imported.set(symbol, object);
    return pointerTo(object, addend, NULLABLE);
  }

  private fromLibrary(symbol: string, size: number): Value {
    if (size !== this.wordSize || !LIBRARY_OWNED.test(symbol)) return undefined;
    if (symbol.endsWith('SC_ZERO_TIMEE')) return this.time(0);
    // The simulation context is there by the time that any model asks for it.
    return symbol.endsWith('sc_curr_simcontextE') ? new Pointers(this.opaque.refs) : this.opaque;
  }

  time(picoseconds: number): Pointers {
    const key = `${picoseconds} ps`;
    const object = this.imported.get(key) ?? new MemoryObject({ kind: 'time', picoseconds });
    this.imported.set(key, object);
    return pointerTo(object, 0, NULLABLE);
  }

  /** A lock or an event that is known only by its name. */
  named(name: string): Pointers {
    const object = this.imported.get(` ${name}`) ?? new MemoryObject({ kind: 'named', name });
    this.imported.set(` ${name}`, object);
    return pointerTo(object);
  }

  private table(unit: Unit, ref: Ref): Pointers | undefined {
    const key = `${unit.index}:${ref.offset}*${ref.stride}`;
    if (this.tables.has(key)) return this.tables.get(key);
    const [low, high] = extentOf(ref, this.wordSize);
    let found: Pointers | undefined;
    const first = ref.offset - Math.floor((ref.offset - low) / ref.stride) * ref.stride;
    for (let site = first, count = 0; site < high && count < MAX_TABLE_WORDS; site += ref.stride, count++) {
      const pointer = this.initialPointer(unit, site);
      if (pointer) found = found ? joinPointers(found, pointer) : withFlags(pointer, NULLABLE);
    }
    this.tables.set(key, found);
    return found;
  }
}

/** Variables that a runtime library manages: streams, virtual tables and SystemC's kernel. */
export const LIBRARY_OWNED = /^(std(in|out|err)$|_ZSt4c(out|err|log)$|_ZT[VTI]|_ZN7sc_core|_ZN5sc_dt|_ZN3tlm)/;
