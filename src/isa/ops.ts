/**
 * Micro-operations: what an instruction does, in terms that no architecture owns.
 *
 * Every value is a bit-vector; a condition is one bit wide. Registers are at most 64 bits wide, so a vector
 * register is several 64-bit lanes. Only intermediate values (a full product, a dividend) are wider.
 */

/** An index into `Isa.registers`. */
export type Register = number;

export type UnaryOperator =
  'not' | 'negate' | 'popcount' | 'leadingZeros' | 'trailingZeros' | 'swapBytes' | 'reverseBits';

/** Both operands have the same width. A shift by the width or more shifts everything out; a rotation wraps. */
export type BinaryOperator =
  'add' | 'sub' | 'mul' | 'udiv' | 'sdiv' | 'urem' | 'srem' | 'and' | 'or' | 'xor' | 'shl' | 'lshr' | 'ashr' | 'ror';

export type Comparison = 'eq' | 'ult' | 'slt';

/**
 * IEEE 754 arithmetic that rounds to nearest. An operand's own width, 32 or 64, gives its format, and `convert`
 * changes that. `fma` is a * b + c, rounded once; `min` and `max` are C's `fmin` and `fmax`; `round` ties away from
 * zero and `nearest` to even. `toSigned` and `toUnsigned` truncate, and as in C say nothing of a value that does not
 * fit. Comparisons are one bit wide, and all but `unordered` are false of a NaN. Negation and absolute value are
 * operations on the sign bit.
 */
export type FloatOperator =
  | 'add'
  | 'sub'
  | 'mul'
  | 'div'
  | 'sqrt'
  | 'fma'
  | 'min'
  | 'max'
  | 'floor'
  | 'ceil'
  | 'trunc'
  | 'round'
  | 'nearest'
  | 'convert'
  | 'fromSigned'
  | 'fromUnsigned'
  | 'toSigned'
  | 'toUnsigned'
  | 'eq'
  | 'lt'
  | 'le'
  | 'unordered';

export type Expr =
  /** `value` is unsigned. */
  | { readonly kind: 'constant'; readonly bits: number; readonly value: bigint }
  /** `Shape.fields[index]` of this instruction, cut to `bits`. An `address` or `page` field is the absolute address. */
  | { readonly kind: 'field'; readonly bits: number; readonly index: number }
  /** The absolute address of this instruction plus `offset`. */
  | { readonly kind: 'here'; readonly bits: number; readonly offset: number }
  /** The low `bits` of a register. */
  | { readonly kind: 'register'; readonly bits: number; readonly register: Register }
  | { readonly kind: 'unary'; readonly bits: number; readonly operator: UnaryOperator; readonly operand: Expr }
  | {
      readonly kind: 'binary';
      readonly bits: number;
      readonly operator: BinaryOperator;
      readonly left: Expr;
      readonly right: Expr;
    }
  | {
      readonly kind: 'compare';
      readonly bits: 1;
      readonly operator: Comparison;
      readonly left: Expr;
      readonly right: Expr;
    }
  | { readonly kind: 'extend'; readonly bits: number; readonly signed: boolean; readonly operand: Expr }
  /** `bits` bits of `operand`, from bit `low` up. */
  | { readonly kind: 'extract'; readonly bits: number; readonly low: number; readonly operand: Expr }
  | { readonly kind: 'concat'; readonly bits: number; readonly high: Expr; readonly low: Expr }
  | {
      readonly kind: 'select';
      readonly bits: number;
      readonly condition: Expr;
      readonly ifTrue: Expr;
      readonly ifFalse: Expr;
    }
  | {
      readonly kind: 'float';
      readonly bits: number;
      readonly operator: FloatOperator;
      readonly operands: readonly Expr[];
    }
  /** Any value: the architecture leaves it undefined, or the instruction is not modelled (`Shape.exact`). */
  | { readonly kind: 'unknown'; readonly bits: number };

/** Operations run in order, each seeing the effects of those before it. One that transfers control comes last. */
export type Op =
  /** Replaces the whole register; a narrower value is zero-extended. */
  | { readonly kind: 'set'; readonly target: Register; readonly value: Expr }
  /** A `set` of a condition flag, kept apart so that analyses which ignore flags skip it cheaply. */
  | { readonly kind: 'flag'; readonly target: Register; readonly value: Expr }
  /** Reads at most 64 bits, zero-extended into the register. */
  | {
      readonly kind: 'load';
      readonly target: Register;
      readonly address: Expr;
      readonly bits: number;
      readonly atomic: boolean;
    }
  | { readonly kind: 'store'; readonly address: Expr; readonly value: Expr; readonly atomic: boolean }
  /** Copies `size` bytes upwards. */
  | { readonly kind: 'copy'; readonly to: Expr; readonly from: Expr; readonly size: Expr }
  /** Stores `value` `count` times, upwards. */
  | { readonly kind: 'fill'; readonly to: Expr; readonly value: Expr; readonly count: Expr }
  /** The operations after it run only if the condition holds. A conditional branch is a guard and a jump. */
  | { readonly kind: 'guard'; readonly condition: Expr }
  | { readonly kind: 'jump'; readonly target: Expr }
  /** The return address has been pushed or put in the link register by the operations before it. */
  | { readonly kind: 'call'; readonly target: Expr }
  | { readonly kind: 'return'; readonly target: Expr }
  | { readonly kind: 'syscall' }
  /**
   * A trap or an undefined instruction. Execution goes on only where the program has a `fallthrough` edge from it, as
   * it has from most that are a `breakpoint`. On Windows it is also one if its field is `windowsBreakpoint`.
   */
  | { readonly kind: 'halt'; readonly breakpoint?: true; readonly windowsBreakpoint?: number };
