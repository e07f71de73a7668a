import type { Rva } from '../base/address.js';
import { addressOf, functionAt, type Surroundings } from './describe.js';
import { type Form, type Local, objectAt } from './form.js';
import { unwidened, type Value } from './value.js';

/** An object in the frame, or the address of a function or a data item. */
export type Pointee = Local | Rva;

/** The objects that a value is an address in, each with the offset into it, or with undefined if that varies. */
export function pointeesOf(value: Value, form: Form, around: Surroundings): Map<Pointee, number | undefined> {
  const found = new Map<Pointee, number | undefined>();
  const note = (pointee: Pointee, offset: number | undefined) =>
    found.set(pointee, found.has(pointee) && found.get(pointee) !== offset ? undefined : offset);
  for (const [base, added] of basesOf(value)) {
    const within = (start: number, at: number) => (added === undefined ? undefined : at + added - start);
    if (base.op === 'stack' || base.op === 'allocate') {
      const local = objectAt(form.frame, base.number);
      if (local) note(local, within(local.offset, base.number));
      continue;
    }
    const address = addressOf(base, around);
    if (address === undefined) continue;
    const code = functionAt(address, around);
    const item = code ?? around.source.dataAt(address);
    if (item) note(item.address, within(item.address, code?.address ?? address));
  }
  return found;
}

/** What a value is an offset from, through sums and merges, with that offset. */
function basesOf(value: Value): Map<Value, number | undefined> {
  const added = new Map<Value, number | undefined>();
  const pending: [Value, number | undefined][] = [[value, 0]];
  for (const [outer, offset] of pending) {
    const at = unwidened(outer);
    if (added.has(at) && (added.get(at) === undefined || added.get(at) === offset)) continue;
    const known = added.has(at) ? undefined : offset;
    added.set(at, known);
    if (at.op === 'phi') for (const operand of at.operands) pending.push([operand, known]);
    else if (at.op === 'select') pending.push([at.b, known], [at.operands[2]!, known]);
    else if (at.op === 'add' && at.b.op === 'constant')
      pending.push([at.a, known === undefined ? undefined : known + at.b.number]);
    else if (at.op === 'add') pending.push([at.a, undefined], [at.b, undefined]);
    else if (at.op === 'sub' && !isAddress(at.b)) pending.push([at.a, undefined]);
  }
  return added;
}

/** The difference of two addresses is a length. */
const isAddress = ({ op }: Value) => op === 'stack' || op === 'address';
