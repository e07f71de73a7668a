import type { Rva } from '../../base/address.js';
import { type Decoder, type Mode, type Shape, THUMB } from '../../isa/isa.js';
import type { PatchSite } from '../../load/image.js';
import { findHeldHelpers } from './held-helpers.js';
import { type Helper, Helpers, helperOf, slotRead } from './helpers.js';
import { type DataFacts, RawCode, type RawInstruction } from './raw-code.js';
import { callBehindRetpoline, holdsRetpolines, retpolineAt, stuffsPredictor } from './retpolines.js';
import {
  harmlessTrap,
  inlineCall,
  inlineJump,
  inlinePush,
  patchedBranch,
  patchedJump,
  type Span,
  throughHelper,
} from './shapes.js';

/** A decoder that gives each instruction the shape of what it stands for. Most images need only the plain one. */
export function standInDecoder(view: DataFacts): Decoder {
  const { image, isa } = view;
  const [plain, code] = [isa.decoder(image.base), new RawCode(view)];
  const hasRetpolines = holdsRetpolines(code);
  const helpers = new Helpers(code, hasRetpolines);
  const isNeeded = hasRetpolines || helpers.named.size > 0 || image.platform === 'windows' || image.patchSites?.length;
  return isNeeded ? new StandInDecoder(plain, code, helpers, hasRetpolines) : plain;
}

interface Patched {
  readonly shape: Shape;
  /** The address in its one field. */
  readonly field: Rva;
}

class StandInDecoder implements Decoder {
  readonly values: Float64Array;
  private readonly patched = new Map<Rva, Patched>();
  /** What was decoded last, if its field is not in its bytes. */
  private current: Patched | undefined;
  /** For each address from `low` up: 1 more than the Thumb bit, if a jump or call there is just what it seems. */
  private readonly ordinary: Uint8Array;
  private readonly low: Rva;
  private held: ReadonlyMap<Rva, Helper> | undefined;

  constructor(
    private readonly plain: Decoder,
    private readonly code: RawCode,
    private readonly helpers: Helpers,
    private readonly hasRetpolines: boolean,
  ) {
    this.values = plain.values;
    const executable = code.view.image.memory.segments.filter(
      (segment) => segment.executable && segment.bytes.length > 0,
    );
    const last = executable.at(-1);
    this.low = executable[0]?.address ?? 0;
    this.ordinary = new Uint8Array(last ? last.address + last.bytes.length - this.low : 0);
    for (const site of code.view.image.patchSites ?? []) {
      const patched = this.patch(site);
      if (patched) this.patched.set(site.address, patched);
    }
  }

  get nextMode(): Mode {
    return this.plain.nextMode;
  }

  exactValue(index: number): bigint {
    if (!this.current) return this.plain.exactValue(index);
    return BigInt.asUintN(64, this.code.view.image.base + BigInt(this.current.field));
  }

  decode(bytes: Uint8Array, offset: number, address: Rva, mode: Mode): Shape | null {
    const shape = this.plain.decode(bytes, offset, address, mode);
    this.current = this.patched.size > 0 ? this.patched.get(address) : undefined;
    if (this.current) {
      this.values[0] = this.current.field;
      return this.current.shape;
    }
    if (shape === null || (shape.flow !== 'call' && shape.flow !== 'jump')) return shape;
    const index = address - this.low;
    const mark = 1 + (mode & THUMB);
    if (this.ordinary[index] === mark) return shape;
    const standIn = shape.targetField >= 0 ? this.direct(shape, address, mode) : this.indirect(shape, address, mode);
    if (!standIn) this.ordinary[index] = mark;
    return standIn ?? shape;
  }

  private direct(shape: Shape, address: Rva, mode: Mode): Shape | undefined {
    const { code, helpers } = this;
    const { isa } = code.view;
    const target = this.values[shape.targetField]!;
    const isLabel = shape.flow === 'jump' && (shape.conditional || shape.fields[0]!.bits <= 8);
    if (isLabel && !this.hasRetpolines && helpers.named.size === 0) return undefined;
    const inline = this.hasRetpolines && !shape.conditional ? this.inline(code.at(address, mode)) : undefined;
    if (inline) return inline;
    const targetMode = (mode & THUMB) ^ (shape.switchesMode ? THUMB : 0);
    const helper = isLabel && !this.hasRetpolines ? helpers.named.get(target) : helpers.at(target, targetMode);
    if (!helper || (shape.flow === 'jump' && !helpers.leavesFunction(shape, target))) return undefined;
    return throughHelper(shape, helper, isa);
  }

  private inline(first: RawInstruction | undefined): Shape | undefined {
    const { code } = this;
    const { isa } = code.view;
    if (!first) return undefined;
    const spanTo = (end: Rva): Span => ({
      size: end - first.address,
      length: [...code.between(first.address, end)].length,
    });
    const call = first.shape.flow === 'jump' ? callBehindRetpoline(code, first) : undefined;
    const retpoline = retpolineAt(code, call ? code.at(first.end) : first);
    if (!retpoline) return stuffsPredictor(code, first) ? inlinePush(first.shape, spanTo(first.target!)) : undefined;
    const { passage, end } = retpoline;
    if (!call) return inlineJump(first.shape, passage, spanTo(end), isa);
    const forwards = helperOf(passage, isa)?.kind === 'forward';
    return forwards ? inlineCall(first.shape, passage.target, spanTo(call.end), isa) : undefined;
  }

  private indirect(shape: Shape, address: Rva, mode: Mode): Shape | undefined {
    const { code, helpers } = this;
    const { image, isa } = code.view;
    let helper: Helper | undefined;
    if (shape.ops[0]!.kind === 'load') {
      const slot = slotRead(code, shape, this.values[0]!);
      helper = slot === undefined ? undefined : helpers.behind(slot);
    } else if (image.platform === 'windows' && !(mode & THUMB)) {
      this.held ??= findHeldHelpers(code, helpers);
      helper = this.held.get(address);
    }
    return helper && throughHelper(shape, helper, isa);
  }

  private patch(site: PatchSite): Patched | undefined {
    const { isa } = this.code.view;
    const instruction = this.code.at(site.address);
    if (!instruction) return undefined;
    const { shape, target } = instruction;
    const jumps = shape.flow === 'jump' && !shape.conditional && target !== undefined;
    switch (site.kind) {
      case 'branch':
        return jumps || shape.ops.length === 0 ? { shape: patchedBranch(shape, isa), field: site.target } : undefined;
      case 'alternative': {
        const isRemoved = jumps && site.size === shape.size && site.replacementSize === 0;
        return isRemoved ? { shape: patchedBranch(shape, isa), field: target } : undefined;
      }
      case 'trampoline':
        return { shape: patchedJump(shape, isa), field: site.pointer };
      case 'warning':
        return shape.flow === 'halt' ? { shape: harmlessTrap(shape), field: 0 } : undefined;
      default:
        return undefined;
    }
  }
}
