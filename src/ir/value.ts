import type { Rva } from '../base/address.js';
import type { BinaryOperator, Comparison, FloatOperator, UnaryOperator } from '../isa/ops.js';

/** Values without operands. `number` says which. */
export type Leaf =
  /** `constant` is its bits, and `number` the same as a signed number, rounded beyond 2^53. */
  | 'constant'
  /** An RVA. */
  | 'address'
  /** An address in the frame, counted from the stack pointer at entry. */
  | 'stack'
  /** The address of the import `name`, plus `number`. */
  | 'import'
  /** An index into `Form.parameters`. */
  | 'parameter'
  /** What a register held at entry, if it is no parameter: the thread pointer, for one. */
  | 'entry'
  /** What the stack held at entry at an offset, if that is no parameter: the return address, for one. */
  | 'incoming'
  | 'undefined';

/** Computed from their operands alone. `extract` starts at bit `number`; `concat` has its high part first. */
export type Operator =
  | UnaryOperator
  | BinaryOperator
  | Comparison
  | `float.${FloatOperator}`
  | 'zeroExtend'
  | 'signExtend'
  | 'extract'
  | 'concat'
  | 'select'
  /** What its operand, a `call` or an `intrinsic`, leaves behind: in the register `number`, or as that output. */
  | 'result';

export type Statement =
  /** [address]. For it and `store`, `number` is 1 if the access is atomic. */
  | 'load'
  /** [address, value] */
  | 'store'
  /** [to, from, size] */
  | 'copy'
  /** [to, value, count] */
  | 'fill'
  /** [target, ...arguments] */
  | 'call'
  /** An instruction without semantics, or a system call, with its inputs. `name` is its mnemonic. */
  | 'intrinsic'
  /** [size]. Room on the stack whose size is known only at run time. It starts at the `stack` offset `number`. */
  | 'allocate';

/** The last statement of a block. */
export type Exit =
  | 'jump'
  /** [condition]. Goes to the first successor if it holds, and otherwise to the second. */
  | 'branch'
  /** [target]. Goes to the successor whose address that is. */
  | 'switch'
  /** One operand for each of `Form.results`. */
  | 'return'
  /** After a call that does not return, or a trap. */
  | 'stop'
  /** [target]. A jump to nobody knows where. */
  | 'lost';

export type Op = Leaf | Operator | Statement | Exit | 'phi';

const NO_OPERANDS: Value[] = [];

/**
 * A node of the form. Statements and phis stand in a block. Leaves and operators stand nowhere: they are shared by all
 * that use them, and equal ones are one object. Every value is a bit-vector; a statement that gives none has 0 bits.
 */
export class Value {
  constant = 0n;
  name = '';
  /** The index of the block of a statement or a phi, and otherwise -1. */
  block = -1;
  /** While a pass runs: what all uses of it are to become. */
  replacement: Value | undefined = undefined;
  /** For a pass to note what it has seen. */
  mark = 0;

  constructor(
    /** Unique in its function, below `Form.valueLimit`, and the same each time that the function is lifted. */
    readonly id: number,
    readonly op: Op,
    readonly bits: number,
    /** A phi has one for each predecessor of its block. */
    public operands: Value[] = NO_OPERANDS,
    readonly number = 0,
    /** The instruction that it comes from; for a shared value, the first of them. */
    readonly site: Rva = 0,
  ) {}

  get a(): Value {
    return this.operands[0]!;
  }

  get b(): Value {
    return this.operands[1]!;
  }

  /** The constant as a signed integer. */
  get signed(): bigint {
    return BigInt.asIntN(this.bits, this.constant);
  }
}

/** The value without the changes of width that keep its low bits. */
export function unwidened(value: Value): Value {
  let inner = value;
  while (inner.op === 'zeroExtend' || inner.op === 'signExtend' || (inner.op === 'extract' && inner.number === 0)) {
    inner = inner.a;
  }
  return inner;
}

export const isConstant = (value: Value, number: number): boolean => value.op === 'constant' && value.number === number;
