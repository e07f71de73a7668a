import type { Effect, Span } from '../../effects/effect.js';
import { numberedParameters } from '../../effects/prototype.js';
import type { Draft, DraftCall } from '../draft.js';
import { byPosition } from '../form.js';
import type { Value } from '../value.js';
import { forEachValue } from '../walk.js';

/** In bytes. */
const MOST_UNREAD_ARGUMENTS = 64;

/** A load or a store at a fixed place in the frame. */
export interface Access {
  readonly statement: Value;
  readonly offset: number;
  readonly end: number;
}

/** All that the function does with one address in its frame, other than to load and store there. */
export class Escape {
  /** Code that is not known gets it, or an address computed from it. */
  isHanded = false;
  /** It is used as it is, and not only with an index added, which may make up for a bias. */
  isPlain = false;
  /** Memory is reached by counting down from it. */
  descends = false;
  isBytes = false;
  isRead = false;
  /** The most bytes that one operation touches there. */
  size = 0;
  readonly indexes: Value[] = [];

  constructor(readonly offset: number) {}
}

export interface Survey {
  /** Both by offset. */
  readonly accesses: readonly Access[];
  readonly escapes: readonly Escape[];
}

export function survey(draft: Draft): Survey {
  const { blocks, calls } = draft;
  const accesses: Access[] = [];
  const escapes = new Map<number, Escape>();
  const escapeAt = ({ number }: Value) => escapes.get(number) ?? escapes.set(number, new Escape(number)).get(number)!;
  forEachValue(blocks, (user) => {
    const { operands, op } = user;
    for (let position = 0; position < operands.length; position++) {
      const operand = operands[position]!;
      const isIndexed = operand.op === 'add' && operand.b.op === 'stack';
      if (operand.op !== 'stack' && !isIndexed) continue;
      const isAddress = position === 0 && (op === 'load' || op === 'store');
      const size = isAddress ? (op === 'load' ? user : user.b).bits / 8 : 0;
      if (isAddress && !isIndexed)
        accesses.push({ statement: user, offset: operand.number, end: operand.number + size });
      // An address that is only compared or subtracted marks an end, and leads to no memory.
      else if (
        op === 'eq' ||
        op === 'ult' ||
        op === 'slt' ||
        op === 'xor' ||
        (op === 'sub' && position === 1) ||
        op === 'return'
      )
        continue;
      else if (op === 'call' && !isIndexed && isStray(draft, calls.get(user)!, position, operand)) continue;
      else if (op === 'add' && !isIndexed) escapeAt(operand).indexes.push(user.a);
      else {
        const found = escapeAt(isIndexed ? operand.b : operand);
        found.isPlain ||= !isIndexed;
        if (isAddress)
          Object.assign(found, { isBytes: found.isBytes || size === 1, isRead: found.isRead || op === 'load' });
        else noteUse(found, user, position, calls.get(user));
      }
    }
  });
  accesses.sort((a, b) => a.offset - b.offset);
  // An address far above all that the function reads is only a base from which it counts down into its frame.
  const top = Math.max(accesses.at(-1)?.end ?? 0, draft.convention.stackArguments) + MOST_UNREAD_ARGUMENTS;
  return {
    accesses,
    escapes: [...escapes.values()].filter(({ offset }) => offset <= top).sort((a, b) => a.offset - b.offset),
  };
}

/** A base register may be left pointing above the frame, or on a machine without argument registers at the arguments. */
function isStray(
  { convention }: Draft,
  { offers, statement, height }: DraftCall,
  position: number,
  { number }: Value,
): boolean {
  const isBase = number > 0 || (convention.arguments.length === 0 && number === height + convention.stackArguments);
  return isBase && offers?.[position - (statement.operands.length - offers.length)]?.intent === 'held';
}

function noteUse(found: Escape, user: Value, position: number, call: DraftCall | undefined): void {
  const { op, operands } = user;
  const count = operands[2];
  if ((op === 'copy' && position < 2) || (op === 'fill' && position === 0)) {
    if (count!.op === 'constant')
      found.size = Math.max(found.size, count!.number * (op === 'fill' ? user.b.bits / 8 : 1));
    found.isRead ||= position === 1;
    return;
  }
  if (call?.effect?.prototype && !call.offers && noteLibraryUse(found, call, call.effect, position - 1)) return;
  const countsDown = (other: Value) =>
    other.op === 'add' && other.a === user && other.b.op === 'constant' && other.b.number < 0;
  found.descends ||= op === 'sub' || (op === 'phi' && operands.some(countsDown));
  found.isHanded = found.isRead = true;
}

/** Whether the library only takes it for text or a buffer. */
function noteLibraryUse(found: Escape, { statement, locations }: DraftCall, effect: Effect, index: number): boolean {
  const order = byPosition(locations);
  const position = order.indexOf(index);
  const spanIn = (spans: readonly Span[] = []) => spans.find(({ pointer }) => pointer === position);
  const { size } = spanIn(effect.writes) ?? spanIn(effect.reads) ?? {};
  const factors = typeof size === 'object' ? size.arguments.map((each) => statement.operands[order[each]! + 1]) : [];
  if (factors.length > 0 && factors.every((factor) => factor?.op === 'constant')) {
    found.size = Math.max(
      found.size,
      factors.reduce((product, factor) => product * factor!.number, 1),
    );
  }
  found.isRead ||= spanIn(effect.reads) !== undefined || spanIn(effect.writes) === undefined;
  const type = numberedParameters(effect.prototype!)[position]?.type;
  const isText = type
    ? type.kind === 'pointer' && type.to.kind === 'integer' && type.to.bits === 8
    : effect.format?.style === 'printf';
  found.isBytes ||= isText;
  return isText || (factors.length > 0 && !effect.action);
}
