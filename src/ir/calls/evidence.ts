/** What a function's callers show of it, read from the few instructions around each call. */
import type { Rva } from '../../base/address.js';
import { THUMB } from '../../isa/isa.js';
import type { Register } from '../../isa/ops.js';
import { decodeBlock, decoded, type Instruction, targetOf } from '../build/instructions.js';
import type { StoredBlock } from '../source.js';
import type { Traits } from './traits.js';

const SITES_READ = 6;
const INSTRUCTIONS_READ = 24;

/** What becomes of a register after a call. */
export type Fate = 'used' | 'ignored' | 'unknown';

interface Site {
  readonly block: StoredBlock;
  readonly isTail: boolean;
}

export class Evidence {
  private readonly sites: readonly Site[];
  private readonly isSample: boolean;
  private prepared: ReadonlySet<Register> | undefined;

  constructor(
    private readonly traits: Traits,
    private readonly address: Rva,
  ) {
    const { source, view } = traits;
    const calls = source.callsOf(address, SITES_READ + 1);
    this.isSample = calls.length > SITES_READ;
    this.sites = calls.slice(0, SITES_READ).flatMap(({ site, kind }) => {
      const block = source.blockAt(site);
      const isTail =
        kind === 'tail' || (kind === 'indirect' && view.decode(site, (block?.mode ?? 0) & THUMB)?.flow !== 'call');
      return block ? { block, isTail } : [];
    });
  }

  get hasCallers(): boolean {
    return this.sites.length > 0;
  }

  /** Whether callers set the register just before they call, and have no other use for it. */
  isPrepared(register: Register): boolean {
    this.prepared ??= this.findPrepared();
    return this.prepared.has(register);
  }

  /** `ignored` only if every caller is seen to. */
  fateOf(register: Register): Fate {
    if (!this.isChanged(register)) return 'unknown';
    let fate: Fate = this.hasCallers && !this.isSample ? 'ignored' : 'unknown';
    for (const site of this.sites) {
      const own = this.after(site, register);
      if (own === 'used') return own;
      if (own === 'unknown') fate = own;
    }
    return fate;
  }

  private isChanged(register: Register): boolean {
    const { traits, address } = this;
    return traits.changedBy([address], traits.conventionAt(address)).includes(register);
  }

  private findPrepared(): Set<Register> {
    const { arguments: integers, floatArguments } = this.traits.conventionAt(this.address);
    const unread = this.sites.map(({ block }) => unreadAtEnd(decodeBlock(this.traits.view, block)));
    return new Set(
      [...integers, ...floatArguments].filter((register) => {
        const sites = this.sites.filter((_, index) => unread[index]!.has(register));
        // A register that the callee leaves alone may be set for what follows the call.
        if (sites.length === 0 || this.isChanged(register)) return sites.length > 0;
        const fates = sites.map((site) => (site.isTail ? 'ignored' : this.after(site, register)));
        const isUsual = sites.length > 1 && sites.length === this.sites.length;
        return integers.includes(register) && !fates.includes('used') && (isUsual || fates.includes('ignored'));
      }),
    );
  }

  private after({ block, isTail }: Site, register: Register): Fate {
    if (isTail) return 'unknown';
    const { view } = this.traits;
    const { arguments: integers, floatArguments, results, floatResults } = this.traits.conventionAt(this.address);
    const open = [{ address: block.address + block.size, mode: block.mode & THUMB }];
    const isArgument = integers.includes(register) || floatArguments.includes(register);
    const isResult = results.includes(register) || floatResults.includes(register);
    let fate: Fate = 'ignored';
    for (let left = INSTRUCTIONS_READ; open.length > 0; left--) {
      const at = open.pop()!;
      const shape = left > 0 ? view.decode(at.address, at.mode) : null;
      if (!shape) return 'unknown';
      const instruction = decoded(view, shape, at.address);
      const mode = view.decoder.nextMode;
      const { reads, writes, stack, isPartial } = instruction.facts;
      const isWritten = writes.includes(register);
      if (reads.includes(register)) {
        // A push may only make room, and a write to part of a register reads the rest.
        if (stack !== 'push' && !(isWritten && isPartial) && shape.exact) return 'used';
        fate = 'unknown';
      }
      if (isWritten) continue;
      const target = targetOf(instruction);
      if (shape.flow === 'jump' && target !== undefined) open.push({ address: target, mode: at.mode & THUMB });
      else if (shape.flow === 'jump' || (shape.flow === 'call' ? isArgument : shape.flow === 'return' && isResult))
        fate = 'unknown';
      if (shape.flow === 'next' || shape.conditional) open.push({ address: at.address + shape.size, mode });
    }
    return fate;
  }
}

function unreadAtEnd(instructions: readonly Instruction[]): Set<Register> {
  const unread = new Set<Register>();
  let flagged: readonly Register[] = [];
  for (const { facts } of instructions) {
    for (const register of facts.reads) unread.delete(register);
    // An instruction whose flags are read may be there for those alone.
    if (facts.flagsRead !== 0) for (const register of flagged) unread.delete(register);
    flagged = facts.flagsWritten !== 0 ? facts.writes : flagged.filter((register) => !facts.writes.includes(register));
    for (const register of facts.writes) {
      if (facts.isPlain) unread.add(register);
      else unread.delete(register);
    }
  }
  return unread;
}
