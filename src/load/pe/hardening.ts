import { declared } from '../hardening.js';
import type { Hardening } from '../image.js';
import { tolerate } from '../malformed.js';
import type { PeContext } from './context.js';
import { IMAGE_DLLCHARACTERISTICS } from './file.js';
import { readField } from './load-config.js';
import { isMovable } from './relocations.js';

const IMAGE_DLLCHARACTERISTICS_GUARD_CF = 0x4000;
const IMAGE_GUARD = { CF_INSTRUMENTED: 0x100, SECURITY_COOKIE_UNUSED: 0x800 };
/** Offsets into IMAGE_LOAD_CONFIG_DIRECTORY, by word size. */
const FIELDS = { 4: { SecurityCookie: 60, GuardFlags: 88 }, 8: { SecurityCookie: 88, GuardFlags: 144 } };

export function readHardening(context: PeContext): Hardening[] {
  const { file, map } = context;
  const { dllCharacteristics: flags } = file;
  const { SecurityCookie, GuardFlags } = FIELDS[map.wordSize];
  // A damaged load configuration has been reported already.
  const field = (offset: number, size?: 4) =>
    tolerate(
      () => {},
      '',
      () => readField(context, offset, size),
    ) ?? 0;
  const guard = field(GuardFlags, 4);
  return declared({
    pie: flags & IMAGE_DLLCHARACTERISTICS.DYNAMIC_BASE && isMovable(file),
    nx: flags & IMAGE_DLLCHARACTERISTICS.NX_COMPAT,
    canary: field(SecurityCookie) !== 0 && !(guard & IMAGE_GUARD.SECURITY_COOKIE_UNUSED),
    cfi: flags & IMAGE_DLLCHARACTERISTICS_GUARD_CF && guard & IMAGE_GUARD.CF_INSTRUMENTED,
  });
}
