import { gzipSync } from 'node:zlib';
import { BingraphError } from '../../base/errors.js';
import { tolerate } from '../malformed.js';
import { SHF, SHT } from './constants.js';
import { hasDwarf } from './debug-sections.js';
import { type ElfFile, parseElf, sectionContents } from './file.js';
import { findGnuNote, padded } from './notes.js';
import { isMapped } from './sections.js';

const NT_GNU_BUILD_ID = 3;
const GZIP_TRAILER_SIZE = 8;

/** How an ELF file says which debug file is its own. */
export interface DebugIdentity {
  readonly file: ElfFile;
  readonly hasDwarf: boolean;
  /** In hex. */
  readonly buildId: string | undefined;
  readonly link: { readonly name: string; readonly crc: number } | undefined;
}

/** The loader reports damage when it reads the file. */
const ignore = () => {};

/** Undefined for anything but an ELF file that can be loaded. */
export function readDebugIdentity(bytes: Uint8Array): DebugIdentity | undefined {
  if (String.fromCharCode(...bytes.subarray(0, 4)) !== '\x7fELF') return undefined;
  try {
    const file = parseElf(bytes, ignore);
    const buildId = tolerate(ignore, '', () => readBuildId(file));
    return { file, buildId, hasDwarf: hasDwarf(file), link: tolerate(ignore, '', () => readLink(file)) };
  } catch (error) {
    if (error instanceof BingraphError) return undefined;
    throw error;
  }
}

/** Why `bytes` are not the debug file of `binary`, or undefined if nothing speaks against it. */
export function findMismatch(binary: DebugIdentity, bytes: Uint8Array): string | undefined {
  const debug = readDebugIdentity(bytes);
  if (!debug) return 'it is not an intact ELF file for a supported machine';
  if (debug.file.machine !== binary.file.machine) return `it is for ${debug.file.machine.arch}`;
  if (!debug.hasDwarf && !debug.file.sectionHeaders.some(({ sh_type }) => sh_type === SHT.SYMTAB)) {
    return 'it has neither DWARF nor a symbol table';
  }
  if (binary.buildId && debug.buildId) {
    return binary.buildId === debug.buildId ? undefined : `its build id is ${debug.buildId}, not ${binary.buildId}`;
  }
  if (binary.link?.crc === crc32(bytes) || hasSameCode(binary.file, debug.file)) return undefined;
  if (binary.link) return "its CRC is not the one in the binary's debug link";
  if (binary.buildId) return `it has no build id, and the binary has ${binary.buildId}`;
  if (codeOf(debug.file).length > 0 && codeOf(binary.file).length > 0) return 'it holds other code';
  return layoutOf(binary.file) === layoutOf(debug.file) ? undefined : 'its sections lie at other addresses';
}

/** An unstripped twin is as good as the file that the link names. */
function hasSameCode(binary: ElfFile, debug: ElfFile): boolean {
  const code = codeOf(debug);
  return code.length > 0 && code.equals(codeOf(binary)) && layoutOf(binary) === layoutOf(debug);
}

function codeOf({ sectionHeaders, contents }: ElfFile): Buffer {
  const code = sectionHeaders.find(({ name, sh_flags }) => name === '.text' && sh_flags & SHF.EXECINSTR);
  if (code?.sh_type !== SHT.PROGBITS) return Buffer.alloc(0);
  return Buffer.from(contents.bytes.subarray(code.sh_offset, code.sh_offset + code.sh_size));
}

function layoutOf({ sectionHeaders }: ElfFile): string {
  return JSON.stringify(sectionHeaders.filter(isMapped).map(({ name, sh_addr, sh_size }) => [name, sh_addr, sh_size]));
}

/** `zlib.crc32` is missing before Node 20.15, but a gzip stream ends with the same sum. */
function crc32(bytes: Uint8Array): number {
  const stream = gzipSync(bytes, { level: 0 });
  return stream.readUInt32LE(stream.length - GZIP_TRAILER_SIZE);
}

function readLink(file: ElfFile): DebugIdentity['link'] {
  const header = file.sectionHeaders.find(({ name }) => name === '.gnu_debuglink');
  if (!header) return undefined;
  const reader = sectionContents(file, header, header.name);
  return { name: reader.cString(), crc: reader.seek(padded(reader.offset)).u32() };
}

function readBuildId(file: ElfFile): string | undefined {
  const id = findGnuNote(file, NT_GNU_BUILD_ID);
  return id && Buffer.from(id.bytes).toString('hex');
}
