/** Branches, calls, returns and exceptions. Pointer authentication is taken to leave a pointer as it is. */
import { bit, eq, here, not, register, unknown } from '../../expr.js';
import type { Expr } from '../../ops.js';
import { condition, general, INSTRUCTION_SIZE, immediate, type Lifter, rule, widthOf } from '../lifter.js';
import { LINK_REGISTER } from '../registers.js';

/** The operand of `brk` in `__debugbreak` and `__builtin_debugtrap`. */
const DEBUG_BREAK = 0xf000;

export function jumpIf(x: Lifter, holds: Expr): void {
  if (holds.kind !== 'constant' || holds.value === 0n) x.emit({ kind: 'guard', condition: holds });
  x.emit({ kind: 'jump', target: immediate(64) });
}

function call(x: Lifter, target: Expr): void {
  x.set(LINK_REGISTER, here(64, INSTRUCTION_SIZE));
  x.emit({ kind: 'call', target });
}

function systemCall(x: Lifter): void {
  x.emit({ kind: 'syscall' });
  // Darwin and the BSDs return a second value, and report failure in the carry.
  for (const result of [0, 1]) x.set(result, unknown(64));
  x.forgetFlags();
}

/** The SMC calling convention returns up to four values. */
function firmwareCall(x: Lifter): void {
  x.nature = 'rare';
  systemCall(x);
  for (const result of [2, 3]) x.set(result, unknown(64));
}

export const CONTROL = [
  rule('000101 imm:26', (x) => x.emit({ kind: 'jump', target: immediate(64) })),
  rule('100101 imm:26', (x) => call(x, immediate(64))),
  rule('01010100 imm:19 0 cond:4', (x, { cond }) => jumpIf(x, condition(cond))),
  rule('sf 011010 nonzero imm:19 Rt', (x, { sf, nonzero, Rt }) => {
    const zero = eq(general(widthOf(sf), Rt), 0);
    jumpIf(x, nonzero ? not(zero) : zero);
  }),
  rule('b5 011011 nonzero b40:5 imm:14 Rt', (x, { b5, nonzero, b40, Rt }) => {
    const set = bit(general(widthOf(b5), Rt), b5 * 32 + b40);
    jumpIf(x, nonzero ? set : not(set));
  }),
  rule('1101011 x000 11111 xxxxxx Rn xxxxx', (x, { Rn }) => x.emit({ kind: 'jump', target: general(64, Rn) })),
  rule('1101011 x001 11111 xxxxxx Rn xxxxx', (x, { Rn }) =>
    call(x, Rn === LINK_REGISTER ? x.hold(general(64, Rn)) : general(64, Rn)),
  ),
  rule('1101011 0010 11111 0000 authenticated x Rn xxxxx', (x, { authenticated, Rn }) =>
    x.emit({ kind: 'return', target: authenticated ? register(64, LINK_REGISTER) : general(64, Rn) }),
  ),
  // eret, drps
  rule('1101011 010x 11111 xxxxxx xxxxx xxxxx', (x) => {
    x.nature = 'rare';
    x.emit({ kind: 'return', target: x.unmodelled(64) });
  }),
  rule('11010100 000 imm:16 00001', systemCall),
  rule('11010100 000 imm:16 0001x', firmwareCall),
  // brk, hlt, dcps
  rule('11010100 opc:3 imm:16 xxxxx', (x, { imm }) => {
    if (x.mnemonic !== 'brk') x.nature = 'rare';
    x.emit(x.mnemonic === 'brk' && imm === DEBUG_BREAK ? { kind: 'halt', breakpoint: true } : { kind: 'halt' });
  }),
];
