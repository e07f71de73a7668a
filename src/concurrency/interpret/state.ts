import type { Register } from '../../isa/ops.js';
import { type MemoryObject, Pointers, type Ref } from '../objects.js';
import type { Bits, Lock } from '../threads.js';
import { join, keyOfRef, sameRef, type Value } from '../values.js';

interface Slot {
  readonly value: Value;
  readonly size: number;
}

type Slots = Map<number, Slot>;

/** How a thread stands to the others at some point. */
export interface Standing {
  readonly locks: readonly Lock[];
  /** Its children that may be running, and those that may have been joined. */
  readonly running: Bits;
  readonly joined: Bits;
  /** It is not certain that this thread gets here, or which locks it then holds. */
  readonly guessed: boolean;
  /** The names of the SystemC modules that are being constructed, outermost first, with where each is kept. */
  readonly scope: readonly { readonly key: string; readonly text: string }[];
  /** The words that it may have claimed with an atomic exchange, as a spinlock does, and has not written since. */
  readonly claims?: readonly Ref[];
  /** It may have read a word that some loop waits on. */
  readonly polled?: boolean;
}

const lockKeys = new WeakMap<readonly Lock[], string>();

export function keyOfLocks(locks: readonly Lock[]): string {
  let key = lockKeys.get(locks);
  if (key === undefined) {
    key = locks
      .map(({ ref, shared, certain }) => `${ref ? keyOfRef(ref) : '?'}${shared ? 'r' : 'w'}${certain ? '' : '?'}`)
      .join();
    lockKeys.set(locks, key);
  }
  return key;
}

export function keyOfStanding({ locks, running, joined, guessed, claims, polled, scope }: Standing): string {
  const names = scope.map(({ text }) => text).join('.');
  return `${names}|${keyOfLocks(locks)}|${running}|${joined}|${guessed}|${claims?.map(keyOfRef) ?? ''}${polled ? 'p' : ''}`;
}

const MAX_CLAIMS = 3;

const NO_VECTORS: ReadonlyMap<Register, Value> = new Map();

/** What is known at one point of one path. Clones share their maps until one of them writes. */
export class State {
  vectors = NO_VECTORS;
  /** Heap objects that this thread has made and has not let anyone see. */
  fresh: readonly MemoryObject[] = [];
  /** Another path that cannot be told from this one holds more locks. */
  mayHoldMore = false;
  /** The slots of the running function and of the callers that it is inlined into. */
  private frames = new Map<MemoryObject, Slots>();
  private ownsFrames = true;
  private ownSlots: Slots[] = [];

  constructor(
    public registers: Value[],
    public standing: Standing,
    public segments: Bits,
  ) {}

  clone(): State {
    const copy = new State(this.registers.slice(), this.standing, this.segments);
    copy.vectors = this.vectors;
    copy.fresh = this.fresh;
    copy.mayHoldMore = this.mayHoldMore;
    copy.frames = this.frames;
    copy.ownsFrames = false;
    this.ownsFrames = false;
    this.ownSlots = [];
    return copy;
  }

  change(standing: Partial<Standing>): void {
    this.standing = { ...this.standing, ...standing };
  }

  claim(refs: readonly Ref[]): void {
    const { claims = [] } = this.standing;
    const added = refs.filter((ref) => !claims.some((other) => sameRef(ref, other)));
    if (added.length > 0 && claims.length < MAX_CLAIMS) this.change({ claims: [...claims, ...added] });
  }

  disclaim(refs: readonly Ref[]): void {
    const { claims = [] } = this.standing;
    const kept = claims.filter((ref) => !refs.some((other) => sameRef(ref, other)));
    if (kept.length < claims.length) this.change({ claims: kept });
  }

  setVector(register: Register, value: Value): void {
    if (this.vectors.get(register) === value) return;
    const vectors = new Map(this.vectors);
    if (value === undefined) vectors.delete(register);
    else vectors.set(register, value);
    this.vectors = vectors;
  }

  clearVectors(): void {
    this.vectors = NO_VECTORS;
  }

  slotsOf(frame: MemoryObject): ReadonlyMap<number, Slot> | undefined {
    return this.frames.get(frame);
  }

  /** Adds the frame if need be. */
  writableSlots(frame: MemoryObject): Slots {
    const slots = this.frames.get(frame);
    if (slots && this.ownSlots.includes(slots)) return slots;
    const copy = new Map(slots);
    this.writableFrames().set(frame, copy);
    this.ownSlots.push(copy);
    return copy;
  }

  dropFrame(frame: MemoryObject): void {
    this.writableFrames().delete(frame);
  }

  /** Makes this state stand for `other` too, locks aside. Returns whether it changed. */
  absorb(other: State, stackPointer: Register): boolean {
    let changed = this.absorbStanding(other);
    const { registers } = this;
    for (let register = 0; register < registers.length; register++) {
      const mine = registers[register];
      if (mine === other.registers[register] || (register === stackPointer && mine !== undefined)) continue;
      registers[register] = join(mine, other.registers[register]);
      changed ||= registers[register] !== mine;
    }
    for (const [register, mine] of this.vectors) {
      const joined = join(mine, other.vectors.get(register));
      changed ||= joined !== mine;
      this.setVector(register, joined);
    }
    if (this.frames === other.frames) return changed;
    for (const [frame, theirs] of other.frames) changed = this.absorbSlots(frame, theirs) || changed;
    return changed;
  }

  private absorbStanding({ standing, segments, fresh }: State): boolean {
    const before = {
      standing: this.standing,
      segments: this.segments,
      fresh: this.fresh.length,
    };
    if (standing !== this.standing) {
      const [running, joined] = [standing.running | this.standing.running, standing.joined | this.standing.joined];
      const guessed = standing.guessed || this.standing.guessed;
      const isNew =
        running !== this.standing.running || joined !== this.standing.joined || guessed !== this.standing.guessed;
      if (isNew) this.change({ running, joined, guessed });
      if (standing.claims) this.claim(standing.claims);
      if (standing.polled && !this.standing.polled) this.change({ polled: true });
    }
    if (segments !== this.segments) this.segments |= segments;
    if (fresh !== this.fresh) this.fresh = this.fresh.filter((object) => fresh.includes(object));
    return this.standing !== before.standing || this.segments !== before.segments || this.fresh.length !== before.fresh;
  }

  private absorbSlots(frame: MemoryObject, theirs: ReadonlyMap<number, Slot>): boolean {
    const mine = this.frames.get(frame);
    if (!mine || mine === theirs) return false;
    const updates: [number, Slot][] = [];
    for (const [offset, slot] of mine) {
      const other = theirs.get(offset);
      if (other === slot) continue;
      const value = join(slot.value, other?.size === slot.size ? other.value : undefined);
      if (value !== slot.value) updates.push([offset, { value, size: slot.size }]);
    }
    for (const [offset, slot] of theirs)
      if (slot.value instanceof Pointers && !mine.has(offset))
        updates.push([offset, { ...slot, value: join(slot.value, undefined) }]);
    for (const [offset, slot] of updates) {
      if (slot.value === undefined) this.writableSlots(frame).delete(offset);
      else this.writableSlots(frame).set(offset, slot);
    }
    return updates.length > 0;
  }

  private writableFrames(): Map<MemoryObject, Slots> {
    if (!this.ownsFrames) this.frames = new Map(this.frames);
    this.ownsFrames = true;
    return this.frames;
  }
}
