import type { Rva } from '../../../base/address.js';
import { floorIndex } from '../../../base/search.js';
import type { PeContext } from '../context.js';

/** A destructor that the runtime calls by itself, for the object at `offset` in the frame or a pointer to it there. */
export interface Destruction {
  readonly destructor: Rva;
  readonly offset: number;
  readonly isPointer: boolean;
}

const REX_W = 0x48;
const OPCODE = { LEA: 0x8d, MOV: 0x8b, JMP: 0xe9 };
/** ModRM for `rcx, [rdx + disp32]`. */
const RCX_FROM_RDX = 0x8a;
const FUNCLET = { offset: 3, jump: 7, size: 12 };

const keyOf = ({ destructor, offset, isPointer }: Destruction) => `${destructor} ${offset} ${isPointer}`;

/**
 * Compact tables describe a call of a destructor in place of pointing at the funclet that makes it, yet the compiler
 * still writes that funclet. This finds them by what they do.
 */
export class DestructorFunclets {
  /** Each list is by address. */
  private funclets: Map<string, Rva[]> | undefined;
  private readonly wanted = new Set<Rva[]>();
  private lastClaimed = 0;

  constructor(private readonly context: PeContext) {}

  /** Funclets lie in the order of their functions, so of equal ones this takes the next after the last claim. */
  claim(destruction: Destruction): Rva | null {
    this.funclets ??= this.findAll();
    const equal = this.funclets.get(keyOf(destruction));
    if (!equal) return null;
    this.wanted.add(equal);
    this.lastClaimed = equal[floorIndex(equal, this.lastClaimed) + 1] ?? equal.at(-1)!;
    return this.lastClaimed;
  }

  /** With those that were claimed, their dead copies: a table lists equal states once. */
  spares(): Rva[] {
    return [...this.wanted].flat();
  }

  private findAll(): Map<string, Rva[]> {
    const { file, layout, map } = this.context;
    const found = new Map<string, Rva[]>();
    for (const { role, address } of file.arch === 'x86-64' ? layout.sections : []) {
      if (role !== 'code') continue;
      const reader = map.reader(address, 'the code');
      const { bytes } = reader;
      for (let at = 0; at + FUNCLET.size <= bytes.length; at++) {
        if (bytes[at + 2] !== RCX_FROM_RDX || bytes[at] !== REX_W || bytes[at + FUNCLET.jump] !== OPCODE.JMP) continue;
        if (bytes[at + 1] !== OPCODE.LEA && bytes[at + 1] !== OPCODE.MOV) continue;
        const key = keyOf({
          isPointer: bytes[at + 1] === OPCODE.MOV,
          offset: reader.seek(at + FUNCLET.offset).i32(),
          destructor: address + at + FUNCLET.size + reader.seek(at + FUNCLET.jump + 1).i32(),
        });
        if (!found.get(key)?.push(address + at)) found.set(key, [address + at]);
      }
    }
    return found;
  }
}
