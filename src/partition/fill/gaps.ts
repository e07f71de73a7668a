import type { Rva } from '../../base/address.js';
import { textLength } from '../../base/read-string.js';
import type { ImageView } from '../../dataflow/image-view.js';
import { type Mode, THUMB } from '../../isa/isa.js';
import { BOUNDARY, COVERED, DATA, ENTRY } from '../code/code-map.js';
import { fillerAt } from '../code/filler.js';
import { likelyModes, looksLikeArm } from '../code/modes.js';
import { hasPrologue } from '../code/prologue.js';
import { type Block, NOWHERE, type Routine } from '../code/routine.js';
import type { Detector } from '../detectors.js';
import type { Explorer } from '../explore/explorer.js';
import { type Probe, probe } from '../explore/probe.js';
import { settle } from '../explore/settle.js';
import type { Reason } from '../program.js';
import { stringSizeAt } from './text-in-code.js';

/** After bytes that are not code, a function must be at least this long to be believed on its prologue alone. */
const CONVINCING_LENGTH = 8;
/** Random bytes take 251 values on average in a window of this size. */
const NOISE_WINDOW = 1024;
const NOISE_VALUES = 240;
const SHORTEST_TEXT = 8;
const LONGEST_TEXT = 64;

/**
 * Looks for functions in the code that nothing has reached, in address order, so that a function's own jump
 * tables claim its labels before pointers to them are considered. A `cautious` sweep leaves out code that may be a
 * detached part of a function which is not known yet. Returns how many routines were added.
 */
export function sweepGaps(
  explorer: Explorer,
  pointedAt: ReadonlyMap<Rva, Mode>,
  detectors: ReadonlySet<Detector>,
  cautious: boolean,
): number {
  const sweep = new Sweep(explorer, pointedAt, detectors, cautious);
  // Stubs have been swept by their own rules.
  for (const { start, end, role } of explorer.code.areas) if (role !== 'stubs') sweep.area(start, end);
  return sweep.added;
}

class Sweep {
  added = 0;
  /** The last function before the cursor. */
  private previous: Routine | undefined;
  /** Nothing but padding and known data lies between the last code and the cursor. */
  private followsCode = true;
  /** The end of the code that was last left for a later sweep. */
  private postponedEnd: Rva = 0;
  /** The end of the last string among the code, and of the padding after it. */
  private stringEnd: Rva = 0;
  private readonly unwindIsTheRule: boolean;
  private readonly unwindStarts: ReadonlySet<Rva>;

  constructor(
    private readonly explorer: Explorer,
    private readonly pointedAt: ReadonlyMap<Rva, Mode>,
    private readonly detectors: ReadonlySet<Detector>,
    private readonly cautious: boolean,
  ) {
    const total = (ranges: readonly { start: Rva; end: Rva }[]) =>
      ranges.reduce((sum, { start, end }) => sum + end - start, 0);
    this.unwindIsTheRule = total(explorer.code.ranges) > total(explorer.code.areas) / 2;
    const { unwind } = explorer.code.view.image;
    this.unwindStarts = new Set(
      detectors.has('unwind') ? unwind.filter((range) => range.merged).map(({ start }) => start) : [],
    );
  }

  area(start: Rva, end: Rva): void {
    const { code, routines } = this.explorer;
    const { alignment } = code.view.isa;
    this.followsCode = true;
    for (let address = start, noiseTested = start; address < end; ) {
      if (code.has(address, ENTRY)) this.previous = routines.get(address);
      const isKnown = code.has(address, COVERED | DATA);
      const range = code.has(address, ENTRY) || !isKnown ? code.rangeAt(address) : undefined;
      if (range || isKnown || address % alignment !== 0) {
        this.followsCode ||= range !== undefined || code.has(address, COVERED);
        address = range?.end ?? address + 1;
      } else if (!this.followsCode && address >= noiseTested) {
        noiseTested = address + NOISE_WINDOW;
        if (this.isNoise(address)) address = noiseTested;
      } else address += this.visit(address);
    }
  }

  /** Compressed and encrypted bytes take nearly every value; code and tables never do. */
  private isNoise(address: Rva): boolean {
    const { code } = this.explorer;
    const end = address + NOISE_WINDOW;
    const values = new Set(code.view.image.memory.bytesAt(address, NOISE_WINDOW));
    return values.size >= NOISE_VALUES && code.find(address, end, COVERED | ENTRY | BOUNDARY) === end;
  }

  /** Judges one unknown address; returns how far to move on. */
  private visit(address: Rva): number {
    const { explorer } = this;
    const { code } = explorer;
    const usual = this.previous?.mode ?? (code.view.isa.name === 'arm' ? THUMB : 0);
    const pointer = this.detectors.has('pointer') ? this.pointerTo(address) : undefined;
    const evidence = pointer !== undefined ? 'pointer' : this.unwindStarts.has(address) ? 'unwind' : undefined;
    const likely = likelyModes(code, address, pointer ?? usual);
    // Half of an ARM instruction can be zero, which is filler only in Thumb code.
    const padding = code.paddingAt(address, likely[0] ?? usual) || code.paddingAt(address, 0);
    const skip = (size: number) => code.find(address + 1, address + size, COVERED | DATA | BOUNDARY) - address;
    if (padding > 0 && evidence !== 'pointer') return skip(padding);
    const idle = evidence ? 0 : this.deadCodeAt(address, usual);
    if (idle > 0) return skip(idle);
    const text = evidence === 'unwind' ? 0 : stringSizeAt(code.view, address, address === this.stringEnd);
    if (text > 0 && skip(text) === text) {
      this.followsCode = false;
      this.stringEnd = code.skipPadding(address + text, usual, COVERED);
      return text;
    }

    for (const mode of pointer === THUMB ? [THUMB] : likely) {
      if (!this.tryCode(address, mode, pointer === 0 && mode === THUMB ? undefined : evidence)) continue;
      settle(explorer);
      if (code.has(address, COVERED)) return 0;
    }
    if (padding > 0) return padding;
    this.followsCode = false;
    return Math.max(this.postponedEnd - address, code.view.isa.alignment);
  }

  /** The size of the filler, or of the spare copy of a funclet, at `address`. */
  private deadCodeAt(address: Rva, mode: Mode): number {
    const { explorer } = this;
    if (explorer.code.view.image.funclets?.has(address)) return probe(explorer, address, mode).runEnd - address;
    return this.followsCode ? fillerAt(explorer.code, address, mode) : 0;
  }

  private pointerTo(address: Rva): Mode | undefined {
    const { code, referenced } = this.explorer;
    const stored = this.pointedAt.get(address);
    if (code.view.isa.name !== 'arm') return referenced.has(address) ? 0 : stored;
    const isThumb = stored === THUMB || referenced.has(address + THUMB);
    if (!isThumb && stored === undefined && !referenced.has(address)) return undefined;
    // Without relocations any number may pass for a pointer, so the code there has a say.
    const modes = likelyModes(code, address, this.previous?.mode ?? THUMB);
    if (isThumb && (modes.includes(THUMB) || code.view.image.relocatable)) return THUMB;
    if (code.view.image.memory.read(address, 4) === 0) return undefined;
    return stored === 0 || (referenced.has(address) && looksLikeArm(code, address)) ? 0 : undefined;
  }

  private tryCode(address: Rva, mode: Mode, evidence: Reason | undefined): boolean {
    const { explorer, detectors } = this;
    const isPattern = detectors.has('pattern') && hasPrologue(explorer.code.view, address, mode);
    const isNext = this.followsCode && detectors.has('gap');
    if (!isPattern && !evidence && !isNext) return false;
    const found = probe(explorer, address, mode);
    // The Thumb instructions before a prologue are often letters, and `push {lr}` begins with a zero.
    const leadsToPrologue = mode === THUMB && isNext && (found.savesEarly || found.leadsUpTo !== NOWHERE);
    if (!isPattern && !leadsToPrologue && liesInText(explorer.code.view, address)) return false;
    if (found.broken || found.instructions === 0 || found.rare > (isPattern || evidence ? found.instructions / 8 : 0))
      return false;
    if (this.cautious && !evidence && !isPattern && ((found.strays && !found.savesEarly) || found.unbalanced)) {
      this.postponedEnd = found.runEnd;
      return false;
    }
    const isConvincing =
      found.instructions >= CONVINCING_LENGTH && found.rare === 0 && found.knownCalls + found.returns > 0;
    // Code also takes the address of tables among the code, and where unwind data is the rule, a gap is most likely one.
    const isDoubtful =
      this.pointedAt.has(address) || evidence === 'unwind' ? false : !this.followsCode || this.unwindIsTheRule;
    if (
      isDoubtful &&
      !(this.followsCode || evidence
        ? found.rare === 0 && found.instructions + found.returns + found.knownCalls > 1
        : isConvincing)
    )
      return false;
    // In a bare image, strings and tables lie in one piece with the code, and most pointers lead to those.
    const isAmongData = explorer.code.view.image.kind === 'firmware' && !this.followsCode && !isPattern;
    if (isAmongData && (found.rare > 0 || found.returns + found.knownCalls === 0)) return false;
    if (!isPattern && evidence !== 'unwind' && this.continuesPrevious(address, mode, found)) return true;
    if (found.unbalanced && !evidence && !isPattern) return false;
    const lateStart = explorer.routines.get(found.leadsUpTo);
    if (lateStart && !this.followsCode) return false;
    if (lateStart) explorer.remove(lateStart);
    const routine = explorer.add(address, mode, evidence ?? (isPattern ? 'pattern' : 'gap'));
    if (routine) this.added++;
    return routine !== undefined;
  }

  /** Gives the code to the function before it, if it cannot stand alone. */
  private continuesPrevious(address: Rva, mode: Mode, { joins, unbalanced, instructions, endsDead }: Probe): boolean {
    const { explorer, previous } = this;
    if (!previous || !this.followsCode || explorer.code.rangeAt(previous.address)) return false;
    const looksCalled = this.pointerTo(address) !== undefined && !explorer.code.has(address - 1, COVERED);
    const joinsPrevious =
      !looksCalled &&
      joins > previous.address &&
      [...previous.blocks.values()].some(({ start, end }) => start <= joins && joins < end);
    const call = deadEndCallBefore(previous, address);
    // Start-up code and careful compilers put a trap or a call of abort after a call that must not return.
    const isBackstop =
      call !== undefined &&
      !looksCalled &&
      ((instructions === 1 && endsDead) || jumpsToTrap(explorer.code.view, address, mode));
    const isTrap =
      explorer.code.view.decode(address, mode)?.flow === 'halt' &&
      !looksCalled &&
      explorer.code.has(address - 1, COVERED);
    if (
      !unbalanced &&
      !isBackstop &&
      !isTrap &&
      !(joinsPrevious && (call || !previous.blocks.has(joins) || previous.hasIndirectJump))
    )
      return false;
    if (call) explorer.expectReturn(previous, call);
    else explorer.adopt(previous, address, mode);
    return true;
  }
}

/** Most text decodes as instructions, and on ARM a pointer to an odd byte of it looks like one to Thumb code. */
function liesInText({ image }: ImageView, address: Rva): boolean {
  const bytes = image.memory.bytesAt(address + 1, LONGEST_TEXT);
  const length = textLength(bytes, 0);
  return (
    length >= SHORTEST_TEXT && (bytes[length] ?? 0) === 0 && bytes.subarray(0, length).every((byte) => byte < 0x80)
  );
}

/** LLVM shares one trap among a function's calls that never return. */
function jumpsToTrap(view: ImageView, address: Rva, mode: Mode): boolean {
  const shape = view.decode(address, mode);
  if (shape?.flow !== 'jump' || shape.conditional || shape.targetField < 0) return false;
  return view.decode(view.decoder.values[shape.targetField]!, mode)?.flow === 'halt';
}

/** The call or trap that ends at `address` and was not expected to return. */
function deadEndCallBefore(routine: Routine, address: Rva): Block | undefined {
  for (const block of routine.blocks.values()) {
    if (block.end === address && block.isDeadEnd) return block;
  }
  return undefined;
}
