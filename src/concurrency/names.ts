import { withOffset } from '../base/address.js';
import { derivesFrom } from '../dataflow/rtti.js';
import { vtableAt } from './classes.js';
import { type Heap, LIBRARY_OWNED } from './interpret/heap.js';
import type { MemoryObject, Ref } from './objects.js';
import type { LocationResult } from './result.js';
import { sizeOfClass } from './systemc/class-size.js';
import type { Design } from './systemc/design.js';
import type { Lock } from './threads.js';
import { refsOf } from './values.js';

/** A module or a channel, within the object that holds it. */
interface Instance {
  readonly start: number;
  readonly end: number;
  readonly className: string;
  readonly path: string | undefined;
  /** The kernel orders all use of it. */
  readonly isKernels: boolean;
}

const KERNEL_CLASS = /^(sc_core|tlm|tlm_utils)::/;
/** How far the members of a library's signal reach, whose size cannot be read from the program. */
const LIBRARY_CHANNEL_SIZE = 0xa0;

/** Names places in memory the way that users see them. */
export class Names {
  private readonly places = new WeakMap<Ref, Omit<LocationResult, 'size'>>();
  private readonly instances = new Map<MemoryObject, Instance[]>();

  constructor(
    private readonly heap: Heap,
    design: Design,
  ) {
    for (const { ref, name } of design.modules.values()) this.addInstance(ref, name);
    for (const ref of design.channels.values()) this.addInstance(ref, undefined);
    for (const list of this.instances.values()) list.sort((a, b) => a.start - b.start);
  }

  of(ref: Ref): Omit<LocationResult, 'size'> {
    let place = this.places.get(ref);
    if (!place) {
      place = this.describe(ref);
      this.places.set(ref, place);
    }
    return place;
  }

  private describe({ object, offset }: Ref): Omit<LocationResult, 'size'> {
    const { origin } = object;
    const instance = this.instanceAt(object, offset);
    if (instance) return { name: withOffset(instance.className, offset - instance.start), kind: 'member' };
    switch (origin.kind) {
      case 'image': {
        const item = origin.unit.dataAt(offset);
        return {
          name: item ? withOffset(item.name, offset - item.address) : `data_${origin.unit.format(offset).slice(2)}`,
          kind: 'global',
        };
      }
      case 'heap':
        return { name: withOffset(`heap@${origin.context.procedure.unit.format(origin.site)}`, offset), kind: 'heap' };
      case 'stack':
        // Stacks grow down: this is how far below the stack pointer at the function's entry.
        return { name: withOffset(`stack@${origin.context.procedure.info.name}`, -offset), kind: 'stack' };
      case 'imported':
        return { name: withOffset(origin.symbol, offset), kind: 'global' };
      default:
        return { name: origin.kind === 'named' ? origin.name : origin.kind, kind: 'global' };
    }
  }

  /** The module's path if `ref` points at one, else the place's name. */
  ofInstance(ref: Ref): string {
    return this.instanceAt(ref.object, ref.offset)?.path || this.of(ref).name;
  }

  /** With the module's path in place of its class, since two instances have two events. */
  ofEvent(ref: Ref): string {
    const instance = this.instanceAt(ref.object, ref.offset);
    return instance?.path ? withOffset(instance.path, ref.offset - instance.start) : this.of(ref).name;
  }

  ofLocks(locks: readonly Lock[]): string[] {
    const names = locks.map(
      ({ ref, shared, kind }) =>
        `${ref ? this.of(ref).name : 'an unknown lock'}${shared && kind !== 'once' ? ' (read)' : ''}`,
    );
    return [...new Set(names)];
  }

  /** A runtime library's own state, or a channel whose writes wait for the next delta cycle. */
  isLibrarys({ object, offset }: Ref): boolean {
    if (this.instanceAt(object, offset)?.isKernels) return true;
    const symbol = object.origin.kind === 'image' ? object.origin.unit.dataAt(offset)?.symbol : undefined;
    return typeof symbol === 'string' && (LIBRARY_OWNED.test(symbol) || symbol.startsWith('_ZGV'));
  }

  /** The innermost one. */
  private instanceAt(object: MemoryObject, offset: number): Instance | undefined {
    return this.instances.get(object)?.findLast(({ start, end }) => start <= offset && offset < end);
  }

  private addInstance(ref: Ref, path: string | undefined): void {
    const { heap } = this;
    const [pointer] = refsOf(heap.load(ref, heap.wordSize));
    const vtable = pointer && vtableAt(pointer);
    const start = ref.offset + (vtable?.offsetToTop ?? 0);
    const className = vtable?.type.name ?? (path === undefined ? 'sc_core::sc_prim_channel' : 'sc_module');
    const isSignal = (name: string) => name.startsWith('sc_core::sc_signal');
    const isKernels = KERNEL_CLASS.test(className) || (vtable !== undefined && derivesFrom(vtable.type, isSignal));
    const [primary] = refsOf(heap.load({ ...ref, offset: start }, heap.wordSize));
    const size =
      (primary && sizeOfClass(primary)) ?? (isKernels ? ref.offset - start + LIBRARY_CHANNEL_SIZE : undefined);
    const item = ref.object.origin.kind === 'image' ? ref.object.origin.unit.dataAt(start) : undefined;
    const end =
      size !== undefined
        ? start + size
        : item
          ? item.address + item.size
          : ref.object.origin.kind === 'stack'
            ? 0
            : Number.POSITIVE_INFINITY;
    this.instances.set(ref.object, [
      ...(this.instances.get(ref.object) ?? []),
      { start, end, className, path, isKernels },
    ]);
  }
}
