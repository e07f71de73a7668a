import type { Draft, Offer } from '../draft.js';
import type { Block } from '../form.js';

import type { Algebra } from '../simplify/algebra.js';
import type { Value } from '../value.js';

/** A variable's value, and whether the function has a use for it. */
export class Definition {
  isRead = false;
  /** It, or one that it merges, was made for its own sake and is never read. Known after `finish`. */
  isMeant = false;
  /** The definitions that it merges or passes on. */
  inputs: Definition[] | undefined = undefined;

  constructor(
    /** It may be narrower than the variable, whose other bits are then zero. */
    readonly value: Value,
    readonly block: number,
    /** It was made for its own sake. */
    readonly isPlain: boolean,
  ) {}
}

/** Stands for what many variables hold that the function has not set: at its entry, or after a call. */
export class Origin {
  constructor(readonly valueFor: (variable: number) => Value) {}
}

/** Stands for the phi that a variable gets if it is ever asked for. */
class Merge {
  constructor(
    readonly block: Block,
    readonly phis: Map<number, Definition>,
    /** On no way here has the function set the variable. */
    readonly isUnset: boolean,
  ) {}
}

type Held = Definition | Origin | Merge;

/** Puts numbered variables into SSA form, while their reads and writes are shown to it block by block, in order. */
export class Variables {
  private held: Held[] = [];
  private block = 0;
  private readonly atEnd: (Held[] | undefined)[] = [];
  private readonly unfilled: { variable: number; phi: Definition; block: Block }[] = [];
  private readonly forwarders: Definition[] = [];

  constructor(
    private readonly algebra: Algebra,
    private readonly widths: readonly number[],
    private readonly atEntry: Origin,
  ) {}

  /** For the header of a loop, `changes` says of each variable whether the loop sets it, or only calls do. */
  enter(block: Block, changes?: Uint8Array): void {
    this.block = block.index;
    const earlier = block.predecessors.filter(({ index }) => index < block.index);
    const first = earlier[0] && this.atEnd[earlier[0].index]!;
    if (!first) this.held = this.widths.map(() => this.atEntry);
    else this.held = block.predecessors.length === 1 && earlier[0]!.successors.length === 1 ? first : first.slice();
    this.atEnd[block.index] = this.held;
    if (block.predecessors.length < 2) return;
    const { held } = this;
    const phis = new Map<number, Definition>();
    const [set, unset] = [new Merge(block, phis, false), new Merge(block, phis, true)];
    for (let position = 1; position < earlier.length; position++) {
      const other = this.atEnd[earlier[position]!.index]!;
      for (let variable = 0; variable < held.length; variable++) {
        const a = held[variable]!;
        const b = other[variable]!;
        if (a === b) continue;
        if (a instanceof Definition && b instanceof Definition && a.value === b.value)
          held[variable] = this.passOn([a, b], block.index);
        else held[variable] = isUnset(a) && isUnset(b) ? unset : set;
      }
    }
    for (let variable = 0; changes && variable < held.length; variable++) {
      if (changes[variable] !== 0)
        held[variable] = changes[variable] === BY_CALLS && isUnset(held[variable]!) ? unset : set;
    }
  }

  read(variable: number): Value {
    const definition = this.definition(this.held[variable]!, variable);
    definition.isRead = true;
    return definition.value;
  }

  write(variable: number, value: Value, isPlain: boolean): void {
    this.held[variable] = new Definition(value, this.block, isPlain);
  }

  overwrite(variables: readonly number[], origin: Origin): void {
    for (const variable of variables) this.held[variable] = origin;
  }

  /** What a variable holds, without counting as a read. */
  peek(variable: number): Definition {
    return this.definition(this.held[variable]!, variable);
  }

  /** Whether it holds what it did at entry, or with `orCall` what one call left there. */
  isUntouched(variable: number, orCall: boolean): boolean {
    const held = this.held[variable];
    return held === this.atEntry || (orCall && held instanceof Origin);
  }

  isSet(variable: number): boolean {
    return !isUnset(this.held[variable]!);
  }

  /** From here on, what the variable holds is not taken to be meant for a call. */
  spend(variable: number, definition: Definition): void {
    this.held[variable] = this.passOn([definition], -1);
  }

  /** Gives the phis their operands, once every block has been shown. */
  finish(): void {
    for (const { variable, phi, block } of this.unfilled) {
      this.algebra.site = block.address;
      phi.inputs = block.predecessors.map(({ index }) => this.definition(this.atEnd[index]![variable]!, variable));
      phi.value.operands = phi.inputs.map(({ value }) => this.algebra.resize(value, this.widths[variable]!));
      this.forwarders.push(phi);
    }
    const open = this.forwarders.filter(({ isRead }) => isRead);
    for (let read = open.pop(); read; read = open.pop()) {
      for (const input of read.inputs ?? []) {
        if (!input.isRead) open.push(input);
        input.isRead = true;
      }
    }
    for (let changed = true; changed; ) {
      changed = false;
      for (const merged of this.forwarders.reverse()) {
        if (merged.isMeant || merged.isRead || merged.block < 0 || !merged.inputs!.some(isMeant)) continue;
        merged.isMeant = changed = true;
      }
    }
  }

  /** Definitions of one value need no phi. */
  private passOn(inputs: Definition[], block: number): Definition {
    const definition = new Definition(inputs[0]!.value, block, false);
    definition.inputs = inputs;
    this.forwarders.push(definition);
    return definition;
  }

  private definition(held: Held, variable: number): Definition {
    if (held instanceof Definition) return held;
    if (held instanceof Origin) return new Definition(held.valueFor(variable), -1, false);
    let phi = held.phis.get(variable);
    if (!phi) {
      const { block } = held;
      const site = this.algebra.site;
      this.algebra.site = block.address;
      phi = new Definition(this.algebra.pinned('phi', this.widths[variable]!, [], block.index), block.index, false);
      this.algebra.site = site;
      block.phis.push(phi.value);
      held.phis.set(variable, phi);
      this.unfilled.push({ variable, phi, block });
    }
    return phi;
  }
}

const isUnset = (held: Held) => held instanceof Origin || (held instanceof Merge && held.isUnset);

/** What `changes` holds for a variable. */
export const [BY_CALLS, BY_ITSELF] = [1, 2];

/** For each loop's header, how the loop changes each variable. `note` adds what one block does. */
export function changesByHeader(
  { loops, blocks }: Pick<Draft, 'loops' | 'blocks'>,
  count: number,
  note: (block: number, changes: Uint8Array) => void,
): Map<number, Uint8Array> {
  const changesIn = (members: Iterable<number>) => {
    const changes = new Uint8Array(count);
    for (const member of members) note(member, changes);
    return changes;
  };
  // What comes in at the side of a loop may have been set anywhere.
  const anywhere = loops.some(({ isReducible }) => !isReducible) ? changesIn(blocks.keys()) : undefined;
  return new Map(
    loops.map(({ header, members, isReducible }) => [header, isReducible ? changesIn(members) : anywhere!]),
  );
}

/** Call it after `finish`. `block` is that of the call or the return. */
export function intentOf(definition: Definition, block: number): Offer['intent'] {
  if (!isMeant(definition)) return 'held';
  return definition.block === block && !definition.inputs ? 'sure' : 'meant';
}

const isMeant = (definition: Definition) => definition.isMeant || (definition.isPlain && !definition.isRead);
