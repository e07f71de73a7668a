import { arrayExtentOf } from './extent.js';
import type { Access } from './interpret/visit.js';
import type { Names } from './names.js';
import type { MemoryObject, Ref } from './objects.js';
import type { LocationResult } from './result.js';

/** Numbers the places that are accessed. One place is one offset into one object. */
export class Locations {
  readonly list: LocationResult[] = [];
  private readonly indexes = new Map<MemoryObject | string, Map<number, number>>();

  constructor(private readonly names: Names) {}

  of({ ref, size }: Pick<Access, 'ref' | 'size'>): number {
    const [, end] = arrayExtentOf(ref, size);
    const isBounded = ref.stride === 0 || ref.object.origin.kind !== 'heap' || ref.object.size !== undefined;
    return this.at(ref.object, ref.offset, isBounded ? Math.max(size, end - ref.offset) : size, () =>
      this.names.of(ref),
    );
  }

  ofEvent(ref: Ref): number {
    return this.at(`event ${ref.object.id}`, ref.offset, 0, () => this.names.of(ref));
  }

  /** A place that is no memory, but stands for something that all share. */
  named(name: string): number {
    return this.at(name, 0, 0, () => ({ name, kind: 'global' }));
  }

  private at(
    owner: MemoryObject | string,
    offset: number,
    size: number,
    describe: () => Omit<LocationResult, 'size'>,
  ): number {
    const offsets = this.indexes.get(owner) ?? new Map<number, number>();
    this.indexes.set(owner, offsets);
    const index = offsets.get(offset) ?? this.list.push({ ...describe(), size }) - 1;
    offsets.set(offset, index);
    if (size > this.list[index]!.size) this.list[index] = { ...this.list[index]!, size };
    return index;
  }
}
