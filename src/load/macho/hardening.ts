import { declared } from '../hardening.js';
import type { Hardening } from '../image.js';
import { LC, MH, MH_FLAG, SG_READ_ONLY } from './constants.js';
import type { MachOFile } from './file.js';

const MH_BINDATLOAD = 0x8;
const MH_ALLOW_STACK_EXECUTION = 0x20000;
const CPUSUBTYPE_FIELD = 8;
/** Its code signs pointers. Only the low byte is compared: the high one has capabilities. */
const CPU_SUBTYPE_ARM64E = 2;

export function readHardening(file: MachOFile): Hardening[] {
  const { flags, filetype, segments, machine, slice } = file;
  return declared({
    pie: filetype === MH.EXECUTE ? flags & MH_FLAG.PIE : filetype !== MH.PRELOAD,
    nx: filetype !== MH.PRELOAD && !(flags & MH_ALLOW_STACK_EXECUTION),
    relro: segments.some((segment) => segment.flags & SG_READ_ONLY),
    // Chained fixups have no lazy binding.
    bind_now: flags & MH_BINDATLOAD || file.bodies(LC.DYLD_CHAINED_FIXUPS).length > 0,
    cfi: machine.arch === 'aarch64' && slice.reader.bytes[CPUSUBTYPE_FIELD] === CPU_SUBTYPE_ARM64E,
  });
}
