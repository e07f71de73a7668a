/** Hints, barriers, cache maintenance and system registers. */
import { packNzcv, unpackNzcv } from '../../arm-common/condition-codes.js';
import { constant, extract, not, register, shl, zeroExtend } from '../../expr.js';
import type { Expr, Register } from '../../ops.js';
import { general, type Lifter, rule } from '../lifter.js';
import { FLAGS, OTHER, READ_ONLY_THREAD_POINTER, THREAD_POINTER } from '../registers.js';

const NZCV_LOW = 28;

/** The `op1` of what a user program may touch. */
const EL0 = 3;

const THREAD_REGISTERS: Readonly<Record<string, Register>> = {
  tpidr_el0: THREAD_POINTER,
  tpidrro_el0: READ_ONLY_THREAD_POINTER,
};

/** Signing the return address doubles as a landing pad for indirect calls. */
const MARKERS = new Set(['paciasp', 'pacibsp']);

function readSystemRegister(x: Lifter, name: string): Expr {
  if (name === 'nzcv') return shl(zeroExtend(packNzcv(FLAGS), 64), NZCV_LOW);
  const thread = THREAD_REGISTERS[name];
  if (thread !== undefined) return register(64, thread);
  x.use(register(64, OTHER));
  return x.unmodelled(64);
}

function writeSystemRegister(x: Lifter, name: string, value: Expr): void {
  const thread = THREAD_REGISTERS[name];
  if (name === 'nzcv') x.setFlags(unpackNzcv(extract(value, NZCV_LOW, 4)));
  else if (thread !== undefined) x.set(thread, value);
  else {
    x.use(value);
    x.set(OTHER, x.unmodelled(64));
  }
}

export const SYSTEM = [
  rule('1101010100 0 00 011 0010 xxxx xxx 11111', (x) => {
    if (x.mnemonic === 'nop') x.nature = 'padding';
    else if (MARKERS.has(x.mnemonic)) x.nature = 'marker';
  }),
  // Barriers change no value.
  rule('1101010100 0 00 011 0011 xxxx xxx 11111', () => {}),
  // cfinv
  rule('1101010100 0 00 000 0100 xxxx 000 11111', (x) => x.flag(FLAGS.carry, not(register(1, FLAGS.carry)))),
  // msr to a field of the processor state
  rule('1101010100 0 00 xxx xxxx xxxx xxx xxxxx', (x) => {
    x.nature = 'rare';
    x.set(OTHER, x.unmodelled(64));
  }),
  // dc zva and dc gzva zero a block whose size the processor chooses.
  rule('1101010100 0 01 011 0111 0100 op2:3 Rt', (x, { op2, Rt }) => {
    if (op2 !== 1 && op2 !== 4) x.use(general(64, Rt));
    else x.emit({ kind: 'fill', to: general(64, Rt), value: constant(8, 0), count: x.unmodelled(64) });
    x.exact = false;
  }),
  rule('1101010100 L 01 op1:3 CRn:4 xxxx xxx Rt', (x, { L, op1, CRn, Rt }) => {
    const cleansCache = !L && op1 === EL0 && CRn === 7;
    if (cleansCache) return;
    x.nature = 'rare';
    if (L) x.write(Rt, readSystemRegister(x, ''));
    else writeSystemRegister(x, '', general(64, Rt));
  }),
  rule('1101010100 L 1 o0 op1:3 CRn:4 xxxx xxx Rt', (x, { L, o0, op1, CRn, Rt }) => {
    // Linux lets programs read the identification registers.
    const identifies = L && op1 === 0 && CRn === 0;
    const name = x.operands.split(', ')[L]!;
    if (!o0 || (op1 !== EL0 && !identifies) || /^s\d_/.test(name)) x.nature = 'rare';
    if (L) x.write(Rt, readSystemRegister(x, name));
    else writeSystemRegister(x, name, general(64, Rt));
  }),
];
