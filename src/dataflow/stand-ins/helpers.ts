/** Functions that compilers call in place of an instruction, or for the sake of a tool that watches the program. */
import type { Rva } from '../../base/address.js';
import { floorIndex } from '../../base/search.js';
import type { Isa, Mode, Shape } from '../../isa/isa.js';
import type { Register } from '../../isa/ops.js';
import { findPassage, isEntryValue, type Passage } from './passage.js';
import type { RawCode } from './raw-code.js';
import { retpolineAt } from './retpolines.js';

export type Helper =
  /** Jumps to the address in a register. */
  | { readonly kind: 'forward'; readonly register: Register }
  | { readonly kind: 'return' }
  /** Comes back with nothing changed that the caller goes on to use. One that `pops` takes the link register off the stack. */
  | { readonly kind: 'hook'; readonly pops?: true };

const RETURN: Helper = { kind: 'return' };
const HOOK: Helper = { kind: 'hook' };

/** Names are all there is of an import, and the kernel rewrites its own copies when it starts. */
const BY_NAME: ReadonlyMap<string, Helper> = new Map<string, Helper>([
  ['__x86_return_thunk', RETURN],
  ...['__fentry__', '__return__', 'mcount', '_mcount', '__mcount'].map((name) => [name, HOOK] as const),
  ['__gnu_mcount_nc', { kind: 'hook', pops: true }],
]);
const FORWARDER = /^__(?:x86_indirect_(?:call_|jump_|its_)?thunk|x86_return_thunk|llvm_(?:external_)?retpoline)_(\w+)$/;

export function helperNamed(name: string, isa: Isa): Helper | undefined {
  const operand = FORWARDER.exec(name)?.[1];
  const register = operand ? isa.registers.findIndex((info) => info.role === 'general' && info.name === operand) : -1;
  return register < 0 ? BY_NAME.get(name) : { kind: 'forward', register };
}

/** What a passage amounts to, if it is as simple as one instruction. */
export function helperOf({ target, changes }: Passage, isa: Isa): Helper | undefined {
  const { stackPointer, pointerSize, convention } = isa;
  const isPure = changes.size === 0;
  if (isPure && convention.linkRegister !== null && isEntryValue(target, convention.linkRegister)) return RETURN;
  if (isPure && isEntryValue(target, target.id)) return { kind: 'forward', register: target.id };
  const pops = changes.size === 1 && changes.get(stackPointer)?.offset === pointerSize;
  return pops && target.base === 'word' && target.id === 0 && target.offset === 0 ? RETURN : undefined;
}

/** The helpers of one image. */
export class Helpers {
  /** By address, or by slot for an import. */
  readonly named = new Map<Rva, Helper>();
  private readonly byAddress = new Map<Rva, Helper | null>();
  private readonly bySlot = new Map<Rva, Helper | null>();
  private readonly importsHook: boolean;
  private unwindStarts: Float64Array | undefined;

  constructor(
    private readonly code: RawCode,
    private readonly hasRetpolines: boolean,
  ) {
    const { image, isa } = code.view;
    for (const { name, slots } of image.imports) {
      const helper = helperNamed(name, isa);
      if (helper) for (const { address } of slots) this.named.set(address, helper);
    }
    this.importsHook = [...this.named.values()].some(({ kind }) => kind === 'hook');
    for (const { name, address, kind } of image.symbols) {
      const helper = kind === 'data' ? undefined : helperNamed(name, isa);
      if (helper) this.named.set(address, helper);
    }
  }

  /** The helper that a direct jump or call leads to. */
  at(address: Rva, mode: Mode): Helper | undefined {
    let helper = this.named.get(address) ?? this.byAddress.get(address);
    if (helper === undefined) {
      helper = this.examine(address, mode) ?? null;
      this.byAddress.set(address, helper);
    }
    return helper ?? undefined;
  }

  /** The helper that a jump or call through this slot leads to. */
  behind(slot: Rva): Helper | undefined {
    if (this.code.view.importAt(slot)) return this.named.get(slot);
    let helper = this.bySlot.get(slot);
    if (helper === undefined) {
      const target = this.code.view.fixedPointerAt(slot);
      helper = (target === undefined ? undefined : (this.named.get(target) ?? this.guardAt(target))) ?? null;
      this.bySlot.set(slot, helper);
    }
    return helper ?? undefined;
  }

  /** A jump to an inline retpoline of the same function stays a jump. Thunks lie in sections of their own. */
  leavesFunction(shape: Shape, target: Rva): boolean {
    if (this.named.has(target)) return true;
    const { unwind } = this.code.view.image;
    this.unwindStarts ??= Float64Array.from(unwind, ({ start }) => start);
    const range = unwind[floorIndex(this.unwindStarts, target)];
    if (range && target < range.end && !range.merged) return range.start === target && !range.fragment;
    return !shape.conditional && shape.fields[0]!.bits > 8;
  }

  private examine(address: Rva, mode: Mode): Helper | undefined {
    const { code } = this;
    const { image, isa } = code.view;
    const first = code.at(address, mode);
    const start = first?.shape.nature === 'marker' ? code.at(first.end, mode) : first;
    const retpoline = this.hasRetpolines ? retpolineAt(code, start) : undefined;
    if (retpoline) return helperOf(retpoline.passage, isa);
    const slot =
      start?.shape.flow === 'jump' && image.platform === 'windows'
        ? slotRead(code, start.shape, start.values[0]!)
        : undefined;
    if (slot !== undefined) return this.behind(slot);
    // Only a linker's stub stands for the hook: a function that ends in a jump to it is more than that.
    const isStub = this.importsHook && code.view.sectionAt(address)?.role === 'stubs';
    const target = isStub ? findPassage(code, address, mode)?.target : undefined;
    return target?.base === 'import' ? this.named.get(target.id) : undefined;
  }

  /**
   * Control Flow Guard goes through slots that the loader points at its checks. In the file they point at code that
   * does the rest: a return, or a jump to the address in a register that carries no argument.
   */
  private guardAt(address: Rva): Helper | undefined {
    const { image, isa } = this.code.view;
    const flow = image.platform === 'windows' ? this.code.at(address)?.shape.flow : undefined;
    const passage = flow === 'jump' || flow === 'return' ? findPassage(this.code, address) : undefined;
    const helper = passage && helperOf(passage, isa);
    if (helper?.kind !== 'forward') return helper && flow === 'return' ? HOOK : undefined;
    const { arguments: inputs } = isa.convention;
    return inputs.length > 0 && !inputs.includes(helper.register) ? helper : undefined;
  }
}

/** The slot that an instruction begins by reading, if its bytes or the calling convention fix that. */
export function slotRead({ view, origin }: RawCode, shape: Shape, value: number): Rva | undefined {
  const [load] = shape.ops;
  if (load?.kind !== 'load' || load.bits !== view.isa.pointerSize * 8 || shape.fields.length !== 1) return undefined;
  const { address } = load;
  if (address.kind === 'field') return shape.fields[0]!.role === 'address' ? value : (value >>> 0) - origin;
  const { slotBase } = view.image;
  const isFromBase =
    address.kind === 'binary' &&
    address.operator === 'add' &&
    address.right.kind === 'field' &&
    address.left.kind === 'register' &&
    address.left.register === view.isa.convention.slotBase;
  return isFromBase && slotBase !== undefined && view.importAt(slotBase + value) ? slotBase + value : undefined;
}
