/** Branches, calls, traps and system calls. Other instructions that write pc are lifted with their kind. */
import { add, eq, not, shl, zeroExtend } from '../../expr.js';
import { withAddress } from '../addressing.js';
import { each, type Lifter, type Semantics } from '../lifter.js';
import { WORD_BITS } from '../registers.js';

/** The operand of `udf` in `__debugbreak`. Elsewhere than on Windows, clang ends a program with it. */
const DEBUG_BREAK = 0xfe;

function branchOnZero(x: Lifter): void {
  const isZero = eq(x.at(0), 0);
  x.emit({ kind: 'guard', condition: x.name === 'cbz' ? isZero : not(isZero) });
  x.target = x.at(1);
}

function tableBranch(x: Lifter): void {
  withAddress(x, (address) => {
    const halfwords = zeroExtend(x.load(address, x.name === 'tbb' ? 8 : 16), WORD_BITS);
    x.target = add(x.read('pc'), shl(halfwords, 1));
  });
}

export const CONTROL: Record<string, Semantics> = {
  ...each('b bx bxj bxns', (x) => {
    if (x.operands[0] === 'lr') x.transfer = 'return';
    x.target = x.at(0);
  }),
  ...each('bl blx blxns', (x) => x.call(x.at(0))),
  ...each('cbz cbnz', branchOnZero),
  ...each('tbb tbh', tableBranch),
  hlt: (x) => x.emit({ kind: 'halt' }),
  bkpt: (x) => x.emit({ kind: 'halt', breakpoint: true }),
  udf: (x) => x.emit({ kind: 'halt', windowsBreakpoint: DEBUG_BREAK }),
  ...each('svc hvc smc', (x) => {
    x.write('r0', x.unmodelled(WORD_BITS));
    x.emit({ kind: 'syscall' });
  }),
};
