import type { ByteReader } from '../byte-reader.js';
import { tolerate, type Warn } from '../malformed.js';
import { type ElfFile, sectionContents } from './file.js';

const EF_ARM_ABI_FLOAT_SOFT = 0x200;
const EF_ARM_ABI_FLOAT_HARD = 0x400;
const SHT_ARM_ATTRIBUTES = 0x7000_0003;

const TAG = { File: 1, CPU_raw_name: 4, CPU_name: 5, ABI_VFP_args: 28, compatibility: 32 } as const;

/** Only the linker sets the header's flags, so for an object file the build attributes decide. */
export function passesFloatsInVfp(file: ElfFile, warn: Warn): boolean {
  if (file.e_flags & (EF_ARM_ABI_FLOAT_SOFT | EF_ARM_ABI_FLOAT_HARD))
    return (file.e_flags & EF_ARM_ABI_FLOAT_HARD) !== 0;
  const section = file.sectionHeaders.find(({ sh_type }) => sh_type === SHT_ARM_ATTRIBUTES);
  const read = () => section && vfpArguments(sectionContents(file, section, 'the build attributes'));
  return tolerate(warn, 'took floats to be passed as integers', read) === 1;
}

/** Tools write the standard attributes of the whole file first, in the order of their tags. */
function vfpArguments(reader: ByteReader): number | undefined {
  reader.skip(5); // The format's version, and the length of the vendor's part.
  if (reader.cString() !== 'aeabi') return undefined;
  const start = reader.offset;
  if (reader.u8() !== TAG.File) return undefined;
  for (const end = start + reader.u32(); reader.offset < end; ) {
    const tag = reader.uleb128();
    if (tag === TAG.ABI_VFP_args) return reader.uleb128();
    const isText = tag === TAG.CPU_raw_name || tag === TAG.CPU_name || (tag > TAG.compatibility && tag % 2 === 1);
    if (!isText) reader.uleb128();
    if (isText || tag === TAG.compatibility) reader.cString();
  }
  return undefined;
}
