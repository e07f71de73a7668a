import type { Rva } from '../../base/address.js';
import type { Arch } from '../image.js';
import type { MemoryMap } from '../memory-map.js';
import type { Range } from '../range-list.js';

/** The code that GNU ld, gold and lld write, as patterns over bytes in hex. */
interface PltForm {
  /** From the lowest address that a slot holds before it is bound. */
  start(lazyEntry: Rva): Rva;
  readonly header: RegExp;
  readonly entry: RegExp;
}

const anyOf = (...patterns: string[]) => new RegExp(patterns.join('|').replaceAll(' ', ''), 'y');

const ENDBR = 'f30f1ef[ab]';
const JUMP_THROUGH_SLOT = '(?:f2)? ff(?:25|a3).{8}';
const PUSH_AND_JUMP = '68.{8} (?:f2e9.{8} 90|e9.{8}(?:6690)?)';
const X86_ENTRY_SIZE = 16;
const X86: PltForm = {
  start: (lazyEntry) => lazyEntry - (lazyEntry % X86_ENTRY_SIZE) - X86_ENTRY_SIZE,
  header: anyOf('ff(?:35|b3).{28}'),
  entry: anyOf(
    `(?:${ENDBR}|${JUMP_THROUGH_SLOT}) ${PUSH_AND_JUMP}`,
    `${ENDBR} ${JUMP_THROUGH_SLOT} (?:66)?0f1f440000`,
    `${JUMP_THROUGH_SLOT} (?:66)?90`,
  ),
};

const BTI = '(?:5f2403d5)?';
/** `adrp x16`, `ldr x17`, `add x16`, perhaps `autia1716`, `br x17`, and no-ops. */
const AARCH64_JUMP = '[13579bdf]0.{4}[9bdf]0 11.{4}f9 10.{4}91 (?:9f2103d5)? 20021fd6 (?:1f2003d5)*';
const ARM_FILLER = '(?:d4d4d4d4)*';

const FORMS: Partial<Record<Arch, PltForm>> = {
  'x86-64': X86,
  x86: X86,
  aarch64: {
    start: (lazyEntry) => lazyEntry,
    header: anyOf(`${BTI} f07bbfa9 ${AARCH64_JUMP}`),
    entry: anyOf(`${BTI} ${AARCH64_JUMP}`),
  },
  arm: {
    start: (lazyEntry) => lazyEntry,
    header: anyOf(`04e02de5 .{16} (?:08f0bee5.{8}|..f.bee5) ${ARM_FILLER}`),
    // Perhaps a switch from Thumb, additions to ip, and a load of pc.
    entry: anyOf(`(?:7847.{4})? ..c.8fe2 (?:..c.8ce2){1,2} ..f.bce5 ${ARM_FILLER}`),
  },
};

const LONGEST_ENTRY = 48;

/** Finds the procedure linkage table, with `.plt.got` and `.plt.sec` after it, where no section header marks it. */
export function findPlt(map: MemoryMap, arch: Arch, lazyEntries: readonly Rva[]): Range | undefined {
  const form = FORMS[arch];
  if (!form || lazyEntries.length === 0) return undefined;
  const address = form.start(lazyEntries.reduce((a, b) => Math.min(a, b)));
  if (!map.segmentAt(address)?.executable) return undefined;
  const { bytes } = map.reader(address, 'the PLT');
  let size = 0;
  for (let pattern = form.header; ; pattern = form.entry) {
    pattern.lastIndex = 0;
    const match = pattern.exec(Buffer.from(bytes.subarray(size, size + LONGEST_ENTRY)).toString('hex'));
    if (!match) return size > 0 ? { address, size } : undefined;
    size += match[0].length / 2;
  }
}
