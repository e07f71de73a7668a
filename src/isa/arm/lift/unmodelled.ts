/** Instructions that compute on registers in ways that we do not model: all we say is what they read and write. */
import { register } from '../../expr.js';
import { isCore, type Lifter } from '../lifter.js';
import { FLAGS, FLOAT_FLAGS, OTHER, WORD_BITS } from '../registers.js';
import { readSlice, slicesOf, writeSlice } from '../vector-operands.js';

const WRITES_NO_OPERAND = /^vcmpe?$/;
const WRITES_TWO_OPERANDS = /^(vswp|vtrn|vuzp|vzip|sml[as]ldx?)$/;
const READS_DESTINATION =
  /^(v(n?ml[as]l?|fn?m[as]|qr?dml[as][lh]|abal?|padal|r?sra|s[lr]i|bsl|bi[tf]|tbx|cvt[bt]|cmla|[su]dot|ins)|aes[de]|sha1[^h]|sha1su.|sha256.*)$/;
/** Through the Q flag or the GE flags. */
const WRITES_STATUS = /^([su]sat16|qd?(add|sub)|[su](add|sub|asx|sax)\d*|sm(la|ls|ua)dx?)$/;

export function liftUnmodelled(x: Lifter): void {
  const { name, operands } = x;
  const written = WRITES_NO_OPERAND.test(name) ? 0 : WRITES_TWO_OPERANDS.test(name) ? 2 : 1;
  for (const operand of operands.slice(written === 1 && !READS_DESTINATION.test(name) ? 1 : 0)) {
    if (isCore(operand)) x.use(x.read(operand));
    for (const slice of slicesOf(x, operand)) x.use(readSlice(slice));
  }
  if (name === 'sel') x.use(register(WORD_BITS, OTHER));
  if (name.startsWith('vsel')) for (const flag of Object.values(FLAGS)) x.use(register(1, flag));
  for (const operand of operands.slice(0, written)) {
    if (isCore(operand)) x.write(operand, x.unmodelled(WORD_BITS));
    for (const slice of slicesOf(x, operand)) writeSlice(x, slice, x.unmodelled(slice.bits));
  }
  if (WRITES_STATUS.test(name)) x.set(OTHER, x.unmodelled(WORD_BITS));
  if (name.startsWith('vcmp')) x.clobberFlags(FLOAT_FLAGS);
  x.exact = false;
}
