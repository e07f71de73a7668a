/** Loads and stores of core registers. */
import { extract, readsRegister, signExtend } from '../../expr.js';
import type { Expr } from '../../ops.js';
import { baseOfMultiple, displaced, withAddress, withBlock } from '../addressing.js';
import { isMemory, partsOf } from '../instruction.js';
import { each, type Lifter, type Semantics, word } from '../lifter.js';
import { GENERAL_BY_NAME, WORD_BITS, WORD_SIZE } from '../registers.js';

const ATOMIC = /^(lda|stl|...ex)/;

const accessBits = ({ name }: Lifter) => (/bt?$/.test(name) ? 8 : /ht?$/.test(name) ? 16 : WORD_BITS);
const transferred = ({ operands }: Lifter) => operands.slice(0, operands.findIndex(isMemory));

function loadAll(x: Lifter, targets: readonly string[], address: Expr, bits: number): void {
  const overwrites = (target: string) => readsRegister(address, GENERAL_BY_NAME.get(target) ?? -1);
  const start = targets.slice(0, -1).some(overwrites) ? x.hold(address) : address;
  for (const [index, target] of targets.entries()) {
    x.loadInto(target, displaced(start, index * WORD_SIZE), bits, ATOMIC.test(x.name));
  }
}

function storeAll(x: Lifter, sources: readonly string[], address: Expr, bits: number): void {
  for (const [index, source] of sources.entries()) {
    x.store(displaced(address, index * WORD_SIZE), extract(x.read(source), 0, bits), ATOMIC.test(x.name));
  }
}

function load(x: Lifter): void {
  if (x.operands[1] === '[sp]' && x.operands.length > 2) x.transfer = 'return';
  withAddress(x, (address) => loadAll(x, transferred(x), address, accessBits(x)));
}

function storeExclusive(x: Lifter): void {
  withAddress(x, (address) => storeAll(x, transferred(x).slice(1), address, accessBits(x)));
  // The operations are those of one thread, whose exclusive stores succeed.
  x.result(word(0));
}

function swap(x: Lifter): void {
  withAddress(x, (address) => {
    const old = x.load(address, accessBits(x), true);
    x.store(address, extract(x.at(1), 0, old.bits), true);
    x.result(old);
  });
}

function multiple(transfer: typeof loadAll): Semantics {
  return (x) => {
    const list = x.operands.at(-1)!;
    const registers = partsOf(list);
    // With pc this returns from an exception, and without it moves the registers of user mode.
    const privileged = list.endsWith('^');
    if (privileged || ['sp', 'r11'].includes(baseOfMultiple(x))) x.transfer = 'return';
    withBlock(x, registers.length * WORD_SIZE, (address) => transfer(x, registers, address, WORD_BITS));
    if (privileged) x.exact = false;
    if (privileged && x.target) x.clobberFlags();
  };
}

export const MEMORY: Record<string, Semantics> = {
  ...each('ldr ldrb ldrh ldrd ldrt ldrbt ldrht', load),
  ...each('ldrex ldrexb ldrexh ldrexd lda ldab ldah ldaex ldaexb ldaexh ldaexd', load),
  ...each('ldrsb ldrsh ldrsbt ldrsht', (x) =>
    withAddress(x, (address) => x.result(signExtend(x.load(address, accessBits(x)), WORD_BITS))),
  ),
  ...each('str strb strh strd strt strbt strht stl stlb stlh', (x) =>
    withAddress(x, (address) => storeAll(x, transferred(x), address, accessBits(x))),
  ),
  ...each('strex strexb strexh strexd stlex stlexb stlexh stlexd', storeExclusive),
  ...each('swp swpb', swap),
  ...each('pop ldm ldmib ldmda ldmdb', multiple(loadAll)),
  ...each('push stm stmib stmda stmdb', multiple(storeAll)),
};
