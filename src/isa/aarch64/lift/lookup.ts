/** tbl and tbx, which choose bytes from up to four consecutive registers. */
import { elementAt } from '../../elements.js';
import { constant, select, ult } from '../../expr.js';
import { rule } from '../lifter.js';
import { VECTOR_BITS, VECTORS } from '../registers.js';
import { elementOf, lanesOf, packLanes } from '../vector-operands.js';

export const LOOKUP = rule('0 Q 001110000 Rm 0 len:2 keeps 00 Rn Rd', (x, { Q, Rm, len, keeps, Rn, Rd }) => {
  const table = Array.from({ length: len + 1 }, (_, at) => lanesOf((Rn + at) % VECTORS.length)).flat();
  const bytes = Array.from({ length: 8 << Q }, (_, at) => {
    const index = elementOf(lanesOf(Rm), 8, at);
    const beyond = keeps ? elementOf(lanesOf(Rd), 8, at) : constant(8, 0);
    return select(ult(index, ((len + 1) * VECTOR_BITS) / 8), elementAt(table, index, 8), beyond);
  });
  x.writeVector(Rd, packLanes(bytes));
});
