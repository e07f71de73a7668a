/** The integer SIMD instructions whose results are twice or half as wide as their sources. */
import { splitOperands } from '../../arm-common/operand-text.js';
import { absolute, pairwise, widening } from '../../elements.js';
import { add, extend, extract, lshr, mul, shl, sub } from '../../expr.js';
import type { Expr } from '../../ops.js';
import type { Lifter } from '../lifter.js';
import { parseRegister, readElements, readHalf, writeElements, writeHalf } from '../vector-operands.js';

/** `b` is the immediate where there is no second source. */
type Operation = (a: Expr, b: Expr | number, old: Expr) => Expr;

/** Names are without the `s` or `u` before them and the `2` after. The sources have been extended. */
const WIDENING: Readonly<Record<string, Operation>> = {
  shll: shl,
  xtl: (a) => a,
  addl: add,
  addw: add,
  subl: sub,
  subw: sub,
  mull: mul,
  mlal: (a, b, old) => add(old, mul(a, b)),
  mlsl: (a, b, old) => sub(old, mul(a, b)),
  abdl: (a, b) => absolute(sub(a, b)),
  abal: (a, b, old) => add(old, absolute(sub(a, b))),
};

/** The low half of each result is kept. */
const NARROWING: Readonly<Record<string, (a: Expr, b: Expr | number) => Expr>> = {
  xtn: (a) => a,
  shrn: lshr,
  addhn: (a, b) => lshr(add(a, b), a.bits / 2),
  subhn: (a, b) => lshr(sub(a, b), a.bits / 2),
};

/** False if the instruction is not one of these. */
export function liftWidening(x: Lifter): boolean {
  const texts = splitOperands(x.operands);
  const [destination, ...sources] = texts.map(parseRegister).filter((operand) => operand !== null);
  if (!destination || sources.length === 0 || /\b[zp]\d/.test(x.operands)) return false;
  const name = x.mnemonic.replace(/2$/, '');
  const signed = name.startsWith('s');
  const immediate = Number(texts[2]?.slice(1));
  const widen = /^[su]/.test(name) ? WIDENING[name === 'shll' ? name : name.slice(1)] : undefined;
  const narrow = NARROWING[name];
  const { count, elementBits } = destination;
  if (widen) {
    const [a, b] = sources.map((source) =>
      readHalf(x, source, count).map((element) => extend(element, elementBits, signed)),
    );
    writeElements(
      x,
      destination,
      readElements(destination).map((old, at) => widen(a![at]!, b?.[at] ?? b?.[0] ?? immediate, old)),
    );
  } else if (narrow) {
    const [a, b] = sources.map(readElements);
    writeHalf(
      x,
      destination,
      a!.map((element, at) => extract(narrow(element, b?.[at] ?? immediate), 0, elementBits)),
    );
  } else if (/^[su]ad[da]lp$/.test(name)) {
    const sums = pairwise(readElements(sources[0]!), widening(add, signed));
    writeElements(
      x,
      destination,
      name.endsWith('dalp') ? readElements(destination).map((old, at) => add(old, sums[at]!)) : sums,
    );
  } else return false;
  return true;
}
