import type { Ref } from './objects.js';

/** Offsets beyond this are beyond any heap object whose size is unknown. */
const UNBOUNDED = 2 ** 31;

/** The bytes that an access of `size` through `ref` may touch. With an unknown index, that is the whole variable. */
export function extentOf({ object, offset, stride }: Ref, size: number): readonly [number, number] {
  if (stride === 0) return [offset, offset + size];
  const { origin } = object;
  if (origin.kind === 'image') {
    const item = origin.unit.dataAt(offset);
    return item ? [item.address, item.address + item.size] : [offset, offset + size];
  }
  if (origin.kind !== 'stack')
    return [Math.min(offset, stride > 8 ? offset % stride : offset), Math.max(object.size ?? UNBOUNDED, offset + size)];
  // An array on the stack reaches to the next variable whose address is taken, past its own second element.
  let end = 0;
  for (const start of object.starts ?? []) if (start > offset + 2 * stride && start < end) end = start;
  return [offset, Math.max(end, offset + size)];
}

/** `extentOf`, cut where an array inside a structure must end: at a field that is read with another size. */
export function arrayExtentOf(ref: Ref, size: number): readonly [number, number] {
  let [start, end] = extentOf(ref, size);
  if (ref.stride !== size) return [start, end];
  for (const [offset, read] of ref.object.fields ?? [])
    if (offset > ref.offset && read !== size) end = Math.min(end, offset);
  return [start, end];
}
