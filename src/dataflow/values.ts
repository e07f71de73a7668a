import type { BinaryOperator } from '../isa/ops.js';
import { applyBinary, toSigned } from './arithmetic.js';
import type { ImageView } from './image-view.js';

/** What is known about a register or a stack slot; `undefined` stands for nothing. */
export interface Value {
  /**
   * - `number`: `value` itself.
   * - `address`: `value` is an absolute address, derived from the program counter or from a relocation.
   * - `page`: the same, but only a step on the way to an address.
   * - `stack`: `value` bytes above the stack pointer at the function's entry.
   * - `indexed`: the absolute address `value` plus something unknown.
   * - `element`: read from an initialised table at `value`, at an unknown index.
   * - `import`: the address of the import whose first slot has the RVA `value`.
   * - `initial`: read from a variable that held the absolute address `value` when the program started.
   */
  readonly kind: 'number' | 'address' | 'page' | 'stack' | 'indexed' | 'element' | 'import' | 'initial';
  readonly value: number;
}

export type Known = Value | undefined;

/** Realigning the stack moves it by an unknown amount; this keeps the new frame's slots apart from the old. */
const REALIGNED_FRAME = 0x100000;

export function make(kind: Value['kind'], value: number | undefined): Known {
  return value === undefined ? undefined : { kind, value };
}

export function isExact(value: Known): value is Value & { kind: 'number' | 'address' | 'page' } {
  return value !== undefined && (value.kind === 'number' || value.kind === 'address' || value.kind === 'page');
}

export function same(a: Known, b: Known): boolean {
  return a === b || (a !== undefined && b !== undefined && a.kind === b.kind && a.value === b.value);
}

export function combine(operator: BinaryOperator, left: Known, right: Known, bits: number, view: ImageView): Known {
  if (operator === 'add') return add(left, right, bits, view);
  if (!left || !right || !isExact(right)) return undefined;
  const { kind, value } = left;
  if (kind === 'stack') {
    if (right.kind !== 'number') return undefined;
    if (operator === 'sub') return make('stack', value - toSigned(right.value, bits));
    return operator === 'and' && toSigned(right.value, bits) < 0 ? make('stack', value - REALIGNED_FRAME) : undefined;
  }
  if (!isExact(left)) return undefined;
  const keepsAddress = kind !== 'number' && right.kind === 'number' && ['sub', 'and', 'or'].includes(operator);
  return make(keepsAddress ? 'address' : 'number', applyBinary(operator, value, right.value, bits));
}

function add(left: Known, right: Known, bits: number, view: ImageView): Known {
  if (left?.kind === 'number' && right) return offsetBy(right, left, bits, view);
  if (right?.kind === 'number' && left) return offsetBy(left, right, bits, view);
  return indexed(left, view) ?? indexed(right, view);
}

function offsetBy(base: Value, offset: Value, bits: number, view: ImageView): Known {
  switch (base.kind) {
    case 'stack':
      return make('stack', base.value + toSigned(offset.value, bits));
    case 'number':
    case 'address':
    case 'indexed':
      return make(base.kind, applyBinary('add', base.value, offset.value, bits));
    case 'page':
      return make('address', applyBinary('add', base.value, offset.value, bits));
    default:
      return indexed(offset, view);
  }
}

function indexed(base: Known, view: ImageView): Known {
  if (!base) return undefined;
  if (base.kind === 'indexed') return base;
  const isAddress = base.kind === 'address' || (base.kind === 'number' && view.couldBePointer(base.value));
  return isAddress ? make('indexed', base.value) : undefined;
}

/**
 * Variables may lie among the code here, so only what is read relative to the program counter is a literal. A bare
 * image runs from RAM as often as not, unless it is a microcontroller's.
 */
function mixesVariablesWithCode(view: ImageView, address: number): boolean {
  const { kind, thumb, memory } = view.image;
  if (kind === 'firmware' && !thumb) return true;
  return memory.segmentAt(address)?.writable === true && view.sectionAt(address)?.role === 'code';
}

/** What a load of `bits` from a place outside the stack gives. */
export function loadFromImage(address: Value, bits: number, view: ImageView): Known {
  const site = address.value - view.origin;
  if (address.kind === 'indexed') {
    return view.isConstant(site) || view.pointerAt(site) !== undefined ? make('element', address.value) : undefined;
  }
  if (!isExact(address)) return undefined;
  const constant = view.isConstant(site) && (address.kind !== 'number' || !mixesVariablesWithCode(view, site));
  if (bits === view.isa.pointerSize * 8) {
    const imported = view.importAt(site);
    if (imported) return view.isConstant(site) ? make('import', imported.slots[0]!.address) : undefined;
    if (view.image.resolvedSlots.has(site)) return undefined;
    const target = constant ? view.image.pointers.get(site) : view.pointerAt(site);
    if (target !== undefined) return make(constant ? 'address' : 'initial', view.origin + target);
  }
  const value = constant ? view.image.memory.read(site, bits / 8) : undefined;
  return Number.isSafeInteger(value) ? make('number', value) : undefined;
}
