/** Runs one instruction's micro-operations on a path. */
import type { Rva } from '../../base/address.js';
import { unreachable } from '../../base/errors.js';
import type { Shape } from '../../isa/isa.js';
import { computesFloat, registersIn } from '../../isa/operands.js';
import type { Expr, Op, Register } from '../../isa/ops.js';
import { copy, fill, load, store } from '../memory/memory.js';
import { arithmetic, imagePointer, stackBase, stackPointer } from '../memory/pointers.js';
import type { Path } from '../search/path.js';
import type { Search } from '../search/search.js';
import { PATH_ENDS } from '../search/search.js';
import { bare, constantOf, isLeaf, originOf, type Term } from '../solve/term.js';
import { checkNull } from './checks.js';
import { noteGuard, popFrame, pushFrame, reservesSlot, reuseFrame } from './frames.js';
import { callUnseen } from './library.js';

/** A stack allocation of unknown size is followed with one size, no larger than this if it can be. */
const LARGEST_ALLOCA = 4096;

export interface Instruction {
  readonly address: Rva;
  readonly shape: Shape;
  /** Each field's value, and the RVA that it stands for if it is an address. */
  readonly fields: readonly { readonly value: bigint; readonly target: Rva | undefined }[];
  /** Its semantics are exact and have no floating point, which the solver is not given. */
  readonly isModelled: boolean;
  readonly movesStack: boolean;
  /** It stores, and has no number in it but 0. */
  readonly mayOnlyTouch: boolean;
}

export function decodeInstruction({ subject }: Search, address: Rva): Instruction | undefined {
  const { view, isa } = subject;
  const shape = view.image.memory.segmentAt(address)?.executable ? view.decode(address, 0) : null;
  if (!shape) return undefined;
  const fields = shape.fields.map(({ role }, index) => {
    const [value, number] = [view.decoder.exactValue(index), view.decoder.values[index]!];
    if (role === 'address' || role === 'page') return { value, target: number };
    const unsigned = isa.pointerSize === 4 ? number >>> 0 : number;
    const isAddress =
      !isa.buildsAddresses || isa.pointerSize === 4
        ? view.couldBePointer(unsigned) || view.isRelocated(address, shape.size, number)
        : false;
    return { value, target: isAddress ? unsigned - view.origin : undefined };
  });
  return {
    address,
    shape,
    fields,
    isModelled: shape.exact && !shape.ops.some(computesFloat),
    mayOnlyTouch:
      fields.length > 0 && fields.every(({ value }) => value === 0n) && shape.ops.some(({ kind }) => kind === 'store'),
    movesStack: shape.ops.some((op) => op.kind === 'set' && op.target === isa.stackPointer),
  };
}

export function execute(path: Path, instruction: Instruction, from: number): void {
  const { ops, size } = instruction.shape;
  for (let index = from; index < ops.length; index++) {
    path.begin(index);
    const outcome = perform(path, instruction, ops[index]!);
    if (outcome === 'transferred') return;
    if (outcome === 'skip') break;
  }
  path.state.next = instruction.address + size;
}

function perform(path: Path, instruction: Instruction, op: Op): 'skip' | 'transferred' | undefined {
  const { terms, subject } = path;
  const value = (expr: Expr) => evaluate(path, instruction, expr);
  const word = (expr: Expr) => terms.fit(value(expr), subject.pointerBits);
  switch (op.kind) {
    case 'set':
    case 'flag':
      return void assign(path, op.target, value(op.value));
    case 'load':
      return void assign(
        path,
        op.target,
        load(path, word(op.address), op.bits / 8, isIdleLoad(path, instruction, op.address)),
      );
    case 'store': {
      const stored = value(op.value);
      if (instruction.movesStack && reservesSlot(path, op.value)) return undefined;
      return void noteGuard(path, store(path, word(op.address), stored), op.value, stored);
    }
    case 'copy':
      return void copy(path, word(op.to), word(op.from), word(op.size));
    case 'fill':
      return void fill(
        path,
        word(op.to),
        value(op.value),
        terms.binary('mul', word(op.count), path.word(op.value.bits / 8)),
      );
    case 'guard':
      return path.decide(value(op.condition)) ? undefined : 'skip';
    case 'jump':
    case 'call':
      transfer(path, instruction, op.kind, word(op.target));
      return 'transferred';
    case 'return':
      popFrame(path, word(op.target));
      return 'transferred';
    case 'syscall':
      // What the kernel writes to memory is not modelled.
      path.approximate('summary');
      return void path.set(
        subject.isa.convention.results[0]!,
        path.unknown('the result of a system call', subject.pointerBits),
      );
    case 'halt':
      if (subject.goesOnAfter(instruction.address)) return undefined;
      throw PATH_ENDS;
    default:
      return unreachable(op);
  }
}

/** Compilers pop what they do not want, and update the top of the stack as a memory barrier or a probe. */
function isIdleLoad(path: Path, instruction: Instruction, address: Expr): boolean {
  if (instruction.movesStack) return true;
  const top = constantOf(path.state.registers[path.subject.isa.stackPointer]!);
  return instruction.mayOnlyTouch && constantOf(evaluate(path, instruction, address)) === top;
}

function assign(path: Path, target: Register, value: Term): void {
  path.set(target, target === path.subject.isa.stackPointer ? knownStackPointer(path, value) : value);
}

function knownStackPointer(path: Path, value: Term): Term {
  const { subject, terms } = path;
  if (constantOf(value) === undefined) {
    path.approximate('stack-size');
    const growth = terms.binary('sub', path.state.registers[subject.isa.stackPointer]!, value);
    const roomy = terms.below(terms.plus(growth, -LARGEST_ALLOCA / 2), LARGEST_ALLOCA / 2);
    path.assume(path.likelihood(roomy, 'may') ? roomy : terms.below(growth, LARGEST_ALLOCA));
    path.assume(terms.equals(value, path.state.model.evaluate(value)));
  }
  return stackPointer(path, Number(path.state.model.evaluate(value) - stackBase(subject)));
}

function transfer(path: Path, { address, shape }: Instruction, kind: 'jump' | 'call', wanted: Term): void {
  const { state, subject, terms } = path;
  let target = wanted;
  while (target.kind === 'select') target = target.operands[path.decide(target.operands[0]!) ? 1 : 2]!;
  if (!originOf(target) && subject.image.kind !== 'firmware') checkNull(path, terms.equals(target, 0), `${kind}s`);
  const isEnumerable =
    constantOf(target) !== undefined || (subject.hasEdges(address, 'switch') && !isLeaf(bare(target)));
  const next = isEnumerable ? subject.relative(state.model.evaluate(target)) : undefined;
  if (next === undefined || (constantOf(target) === undefined && !subject.startsBlock(next))) {
    if (kind === 'call') pushFrame(path, address);
    path.approximate('indirect-call');
    callUnseen(path);
    return;
  }
  path.enumerate(target);
  state.next = next;
  // Position-independent x86 code calls the next instruction to learn its own address.
  if (kind === 'call' && (next !== address + shape.size || subject.functions.has(next))) pushFrame(path, next);
  else if (subject.functions.has(next)) reuseFrame(path, next);
}

const literals = new WeakMap<Expr, boolean>();

function isLiteral(expr: Expr): boolean {
  if (!literals.has(expr)) literals.set(expr, registersIn(expr).length === 0);
  return literals.get(expr)!;
}

function evaluate(path: Path, instruction: Instruction, expr: Expr): Term {
  const { terms } = path;
  const value = (inner: Expr) => evaluate(path, instruction, inner);
  switch (expr.kind) {
    case 'constant':
      return terms.constant(expr.value, expr.bits);
    case 'field': {
      const { value: number, target } = instruction.fields[expr.index]!;
      return target === undefined || expr.bits < 32
        ? terms.constant(number, expr.bits)
        : imagePointer(path, target, expr.bits);
    }
    case 'here':
      return imagePointer(path, instruction.address + expr.offset, expr.bits);
    case 'register':
      return terms.fit(path.state.registers[expr.register]!, expr.bits);
    case 'unary':
      return terms.unary(expr.operator, value(expr.operand));
    case 'binary':
      return arithmetic(path, expr.operator, value(expr.left), value(expr.right), [
        isLiteral(expr.left),
        isLiteral(expr.right),
      ]);
    case 'compare':
      return terms.compare(expr.operator, value(expr.left), value(expr.right));
    case 'extend':
      return terms.extend(value(expr.operand), expr.bits, expr.signed);
    case 'extract':
      return terms.extract(value(expr.operand), expr.low, expr.bits);
    case 'concat':
      return terms.concat(value(expr.high), value(expr.low));
    case 'select':
      return terms.select(value(expr.condition), value(expr.ifTrue), value(expr.ifFalse));
    case 'float':
      return path.unknown(`the output of ${instruction.shape.mnemonic} (no semantics)`, expr.bits);
    case 'unknown': {
      const { exact, mnemonic } = instruction.shape;
      return path.unknown(
        exact ? `what ${mnemonic} leaves undefined` : `the output of ${mnemonic} (no semantics)`,
        expr.bits,
      );
    }
    default:
      return unreachable(expr);
  }
}
