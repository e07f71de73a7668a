/** Instructions without semantics still say what they read and write, which is taken from their operands. */
import { CONDITION_NAMES, packNzcv } from '../../arm-common/condition-codes.js';
import { splitOperands } from '../../arm-common/operand-text.js';
import { add, register, shl, unknown } from '../../expr.js';
import type { Expr } from '../../ops.js';
import { condition, general, type Lifter } from '../lifter.js';
import { FLAGS, LANE_BITS, OTHER, SP, VECTOR_BITS, VECTORS } from '../registers.js';
import { lanesOf, parseRegister, sizeOf } from '../vector-operands.js';

const ONLY_SETS_FLAGS = /^(fc?cmpe?|ptest|cterm(eq|ne)|rmif|setf(8|16))$/;
const ALSO_SETS_FLAGS =
  /^(fjcvtzs|while\w+|cmp\w+|n?match|pfirst|pnext|(brk\w+|ptrue|rdffr|n?and|bic|eor|nor|orn|orr|mov|not)s)$/;
const KEEPS_SOME_FLAGS = /^(cterm|rmif|setf)/;

/** The destination is a source too. */
const ACCUMULATES =
  /ml[as]|cmla|dot|sra$|^s[lr]i$|aba|adalp|^(su|us)qadd|^tbx|^aes[de]|^sha(?!dd)|^sm[34]|inc|dec|^insr/;

/** The narrowing instructions that fill the upper half of their destination. */
const KEEPS_LOWER_HALF = /n2$/;

const REGISTER_NAME = /\b(?:[wxbhsdqvzp]\d+|w?sp)\b/g;

function valuesOf(name: string): Expr[] {
  if (name.endsWith('sp')) return [register(64, SP)];
  const index = Number(name.slice(1));
  if (/^[wx]/.test(name)) return [general(name[0] === 'w' ? 32 : 64, index)];
  if (name[0] === 'p') return [register(64, OTHER)];
  return lanesOf(index).slice(0, /^[bhsd]/.test(name) ? 1 : 2);
}

function recordReads(x: Lifter, text: string): void {
  if (CONDITION_NAMES.includes(text)) x.use(condition(CONDITION_NAMES.indexOf(text)));
  for (const name of text.match(REGISTER_NAME) ?? []) for (const value of valuesOf(name)) x.use(value);
}

function forgetOperand(x: Lifter, text: string): void {
  const operand = parseRegister(text);
  if (text === 'sp') x.set(SP, unknown(64));
  else if (!operand)
    forgetScalable(
      x,
      [...text.matchAll(/\bz(\d+)/g)].map((match) => Number(match[1])),
    );
  else if (operand.kind === 'general') x.write(operand.index, unknown(operand.elementBits));
  else if (KEEPS_LOWER_HALF.test(x.mnemonic) && !x.mnemonic.startsWith('trn')) {
    x.set(VECTORS[operand.index]![1], unknown(LANE_BITS));
  } else {
    const size = sizeOf(operand);
    x.writeVector(operand.index, size > LANE_BITS ? [unknown(LANE_BITS), unknown(LANE_BITS)] : [unknown(size)]);
  }
}

/** A vector register is the low 128 bits of the SVE register of its number. */
export function forgetScalable(x: Lifter, vectors: readonly number[]): void {
  for (const vector of vectors) x.writeVector(vector, [unknown(LANE_BITS), unknown(LANE_BITS)]);
  x.set(OTHER, x.unmodelled(64));
}

/** Of an SVE memory operand. The length of a vector is unknown, and so are the elements of a gather. */
function addressOf(text: string): Expr {
  const [baseName, offset, modifier = ''] = splitOperands(text.slice(1, -1)) as [string, string?, string?];
  if (baseName.startsWith('z')) return unknown(64);
  const base = valuesOf(baseName)[0]!;
  if (offset === undefined || offset === 'xzr') return base;
  if (offset.startsWith('z') || modifier === 'mul vl') return add(base, unknown(64));
  if (offset.startsWith('x')) return add(base, shl(valuesOf(offset)[0]!, Number(modifier.split('#')[1] ?? 0)));
  const magnitude = BigInt(offset.replace(/#-?/, ''));
  return add(base, Number(offset.includes('-') ? -magnitude : BigInt.asIntN(64, magnitude)));
}

/** A predicate decides which bytes move, so the access is recorded with the least length of a vector. */
function accessScalable(x: Lifter, [data, ...rest]: string[]): void {
  if (x.mnemonic.startsWith('prf')) return;
  const address = addressOf(rest.at(-1)!);
  const bits = data!.startsWith('p') ? VECTOR_BITS / 8 : VECTOR_BITS;
  if (x.mnemonic.startsWith('st')) {
    recordReads(x, data!);
    x.storeUnmodelled(address, bits);
  } else {
    x.loadUnmodelled(address, bits);
    forgetOperand(x, data!);
  }
}

export function liftUnmodelled(x: Lifter): void {
  x.exact = false;
  const { mnemonic } = x;
  const operands = splitOperands(x.operands);
  const [destination = '', ...sources] = operands;
  const onlyFlags = ONLY_SETS_FLAGS.test(mnemonic);
  const merges = ACCUMULATES.test(mnemonic) || x.operands.includes('/m') || mnemonic === 'wrffr';
  for (const source of onlyFlags || merges ? operands : sources) recordReads(x, source);
  if (KEEPS_SOME_FLAGS.test(mnemonic)) x.use(packNzcv(FLAGS));
  if (onlyFlags || ALSO_SETS_FLAGS.test(mnemonic)) x.forgetFlags();
  if (/^(ld|st|prf)/.test(mnemonic)) accessScalable(x, operands);
  else if (!onlyFlags) forgetOperand(x, destination);
}
