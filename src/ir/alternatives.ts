import { translatedArguments } from '../effects/uses.js';
import { type Surroundings, textAt } from './describe.js';
import { byPosition, type Form } from './form.js';
import { isConstant, unwidened, type Value } from './value.js';

/** What a value is, depending on the way taken. A message that `gettext` has translated counts as the message. */
export function alternativesOf(value: Value, { calls }: Form): Value[] {
  const seen = new Set([unwidened(value)]);
  const found: Value[] = [];
  for (const each of seen) {
    const { op, operands } = each;
    const call = op === 'result' ? calls.find(({ statement }) => statement === each.a) : undefined;
    const messages = (call?.effect ? translatedArguments(call.effect) : []).flatMap(
      (position) => call!.statement.operands[1 + byPosition(call!.locations)[position]!] ?? [],
    );
    const inner = op === 'phi' ? operands : op === 'select' ? operands.slice(1) : messages;
    if (inner.length === 0) found.push(each);
    for (const operand of inner) seen.add(unwidened(operand));
  }
  return found;
}

/** The strings that a value may point at. `isLiteral`: it points only at or into strings that cannot be written. */
export function textsOf(value: Value, form: Form, around: Surroundings): { texts: string[]; isLiteral: boolean } {
  const textOf = ({ op, number }: Value) => (op === 'address' ? textAt(number, around) : undefined);
  const isLiteral = (pointer: Value) => textOf(pointer) !== undefined && around.view.isConstant(pointer.number);
  const isInLiteral = (pointer: Value) => (pointer.op === 'add' ? pointer.operands : [pointer]).some(isLiteral);
  const pointers = alternativesOf(value, form).filter((each) => !isConstant(each, 0));
  return {
    texts: [...new Set(pointers.flatMap((pointer) => textOf(pointer) ?? []))],
    isLiteral: pointers.length > 0 && pointers.every(isInLiteral),
  };
}
