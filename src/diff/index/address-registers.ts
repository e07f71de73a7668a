import type { ImageView } from '../../dataflow/image-view.js';
import type { Shape } from '../../isa/isa.js';
import type { Register } from '../../isa/ops.js';
import { TARGET } from './code.js';
import { registerUse } from './register-use.js';

/** A row of `Code.targets` in the making. */
export interface PendingTarget {
  kind: number;
  value: number;
  size: number;
}

/**
 * Follows, in address order, the registers in which one function puts addresses together. A stored reference does
 * not say whether an index was added to its address, nor which literal went into it.
 */
export class AddressRegisters {
  private readonly exact = new Set<Register>();
  private readonly literals = new Map<Register, PendingTarget>();

  constructor(private readonly view: ImageView) {}

  /** Corrects the instruction's first target, and those of the literals that it uses. */
  step(shape: Shape, target: PendingTarget | undefined): void {
    const { addressing, reads, writes, accessed } = registerUse(shape);
    const [op] = shape.ops;
    const isCopy = shape.ops.length === 1 && op?.kind === 'set' && op.value.kind === 'register';
    const copied = isCopy ? this.literals.get(reads[0]!) : undefined;
    const isData = target?.kind === TARGET.data;
    if (isData && addressing.length > 0 && addressing.every((register) => this.exact.has(register))) {
      target.size ||= accessed;
    }
    if (target && shape.fields.length === 0 && shape.flow === 'next') {
      this.absorbLiterals(accessed > 0 ? addressing : reads);
    }
    const isLiteral = isData && writes.length === 1 && this.isPoolWord(target);
    const isBuilt = isData
      ? accessed === 0 && reads.every((register) => register === reads[0])
      : shape.fields[0]?.role === 'page';
    for (const register of writes) {
      if (isLiteral) this.literals.set(register, target);
      else if (copied) this.literals.set(register, copied);
      else this.literals.delete(register);
      if (isLiteral || isBuilt) this.exact.add(register);
      else this.exact.delete(register);
    }
  }

  /** A literal that is added to the program counter or the GOT is a distance. The address that results is compared. */
  private absorbLiterals(registers: readonly Register[]): void {
    for (const register of registers) {
      const literal = this.literals.get(register);
      if (literal) Object.assign(literal, { kind: TARGET.distance, value: 0, size: 0 });
    }
  }

  private isPoolWord({ value, size }: PendingTarget): boolean {
    const role = this.view.sectionAt(value)?.role;
    return size === this.view.isa.pointerSize && (role === 'code' || role === 'stubs');
  }
}
