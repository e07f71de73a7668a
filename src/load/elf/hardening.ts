import { declared } from '../hardening.js';
import type { Arch, Hardening } from '../image.js';
import { tolerate } from '../malformed.js';
import { DT, ET, PF, PT, SHF } from './constants.js';
import type { Dynamic } from './dynamic/dynamic.js';
import type { ElfFile } from './file.js';
import { findGnuNote } from './notes.js';

const PT_GNU_STACK = 0x6474e551;
const DT_FLAGS = 30;
const DT_BIND_NOW = 24;
const DF_BIND_NOW = 8;
const DF_1_NOW = 1;
const NT_GNU_PROPERTY_TYPE_0 = 5;

/** The property whose two low bits say that all code has IBT or a shadow stack, or BTI or signed return addresses. */
const FEATURE_1_AND: Partial<Record<Arch, number>> = { 'x86-64': 0xc0000002, x86: 0xc0000002, aarch64: 0xc0000000 };
const CONTROL_FLOW_FEATURES = 3;

export function readHardening(file: ElfFile, dynamic: Dynamic): Hardening[] {
  const segment = (type: number) => file.programHeaders.find(({ p_type }) => p_type === type);
  const stack = segment(PT_GNU_STACK);
  // The linker makes that segment from these sections.
  const note = file.e_type === ET.REL ? file.sectionHeaders.find(({ name }) => name === '.note.GNU-stack') : undefined;
  const flag = (tag: number, bit: number) => (dynamic.value(tag) ?? 0) & bit;
  return declared({
    pie: file.e_type === ET.DYN,
    nx: stack ? !(stack.p_flags & PF.X) : note && !(note.sh_flags & SHF.EXECINSTR),
    relro: segment(PT.GNU_RELRO) !== undefined,
    bind_now: dynamic.value(DT_BIND_NOW) !== undefined || flag(DT_FLAGS, DF_BIND_NOW) || flag(DT.FLAGS_1, DF_1_NOW),
    // A damaged note claims nothing.
    cfi: tolerate(
      () => {},
      '',
      () => features(file) & CONTROL_FLOW_FEATURES,
    ),
  });
}

function features(file: ElfFile): number {
  const { arch, wordSize } = file.machine;
  const properties = findGnuNote(file, NT_GNU_PROPERTY_TYPE_0);
  while (properties && properties.remaining > 0) {
    const [type, size] = [properties.u32(), properties.u32()];
    if (type === FEATURE_1_AND[arch]) return properties.u32();
    properties.skip(Math.ceil(size / wordSize) * wordSize);
  }
  return 0;
}
