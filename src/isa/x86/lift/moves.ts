/** Moves, exchanges and the stack. */
import {
  add,
  and,
  ashr,
  concat,
  constant,
  eq,
  extend,
  extract,
  FALSE,
  not,
  register,
  resize,
  select,
  signExtend,
  sub,
  TRUE,
  unary,
  zeroExtend,
} from '../../expr.js';
import { subtraction } from '../../flags.js';
import type { Expr } from '../../ops.js';
import { forEachCondition } from '../condition-codes.js';
import type { MemoryOperand } from '../instruction.js';
import { flagsOf, type Lifter, type Semantics, type SemanticsTable } from '../lifter.js';
import { AX, BP, BX, CX, DI, DX, type GeneralRegister, general, SI, SP } from '../registers.js';

const PUSH_ALL_ORDER = [AX, CX, DX, BX, SP, BP, SI, DI];
/** Where flags lie in EFLAGS. */
const FLAG_BIT = { carry: 0, parity: 2, zero: 6, sign: 7, overflow: 11 };

function move(x: Lifter): void {
  const { first, second } = x;
  if (first.kind === 'general' && first.bits >= 32 && second.kind === 'memory') {
    x.emit({ kind: 'load', target: first.register, address: x.address(second), bits: first.bits, atomic: false });
  } else x.write(first, x.read(second, first.bits));
}

const extendingMove =
  (signed: boolean): Semantics =>
  (x) => {
    const value = x.read(x.second);
    // `movsxd` with a 16-bit destination has nothing to extend.
    x.write(x.first, extend(value, Math.max(x.first.bits, value.bits), signed));
  };

const widenAccumulator =
  (bits: number): Semantics =>
  (x) =>
    x.write(general(AX, bits), signExtend(register(bits / 2, AX), bits));

const spreadSign =
  (bits: number): Semantics =>
  (x) =>
    x.write(general(DX, bits), ashr(register(bits, AX), bits - 1));

const stackBits = (x: Lifter) => (x.instruction.encoding.operandBits === 16 ? 16 : x.width);

/** Writes a register, or leaves all of it alone: even the upper half that a 32-bit write would clear. */
export function writeIf(x: Lifter, condition: Expr, target: GeneralRegister, value: Expr): void {
  const [index, whole] = x.assignment(target, value);
  x.set(index, select(condition, zeroExtend(whole, x.width), x.full(index)));
}

function compareExchange(x: Lifter): void {
  const { first } = x;
  const accumulator = general(AX, first.bits);
  const old = first.kind === 'memory' ? x.read(first) : x.hold(x.read(first));
  x.setFlags(flagsOf(subtraction(x.read(accumulator), old)));
  const equal = x.readFlag('zero');
  if (first.kind === 'general') writeIf(x, equal, first, x.read(x.second));
  else x.write(first, select(equal, x.read(x.second), old));
  writeIf(x, not(equal), accumulator, old);
}

const compareExchangePair =
  (bits: number): Semantics =>
  (x) => {
    const low = x.address(x.first as MemoryOperand);
    const high = add(low, bits / 8);
    const [oldLow, oldHigh] = [x.load(low, bits, x.atomic), x.load(high, bits, x.atomic)];
    x.setFlags({ zero: and(eq(register(bits, AX), oldLow), eq(register(bits, DX), oldHigh)) });
    const equal = x.readFlag('zero');
    x.store(low, select(equal, register(bits, BX), oldLow), x.atomic);
    x.store(high, select(equal, register(bits, CX), oldHigh), x.atomic);
    writeIf(x, not(equal), general(AX, bits), oldLow);
    writeIf(x, not(equal), general(DX, bits), oldHigh);
  };

function pushAll(x: Lifter): void {
  const bits = stackBits(x);
  const top = x.hold(register(bits, SP));
  for (const index of PUSH_ALL_ORDER) x.push(index === SP ? top : register(bits, index));
}

function popAll(x: Lifter): void {
  const bits = stackBits(x);
  for (const index of PUSH_ALL_ORDER.toReversed()) {
    const value = x.pop(bits);
    if (index !== SP) x.write(general(index, bits), value);
  }
}

function unpackFlags(x: Lifter, word: Expr, overflow: Expr): void {
  const at = (name: keyof typeof FLAG_BIT) => extract(word, FLAG_BIT[name], 1);
  x.setFlags({
    carry: at('carry'),
    parity: at('parity'),
    zero: at('zero'),
    sign: at('sign'),
    less: x.lessFor(overflow),
  });
}

function packFlags(x: Lifter): Expr {
  const adjust = x.unmodelled(1);
  const bits = [
    x.readFlag('sign'),
    x.readFlag('zero'),
    FALSE,
    adjust,
    FALSE,
    x.readFlag('parity'),
    TRUE,
    x.readFlag('carry'),
  ];
  return bits.reduce(concat);
}

const pushFlags: Semantics = (x) => x.push(concat(x.unmodelled(stackBits(x) - 8), packFlags(x)));

function popFlags(x: Lifter): void {
  const word = x.pop(stackBits(x));
  unpackFlags(x, word, extract(word, FLAG_BIT.overflow, 1));
  x.exact = false;
}

function enter(x: Lifter): void {
  x.push(register(stackBits(x), BP));
  x.write(general(BP, stackBits(x)), x.full(SP));
  const nested = x.second.kind === 'literal' && x.second.value !== 0;
  x.set(SP, nested ? x.unmodelled(x.width) : sub(x.full(SP), zeroExtend(x.read(x.first), x.width)));
}

function translate(x: Lifter): void {
  const { addressBits } = x.instruction.encoding;
  const address = add(register(addressBits, BX), zeroExtend(register(8, AX), addressBits));
  x.write(general(AX, 8), x.load(zeroExtend(address, x.width), 8));
}

const readBase =
  (segment: string): Semantics =>
  (x) =>
    x.write(x.first, x.full(x.registers.segmentBases[segment]!));
const writeBase =
  (segment: string): Semantics =>
  (x) =>
    x.set(x.registers.segmentBases[segment]!, x.read(x.first));

export const MOVES: SemanticsTable = {
  mov: move,
  movabs: move,
  movnti: move,
  movdiri: move,
  movzx: extendingMove(false),
  movsx: extendingMove(true),
  movsxd: extendingMove(true),
  movbe: (x) => x.write(x.first, unary('swapBytes', x.read(x.second))),
  lea: (x) => x.write(x.first, x.effectiveAddress(x.second as MemoryOperand)),
  xlatb: translate,
  cbw: widenAccumulator(16),
  cwde: widenAccumulator(32),
  cdqe: widenAccumulator(64),
  cwd: spreadSign(16),
  cdq: spreadSign(32),
  cqo: spreadSign(64),
  ...forEachCondition('set', (x, condition) => x.write(x.first, zeroExtend(condition, 8))),
  ...forEachCondition('cmov', (x, condition) => x.write(x.first, select(condition, x.read(x.second), x.read(x.first)))),

  xchg: (x) => {
    // With memory it is locked even without the prefix.
    x.atomic = true;
    const [a, b] = [x.read(x.first), x.read(x.second)];
    x.writeBoth(x.first, b, x.second, a);
  },
  cmpxchg: compareExchange,
  cmpxchg8b: compareExchangePair(32),
  cmpxchg16b: compareExchangePair(64),

  push: (x) => x.push(resize(x.read(x.first, stackBits(x)), stackBits(x))),
  pop: (x) => x.write(x.first, x.pop(stackBits(x))),
  pushal: pushAll,
  pushaw: pushAll,
  popal: popAll,
  popaw: popAll,
  enter,
  leave: (x) => {
    x.set(SP, x.full(BP));
    x.write(general(BP, stackBits(x)), x.pop(stackBits(x)));
  },

  pushf: pushFlags,
  pushfd: pushFlags,
  pushfq: pushFlags,
  popf: popFlags,
  popfd: popFlags,
  popfq: popFlags,
  lahf: (x) => x.write(general(AX, 8, 8), packFlags(x)),
  sahf: (x) => unpackFlags(x, x.read(general(AX, 8, 8)), x.hold(x.lessFor(x.readFlag('less')))),
  clc: (x) => x.setFlags({ carry: FALSE }),
  stc: (x) => x.setFlags({ carry: TRUE }),
  cmc: (x) => x.setFlags({ carry: not(x.readFlag('carry')) }),
  salc: (x) => x.write(general(AX, 8), select(x.readFlag('carry'), constant(8, -1), 0)),

  rdfsbase: readBase('fs'),
  rdgsbase: readBase('gs'),
  wrfsbase: writeBase('fs'),
  wrgsbase: writeBase('gs'),
};
