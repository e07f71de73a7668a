/** Hints, barriers, status registers, coprocessors and exception returns. */
import { packNzcv, unpackNzcv } from '../../arm-common/condition-codes.js';
import { add, bit, concat, extract, insert, register } from '../../expr.js';
import { FLAG_NAMES } from '../../flags.js';
import type { Register } from '../../ops.js';
import { withAddress } from '../addressing.js';
import type { Instruction } from '../instruction.js';
import { each, isCore, type Lifter, type Semantics } from '../lifter.js';
import {
  DOUBLE_BITS,
  FLAGS,
  FLOAT_FLAGS,
  OTHER,
  Q_BIT,
  SP,
  TPIDRURO,
  TPIDRURW,
  WORD_BITS,
  WORD_SIZE,
} from '../registers.js';

const THREAD_REGISTERS: Record<string, Register> = { 'p15,#0,c13,c0,#3': TPIDRURO, 'p15,#0,c13,c0,#2': TPIDRURW };
const NZCV_LOW = 28;
const READS_FLAGS = /^(cpsr|[ie]?apsr|xpsr)$/;
const WRITES_FLAGS = /^(cpsr_f|([ie]?apsr|xpsr)(_nzcv|$))/;
/** On the M profile, one of these may be the stack pointer in use. */
const STACK_POINTERS = ['msp', 'psp'];
/** An exception's return address and status word. */
const RETURN_STATE_SIZE = 8;

/** The thread register that an mrc or mcr names, if it names one. */
export function threadRegisterOf({ name, operands }: Instruction): Register | undefined {
  return name === 'mrc' || name === 'mcr' ? THREAD_REGISTERS[operands.toSpliced(2, 1).join()] : undefined;
}

function writeSystemState(x: Lifter): void {
  for (const operand of x.operands.filter(isCore)) x.use(x.read(operand));
  x.set(OTHER, x.unmodelled(WORD_BITS));
}

function readSystemState(x: Lifter): void {
  x.use(register(WORD_BITS, OTHER));
  if (x.operands.includes('apsr_nzcv')) x.clobberFlags();
  for (const operand of x.operands.filter(isCore)) x.write(operand, x.unmodelled(WORD_BITS));
}

function moveFromCoprocessor(x: Lifter): void {
  const thread = threadRegisterOf(x.instruction);
  if (thread === undefined || !isCore(x.operands[2]!)) readSystemState(x);
  else x.write(x.operands[2]!, register(WORD_BITS, thread));
}

function moveToCoprocessor(x: Lifter): void {
  const thread = threadRegisterOf(x.instruction);
  if (thread === undefined) writeSystemState(x);
  else x.set(thread, x.at(2));
}

function moveToStatus(x: Lifter): void {
  const name = x.operands[0]!.toLowerCase();
  if (WRITES_FLAGS.test(name)) x.setFlags(unpackNzcv(extract(x.at(1), NZCV_LOW, 4)));
  if (STACK_POINTERS.includes(name)) x.set(SP, x.unmodelled(WORD_BITS));
  if (name === 'apsr_nzcvq') x.set(OTHER, insert(register(WORD_BITS, OTHER), Q_BIT, bit(x.at(1), Q_BIT)));
  else writeSystemState(x);
}

function moveFromStatus(x: Lifter): void {
  if (x.operands[1] === 'apsr') x.result(concat(packNzcv(FLAGS), register(NZCV_LOW, OTHER)));
  else if (READS_FLAGS.test(x.operands[1]!)) x.result(concat(packNzcv(FLAGS), x.unmodelled(NZCV_LOW)));
  else readSystemState(x);
}

function moveFromFloatStatus(x: Lifter): void {
  if (x.operands[0] === 'apsr_nzcv') for (const name of FLAG_NAMES) x.flag(FLAGS[name], register(1, FLOAT_FLAGS[name]));
  else {
    x.use(packNzcv(FLOAT_FLAGS));
    readSystemState(x);
  }
}

function moveToFloatStatus(x: Lifter): void {
  writeSystemState(x);
  x.clobberFlags(FLOAT_FLAGS);
}

/** The coprocessor decides how many words move: at least one. */
function coprocessorTransfer(x: Lifter): void {
  withAddress(x, (address) => {
    if (x.name.startsWith('ld')) x.loadUnmodelled(address, WORD_BITS);
    else x.storeUnmodelled(address, WORD_BITS);
  });
  x.set(OTHER, x.unmodelled(WORD_BITS));
}

/** rfe and srs. The latter uses the stack of the mode that it names, which need not be the current one. */
function returnState(x: Lifter): void {
  const [operand = 'sp'] = x.operands;
  const name = operand.replace('!', '');
  const base = x.read(name);
  const descends = x.name[3] === 'd';
  const skipsWord = x.name.endsWith('ib') || x.name.endsWith('da');
  const address = add(base, (descends ? -RETURN_STATE_SIZE : 0) + (skipsWord ? WORD_SIZE : 0));
  if (x.name.startsWith('srs')) x.storeUnmodelled(address, DOUBLE_BITS);
  else {
    x.transfer = 'return';
    x.target = extract(x.load(address, DOUBLE_BITS), 0, WORD_BITS);
    x.clobberFlags();
  }
  if (operand.endsWith('!')) x.write(name, add(base, descends ? -RETURN_STATE_SIZE : RETURN_STATE_SIZE));
}

export const SYSTEM: Record<string, Semantics> = {
  ...each('nop yield wfe wfi sev sevl hint dbg csdb esb dmb dsb isb dfb ssbb pssbb clrex pld pldw pli sg', () => {}),
  ...each('it itt ite ittt itte itet itee itttt ittte ittet ittee itett itete iteet iteee', () => {}),
  ...each('cps cpsie cpsid setend setpan mcr2 mcrr mcrr2 cdp cdp2', writeSystemState),
  ...each('mrc2 mrrc mrrc2', readSystemState),
  ...each('ldc ldcl ldc2 ldc2l stc stcl stc2 stc2l', coprocessorTransfer),
  ...each('rfeia rfeib rfeda rfedb srsia srsib srsda srsdb', returnState),
  mrc: moveFromCoprocessor,
  mcr: moveToCoprocessor,
  vmrs: moveFromFloatStatus,
  vmsr: moveToFloatStatus,
  mrs: moveFromStatus,
  msr: moveToStatus,
  eret: (x) => {
    x.clobberFlags();
    x.transfer = 'return';
    x.target = x.unmodelled(WORD_BITS);
  },
};
