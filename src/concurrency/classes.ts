/** The C++ classes that pointers tell of. */
import { type ClassInfo, derivesFrom, foreignRecord, foreignVtable, type Vtable } from '../dataflow/rtti.js';
import { Pointers, type Ref } from './objects.js';

/** The table that an object's first word points at. */
export function vtableAt({ object: { origin }, offset, stride }: Ref): Vtable | undefined {
  if (origin.kind === 'imported') return foreignVtable(origin.symbol);
  return origin.kind === 'image' && stride === 0 ? origin.unit.rtti.vtableAt(offset) : undefined;
}

/** The class whose record `ref` points at. */
export function classAt({ object: { origin }, offset }: Ref): ClassInfo | undefined {
  if (origin.kind === 'imported') return foreignRecord(origin.symbol);
  return origin.kind === 'image' ? origin.unit.rtti.classAt(offset) : undefined;
}

/**
 * While an object is built and destroyed it points at its bases' tables in turn. Threads see it in between, so
 * only the most derived class counts. Returns `before` if that leaves nothing new in `after`.
 */
export function mostDerived(before: Pointers, after: Pointers): Pointers {
  if (
    after === before ||
    after.refs.length < 2 ||
    !after.refs.every((ref) => ref.object.origin.kind === 'opaque' || vtableAt(ref))
  )
    return after;
  const tables = after.refs.map(vtableAt);
  const isOutdated = (table: Vtable | undefined) =>
    tables.some(
      (other) =>
        other &&
        other !== table &&
        (!table || (table.foreign && !other.foreign) || derivesFrom(other.type, (name) => name === table.type.name)),
    );
  const refs = after.refs.filter((_, index) => !isOutdated(tables[index]));
  const isSame =
    after.flags === before.flags &&
    refs.length === before.refs.length &&
    refs.every((ref, index) => ref === before.refs[index]);
  return isSame ? before : new Pointers(refs, after.flags);
}
