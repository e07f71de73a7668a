import type { Rva } from '../../base/address.js';
import { extractBits, fromBig, toSigned, wrap } from '../../dataflow/arithmetic.js';
import type { ImageView } from '../../dataflow/image-view.js';
import type { Shape } from '../../isa/isa.js';
import { registersIn } from '../../isa/operands.js';
import type { Expr, Op, Register } from '../../isa/ops.js';
import type { ThreadLocals } from './thread-locals.js';
import { combine, isNumber, REFERENCE, type ThreadValue, type Tracked, tracked } from './thread-values.js';

/** Hears what instructions do with the addresses of thread-local variables. */
export interface ThreadObserver {
  accessed(site: Rva, address: ThreadValue, bytes: number): void;
  /** `address.origin` is that of the address which it was computed from. */
  computed(site: Rva, address: ThreadValue): void;
  /** It is stored or copied, so it is more than a step on the way. */
  escaped(address: ThreadValue): void;
  /** The instruction reads a part of a descriptor. */
  consulted(site: Rva): void;
}

/** Where the thread environment block has the array of blocks, by the size of a pointer. */
const TLS_POINTER_FIELD = { 4: 0x2c, 8: 0x58 };
/** A library's block is at no known distance from the thread pointer. This one keeps the two apart. */
const FAR_AWAY = 2 ** 30;
/** The module number of a program, which linkers put into its indexes. */
const PROGRAM_MODULE = 1;
/** Windows keeps the thread environment block in this register on AArch64. */
const PLATFORM_REGISTER = 'x18';

/** The registers from which code finds its thread's variables. */
export function threadRegisters({ isa, image }: ImageView): Register[] {
  return [...isa.registers.keys()].filter((register) => {
    const { role, name } = isa.registers[register]!;
    return role === 'thread' || (image.platform === 'windows' && name === PLATFORM_REGISTER);
  });
}

/** Follows the thread pointer, and the numbers that may be added to it, through micro-operations. */
export class ThreadMachine {
  registers: Tracked[] = [];
  observer: ThreadObserver | undefined;
  private readonly pointers: readonly Register[];
  private readonly pointerOffset: number;
  private site: Rva = 0;
  private shape!: Shape;
  private reference: Rva | undefined;

  constructor(
    private readonly view: ImageView,
    private readonly locals: ThreadLocals,
  ) {
    this.pointers = threadRegisters(view);
    this.pointerOffset = locals.storage?.pointerOffset ?? FAR_AWAY;
  }

  /** Runs the instruction that was decoded last. `reference` is the address that it is known to use. */
  step(shape: Shape, site: Rva, reference: Rva | undefined): void {
    [this.shape, this.site, this.reference] = [shape, site, reference];
    for (const op of shape.ops) this.execute(op);
  }

  private execute(op: Op): void {
    if (op.kind === 'set') this.assign(op.target, this.slotAddress() ?? this.evaluate(op.value), op.value);
    else if (op.kind === 'load') this.registers[op.target] = this.load(this.access(op.address, op.bits), op.bits);
    else if (op.kind === 'store') {
      this.access(op.address, op.value.bits);
      this.escape(op.value);
    } else if (op.kind === 'call' || op.kind === 'syscall') this.call();
  }

  private assign(target: Register, value: Tracked, source: Expr): void {
    const isGeneral = this.view.isa.registers[target]!.role === 'general';
    const before = this.registers[target];
    let result = value?.kind === 'number' && value.indexed && isGeneral ? undefined : value;
    if (result?.kind !== 'variable') this.escape(source);
    else if (isGeneral && result !== before && result.parts.length > 0) {
      if (source.kind === 'register' && this.view.isa.registers[source.register]!.role === 'general')
        this.escape(source);
      else {
        this.observer?.computed(this.site, result);
        result = { ...result, origin: this.site };
      }
    }
    this.registers[target] = result;
  }

  private escape(expr: Expr): void {
    if (!this.observer) return;
    for (const register of registersIn(expr)) {
      const value = this.registers[register];
      if (value?.kind === 'variable') this.observer.escaped(value);
    }
  }

  private access(expr: Expr, bits: number): Tracked {
    const address = this.evaluate(expr);
    if (address?.kind === 'variable') this.observer?.accessed(this.site, address, bits / 8);
    return address;
  }

  private load(address: Tracked, bits: number): Tracked {
    const { pointerSize } = this.view.isa;
    if (bits !== pointerSize * 8) return undefined;
    if (address?.kind === 'blocks') return tracked('variable', 0);
    if (address?.kind === 'environment')
      return address.value === TLS_POINTER_FIELD[pointerSize] ? tracked('blocks', 0) : undefined;
    // On x86 the thread pointer points at itself.
    if (address?.kind === 'variable')
      return address.value === this.pointerOffset && !address.indexed ? tracked('variable', address.value) : undefined;
    return this.reference === undefined ? undefined : this.loadWord(this.reference, bits);
  }

  /** An offset comes from a slot that the loader fills, or from a literal or a slot that the linker did. */
  private loadWord(address: Rva, bits: number): Tracked {
    const parts = [[this.site, REFERENCE]] as const;
    const slot = this.locals.slotAt(address);
    if (slot?.kind === 'descriptor') this.observer?.consulted(this.site);
    if (slot) {
      const isOwnOffset = slot.kind === 'offset' && typeof slot.variable === 'number';
      return isOwnOffset ? tracked('number', wrap(slot.variable - this.pointerOffset, bits), parts) : undefined;
    }
    const role = this.view.sectionAt(address)?.role;
    const isNumber = (role === 'code' || role === 'slots') && !this.view.importAt(address);
    return isNumber ? tracked('number', this.view.image.memory.read(address, bits / 8), parts) : undefined;
  }

  private slotAddress(): Tracked {
    const { reference, view } = this;
    if (reference === undefined || this.shape.ops.some(({ kind }) => kind === 'load')) return undefined;
    const parts = [[this.site, REFERENCE]] as const;
    const slot = this.locals.slotAt(reference);
    if (slot?.kind === 'index' || slot?.kind === 'descriptor')
      return typeof slot.variable === 'number' ? tracked(slot.kind, slot.variable, parts) : undefined;
    const word = (index: number) =>
      view.image.memory.read(reference + index * view.isa.pointerSize, view.isa.pointerSize);
    const isIndex = view.sectionAt(reference)?.role === 'slots' && word(0) === PROGRAM_MODULE;
    return isIndex ? tracked('index', word(1), parts) : undefined;
  }

  /** Given an index, a callee returns the variable's address. Given a descriptor, its offset from the thread pointer. */
  private call(): void {
    const { convention, pointerSize } = this.view.isa;
    const result = convention.results[0]!;
    const holder = [result, ...convention.arguments.slice(0, 1)].find((register) =>
      ['index', 'descriptor'].includes(this.registers[register]?.kind ?? ''),
    );
    const slot = this.registers[holder ?? -1];
    this.registers[holder ?? result] = undefined;
    // As in `ConstantMachine`, code reads no other register after a call unless it survives.
    for (const register of slot ? [] : convention.results) this.registers[register] = undefined;
    if (slot?.kind === 'descriptor') {
      this.registers[result] = tracked('number', wrap(slot.value - this.pointerOffset, pointerSize * 8), slot.parts);
    } else if (slot) {
      this.observer?.computed(this.site, { ...slot, kind: 'variable' });
      this.registers[result] = { ...slot, kind: 'variable', origin: this.site };
    }
  }

  private evaluate(expr: Expr): Tracked {
    switch (expr.kind) {
      case 'register':
        return this.narrow(this.read(expr.register), 0, expr.bits);
      case 'constant':
        return tracked('number', fromBig(expr.value, expr.bits));
      case 'field': {
        const { role } = this.shape.fields[expr.index]!;
        if (role === 'address' || role === 'page') return undefined;
        return tracked('number', wrap(this.view.decoder.values[expr.index]!, expr.bits), [[this.site, expr.index]]);
      }
      case 'binary':
        return combine(expr.operator, this.evaluate(expr.left), this.evaluate(expr.right), expr.bits);
      case 'extract':
        return this.narrow(this.evaluate(expr.operand), expr.low, expr.bits);
      case 'extend':
      case 'unary': {
        const operand = this.evaluate(expr.operand);
        if (!isNumber(operand) || (expr.kind === 'unary' && expr.operator !== 'not')) return undefined;
        const extended =
          expr.kind === 'extend' && expr.signed ? toSigned(operand.value, expr.operand.bits) : operand.value;
        return tracked('number', wrap(expr.kind === 'unary' ? -extended - 1 : extended, expr.bits), operand.parts);
      }
      case 'concat': {
        const [high, low] = [this.evaluate(expr.high), this.evaluate(expr.low)];
        if (!isNumber(high) || !isNumber(low)) return undefined;
        const value = wrap(high.value * 2 ** expr.low.bits + low.value, expr.bits);
        return tracked('number', value, [...high.parts, ...low.parts]);
      }
      default:
        return undefined;
    }
  }

  private read(register: Register): Tracked {
    if (!this.pointers.includes(register)) return this.registers[register];
    return this.view.image.platform === 'windows' ? tracked('environment', 0) : tracked('variable', this.pointerOffset);
  }

  private narrow(value: Tracked, low: number, bits: number): Tracked {
    if (low === 0 && bits >= this.view.isa.pointerSize * 8) return value;
    return isNumber(value) ? tracked('number', extractBits(value.value, low, bits), value.parts) : undefined;
  }
}
