/** What can be said of a value by looking at it, without following any flow. */
import type { Rva } from '../base/address.js';
import { readString } from '../base/read-string.js';
import type { ImageView } from '../dataflow/image-view.js';
import { splitCodePointer } from '../load/code-pointer.js';
import { byPosition, type Form } from './form.js';
import type { FunctionFacts, Source } from './source.js';
import { type Op, unwidened, type Value } from './value.js';

/** The binary that a form is of. A `Lifter` is one. */
export interface Surroundings {
  readonly view: ImageView;
  readonly source: Source;
}

export type ValueKind = 'constant' | 'address' | 'stack' | 'parameter' | 'result' | 'load' | 'computed' | 'merged';

const KINDS: Partial<Record<Op, ValueKind>> = {
  constant: 'constant',
  address: 'address',
  import: 'address',
  stack: 'stack',
  allocate: 'stack',
  parameter: 'parameter',
  load: 'load',
  phi: 'merged',
  select: 'merged',
};

/** From here up, 32 bits are taken for a small negative number such as -1. Below, they are flags or a hash. */
const LEAST_NEGATIVE = 0xffff0000n;

export function kindOf(value: Value): ValueKind {
  const inner = unwidened(value);
  if (inner.op === 'result') return inner.a.op === 'call' ? 'result' : 'computed';
  return KINDS[inner.op] ?? 'computed';
}

/** The number that a constant most likely stands for: the form does not know whether it is signed. */
export function constantOf(value: Value): bigint | undefined {
  if (value.op !== 'constant') return undefined;
  if (value.bits >= 64) return BigInt.asIntN(64, value.constant);
  return value.bits === 32 && value.constant >= LEAST_NEGATIVE ? value.signed : value.constant;
}

/** An imported function has the address of its `Function`. Imported data lies in another image. */
export function addressOf(value: Value, { source }: Surroundings): Rva | undefined {
  const { op, name, number } = unwidened(value);
  if (op === 'import') return number === 0 ? source.importNamed(name) : undefined;
  return op === 'address' ? number : undefined;
}

/** The function that a pointer to code leads to. */
export function functionAt(pointer: Rva, { view, source }: Surroundings): FunctionFacts | undefined {
  return source.functionAt(splitCodePointer(view.image.arch, pointer).address);
}

/** Of the function's own parameter, as `byPosition` counts. */
export function parameterIndex(value: Value, { parameters }: Form): number | undefined {
  const inner = unwidened(value);
  if (inner.op !== 'parameter') return undefined;
  return byPosition(parameters.map(({ location }) => location)).indexOf(inner.number);
}

/** The text from an address on, if a string lies there. A linker keeps one string for another that it ends with. */
export function textAt(address: Rva, { view, source }: Surroundings): string | undefined {
  const item = source.dataAt(address);
  if (item?.address === address && item.text !== null) return item.text;
  // A string of a character or two is not told from other data until it is used as a pointer.
  const isUnnamed = !item || (item.kind === 'variable' && item.symbol === null);
  const mayBeText =
    isUnnamed &&
    view.isConstant(address) &&
    view.sectionAt(address)?.role === 'data' &&
    view.pointerAt(address) === undefined;
  if (item?.kind !== 'string' && !mayBeText) return undefined;
  const found = readString(view.image.memory.bytesAt(address));
  // Any table that starts with a zero would read as the empty string.
  return found?.text === '' && item?.kind === 'variable' && item.size > found.size ? undefined : found?.text;
}
