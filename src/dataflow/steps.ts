/** Micro-operations in the form that `ConstantMachine` runs: one object layout, and only what it can learn from. */
import type { Isa, Shape } from '../isa/isa.js';
import type { BinaryOperator, Expr, Op } from '../isa/ops.js';
import { fromBig } from './arithmetic.js';
import { type Known, make } from './values.js';

type NodeKind = Exclude<Expr['kind'], 'compare' | 'select' | 'float' | 'unknown' | 'unary'> | 'not' | 'negate';

export class Node {
  operator: BinaryOperator = 'add';
  constant: Known = undefined;

  constructor(
    readonly kind: NodeKind,
    readonly bits: number,
    /** A register, a field's index, an offset, the lowest bit, or 1 for a signed extension. */
    readonly number = 0,
    readonly left: Node | undefined = undefined,
    readonly right: Node | undefined = undefined,
  ) {}
}

export class Step {
  constructor(
    /** `transfer` is a jump, call or return; `escape` hands an address to code that writes through it. */
    readonly kind: 'set' | 'load' | 'store' | 'guard' | 'transfer' | 'escape',
    /** A register. For a guard, a number that equal conditions share. */
    readonly target: number,
    readonly bits: number,
    readonly value: Node | undefined,
    readonly address: Node | undefined = undefined,
  ) {}
}

const cache: (readonly Step[] | undefined)[] = [];

const conditions = new Map<string, number>();

function numberOf(condition: Expr): number {
  const key = JSON.stringify(condition, (_, value) => (typeof value === 'bigint' ? String(value) : value));
  if (!conditions.has(key)) conditions.set(key, conditions.size);
  return conditions.get(key)!;
}

export function stepsOf(shape: Shape, isa: Isa): readonly Step[] {
  while (cache.length <= shape.id) cache.push(undefined);
  cache[shape.id] ??= compile(shape, isa);
  return cache[shape.id]!;
}

function compile(shape: Shape, isa: Isa): Step[] {
  const steps: Step[] = [];
  // Backwards, so that temporaries which only feed flags are dropped with them.
  const live = new Set<number>();
  const node = (expr: Expr) => compileExpr(expr, isa, live);
  for (const op of shape.ops.toReversed()) {
    const step = compileOp(op, isa, live, node);
    if (step) steps.push(step);
  }
  return steps.reverse();
}

function compileOp(op: Op, isa: Isa, live: Set<number>, node: (expr: Expr) => Node | undefined): Step | undefined {
  switch (op.kind) {
    case 'set':
    case 'load': {
      const isNeeded = isa.registers[op.target]!.role === 'general' || live.has(op.target);
      if (op.kind === 'load') return new Step('load', isNeeded ? op.target : -1, op.bits, undefined, node(op.address));
      return isNeeded ? new Step('set', op.target, op.value.bits, node(op.value)) : undefined;
    }
    case 'store':
      return new Step('store', -1, op.value.bits, node(op.value), node(op.address));
    case 'guard':
      return new Step('guard', numberOf(op.condition), 0, undefined);
    case 'jump':
    case 'call':
    case 'return':
      return new Step('transfer', -1, 0, node(op.target));
    case 'syscall':
      return new Step('set', isa.convention.results[0]!, 0, undefined);
    case 'copy':
    case 'fill':
      return new Step('escape', -1, 0, node(op.to));
    default:
      return undefined;
  }
}

/** Undefined for an expression whose value can never be known. */
function compileExpr(expr: Expr, isa: Isa, live: Set<number>): Node | undefined {
  const { bits } = expr;
  const over = (kind: NodeKind, number: number, operand: Expr) => {
    const left = compileExpr(operand, isa, live);
    return left && new Node(kind, bits, number, left);
  };
  switch (expr.kind) {
    case 'register': {
      const { role } = isa.registers[expr.register]!;
      if (role === 'temporary') live.add(expr.register);
      return role === 'general' || role === 'temporary' ? new Node('register', bits, expr.register) : undefined;
    }
    case 'constant':
      return Object.assign(new Node('constant', bits), { constant: make('number', fromBig(expr.value, bits)) });
    case 'field':
      return new Node('field', bits, expr.index);
    case 'here':
      return new Node('here', bits, expr.offset);
    case 'extend':
      return over('extend', Number(expr.signed), expr.operand);
    case 'extract':
      return over('extract', expr.low, expr.operand);
    case 'unary':
      return expr.operator === 'not' || expr.operator === 'negate' ? over(expr.operator, 0, expr.operand) : undefined;
    case 'concat': {
      const [high, low] = [compileExpr(expr.high, isa, live), compileExpr(expr.low, isa, live)];
      return high && low && new Node('concat', bits, 0, high, low);
    }
    case 'binary': {
      const [left, right] = [compileExpr(expr.left, isa, live), compileExpr(expr.right, isa, live)];
      const isKnowable = expr.operator === 'add' ? left || right : left && right;
      return isKnowable && Object.assign(new Node('binary', bits, 0, left, right), { operator: expr.operator });
    }
    default:
      return undefined;
  }
}

/** The value depends on no register. */
export function isImmediate(node: Node | undefined): boolean {
  return node === undefined || (node.kind !== 'register' && isImmediate(node.left) && isImmediate(node.right));
}
