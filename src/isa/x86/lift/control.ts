/** Jumps, calls, returns, traps and system calls. */
import { add, and, eq, here, not, readsRegister, register, sub, unknown, zeroExtend } from '../../expr.js';
import type { Expr, Register } from '../../ops.js';
import { forEachCondition } from '../condition-codes.js';
import { type Lifter, type Semantics, type SemanticsTable, UNDEFINED_FLAGS } from '../lifter.js';
import { AX, CX, general, R11, SP } from '../registers.js';

const INTERRUPT = { breakpoint: 0x03, windowsFastFail: 0x29 };
const SELECTOR_BITS = 16;

/** The 16-bit forms also cut the instruction pointer, and far ones change segment: neither goes anywhere we know. */
function targetOf(x: Lifter): Expr {
  const { first } = x;
  const far = x.instruction.name === 'ljmp' || x.instruction.name === 'lcall';
  if (!far && first.bits !== 16 && (first.kind === 'field' || first.bits === x.width)) return x.read(first, x.width);
  if (first.kind === 'memory') {
    x.loadUnmodelled(x.address(first), x.instruction.encoding.operandBits + (far ? SELECTOR_BITS : 0));
  }
  return x.unmodelled(x.width);
}

function jumpIf(x: Lifter, condition: Expr): void {
  x.emit({ kind: 'guard', condition });
  x.emit({ kind: 'jump', target: targetOf(x) });
}

const jump: Semantics = (x) => x.emit({ kind: 'jump', target: targetOf(x) });

function call(x: Lifter): void {
  const operand = targetOf(x);
  const target = readsRegister(operand, SP) ? x.hold(operand) : operand;
  x.push(here(x.width, x.instruction.encoding.size));
  x.emit({ kind: 'call', target });
}

function nearReturn(x: Lifter): void {
  const target = x.load(x.full(SP), x.width);
  const popped = add(x.full(SP), x.width / 8);
  x.set(SP, x.operands.length === 0 ? popped : add(popped, zeroExtend(x.read(x.first), x.width)));
  if (x.instruction.encoding.operandBits === 16) x.exact = false;
  x.emit({ kind: 'return', target });
}

function farReturn(x: Lifter): void {
  x.set(SP, x.unmodelled(x.width));
  x.emit({ kind: 'return', target: x.unmodelled(x.width) });
}

const jumpIfCounterZero =
  (bits: number): Semantics =>
  (x) =>
    jumpIf(x, eq(register(bits, CX), 0));

const loop =
  (also?: (zero: Expr) => Expr): Semantics =>
  (x) => {
    const counter = general(CX, x.instruction.encoding.addressBits);
    x.write(counter, sub(x.read(counter), 1));
    const more = not(eq(x.read(counter), 0));
    jumpIf(x, also ? and(more, also(x.readFlag('zero'))) : more);
  };

const halt: Semantics = (x) => x.emit({ kind: 'halt' });
const breakpoint: Semantics = (x) => x.emit({ kind: 'halt', breakpoint: true });

function systemCall(x: Lifter, changed: readonly Register[]): void {
  x.emit({ kind: 'syscall' });
  for (const index of changed) x.set(index, unknown(x.width));
  // Darwin and the BSDs report failure in the carry.
  x.setFlags(UNDEFINED_FLAGS);
}

function interrupt(x: Lifter): void {
  const vector = x.first.kind === 'literal' ? x.first.value : -1;
  if (vector === INTERRUPT.breakpoint) breakpoint(x);
  else if (vector === INTERRUPT.windowsFastFail) halt(x);
  else systemCall(x, [AX]);
}

const each = (names: string, semantics: Semantics) =>
  Object.fromEntries(names.split(' ').map((name) => [name, semantics]));

export const CONTROL: SemanticsTable = {
  ...forEachCondition('j', jumpIf),
  ...each('jmp ljmp', jump),
  ...each('call lcall', call),
  ret: nearReturn,
  ...each('retf retfq iret iretd iretq sysret sysretq sysexit sysexitq rsm', farReturn),
  jcxz: jumpIfCounterZero(16),
  jecxz: jumpIfCounterZero(32),
  jrcxz: jumpIfCounterZero(64),
  loop: loop(),
  loope: loop((zero) => zero),
  loopne: loop(not),
  xbegin: (x) => {
    // An abort, whenever it comes, undoes everything and continues at the target with a status in eax.
    x.emit({ kind: 'guard', condition: x.unmodelled(1) });
    x.set(AX, x.unmodelled(32));
    jump(x);
  },
  int3: breakpoint,
  ...each('hlt int1 ud0 ud1 ud2 ud2b', halt),
  int: interrupt,
  syscall: (x) => systemCall(x, x.width === 64 ? [AX, CX, R11] : [AX, CX]),
  sysenter: (x) => systemCall(x, [AX]),
  // Hints and fences change no value, and the direction flag is taken to be clear already.
  ...each('endbr32 endbr64 pause wait fnop cld lfence mfence sfence clflush clflushopt clwb cldemote', () => {}),
  ...each('prefetch prefetchw prefetchwt1 prefetchnta prefetcht0 prefetcht1 prefetcht2', () => {}),
};
