/** Tells what compilers emit from what data happens to decode as. */
import type { Shape } from '../isa.js';
import { ALWAYS, FIELD, type Instruction, isList, isMemory, partsOf } from './instruction.js';
import { threadRegisterOf } from './lift/system.js';
import { isUnpredictable } from './unpredictable.js';

const COPROCESSOR = /^(cdp|mcrr?|mrr?c|ldc|stc|f(ld|st)m)/;
const OBSOLETE_OR_PRIVILEGED = /^(swpb?|(ldr|str)s?[bh]?t|bxj|setend|setpan|smc|hvc|hlt|dbg|dcps\d|(srs|rfe).*)$/;
const NEVER_CONDITIONAL = /^(udf|bkpt|cbn?z|it[te]*|cps.*|crc32.*)$/;
const TAKES_PC = /^(mov|add|sub|adr|ldr|tb[bh]|bx|pop|push|ldm.*)$/;
/** Position-independent A32 code loads from pc plus a register. */
const INDEXES_PC = /^(ldr|ldrb|ldrh|ldrs[bh]|str|strb|tb[bh])$/;
const TAKES_SP = /^(mov|add|sub|rsb|cmp|and|bic|bfc|ldr|str|msr|mrs|v?(ld|st)m.*)$/;
const WRITES_PAIR = /^(ldrd|ld[ra]exd|[su]m(ull|lal|lsl|aal).*)$/;

const REGISTER = /\b(r\d+|sp|lr|pc)\b/g;
const registersIn = (operands: readonly string[]): string[] => operands.join().match(REGISTER) ?? [];

function misusesPcOrSp({ name, operands, thumb }: Instruction): boolean {
  const memory = operands.find(isMemory);
  const [base, ...index] = memory ? registersIn(operands.slice(operands.indexOf(memory))) : [];
  const direct = registersIn(memory ? operands.slice(0, operands.indexOf(memory)) : operands);
  if (index.includes('pc') || index.includes('sp')) return true;
  if (base === 'pc' && !(INDEXES_PC.test(name) && index.length > 0 && operands.at(-1)!.endsWith(']'))) return true;
  // The unwinder's entry points push every register.
  if (direct.includes('sp') && !TAKES_SP.test(name) && (thumb || name !== 'push')) return true;
  if (!direct.includes('pc')) return false;
  const list = operands.find(isList);
  if (!TAKES_PC.test(name) || (list && operands[0]!.startsWith('pc'))) return true;
  // Only the A32 frames of the old APCS push pc, and no epilogue pops the return address twice.
  return name === 'push' ? thumb : list !== undefined && direct.includes('lr') && !list.endsWith('^');
}

function writesBackOverOperand({ operands, size }: Instruction): boolean {
  const at = operands.findIndex(isMemory);
  if (at >= 0) {
    const writesBack = at < operands.length - 1 || operands[at]!.endsWith('!');
    return writesBack && operands.slice(0, at).includes(partsOf(operands[at]!)[0]!);
  }
  const [base, list] = operands;
  return size === 4 && base?.endsWith('!') === true && registersIn([list ?? '']).includes(base.slice(0, -1));
}

function misplacesCondition({ name, thumb, inItBlock, condition, word }: Instruction): boolean {
  if (name.startsWith('it') && !inItBlock) return ((word >>> 20) & 0xf) >= ALWAYS;
  if (inItBlock) return NEVER_CONDITIONAL.test(name) && name !== 'bkpt' && name !== 'udf';
  return !thumb && condition !== ALWAYS && (NEVER_CONDITIONAL.test(name) || name === 'svc');
}

function isRare(instruction: Instruction): boolean {
  const { word, name, operands } = instruction;
  if (word === 0 || OBSOLETE_OR_PRIVILEGED.test(name) || isUnpredictable(instruction)) return true;
  if (COPROCESSOR.test(name)) return threadRegisterOf(instruction) === undefined;
  if (operands.at(-1)?.endsWith('^')) return true;
  if (/^v?str/.test(name) && operands.includes(`[${FIELD}]`)) return true;
  if (WRITES_PAIR.test(name) && operands[0] === operands[1]) return true;
  return misplacesCondition(instruction) || misusesPcOrSp(instruction) || writesBackOverOperand(instruction);
}

function isPadding({ name, operands, setsFlags, condition, inItBlock }: Instruction): boolean {
  if (condition !== ALWAYS || inItBlock || setsFlags) return false;
  return name === 'nop' || (name === 'mov' && ['r0,r0', 'r8,r8'].includes(operands.join()));
}

export function natureOf(instruction: Instruction): Shape['nature'] {
  if (isPadding(instruction)) return 'padding';
  return isRare(instruction) ? 'rare' : 'ordinary';
}
