import { BingraphError } from '../../base/errors.js';
import { ByteReader, type WordSize } from '../byte-reader.js';
import { tolerate, type Warn } from '../malformed.js';
import { StringTable } from '../string-table.js';
import { ELFCLASS32, ELFCLASS64, ELFDATA2LSB, ELFDATA2MSB, ET, SHN } from './constants.js';
import { identifyMachine, type Machine } from './machines.js';

export interface ProgramHeader {
  readonly p_type: number;
  readonly p_flags: number;
  readonly p_offset: number;
  readonly p_vaddr: number;
  readonly p_filesz: number;
  readonly p_memsz: number;
  readonly p_align: number;
}

export interface SectionHeader {
  readonly name: string;
  readonly sh_type: number;
  readonly sh_flags: number;
  readonly sh_addr: number;
  readonly sh_offset: number;
  readonly sh_size: number;
  readonly sh_link: number;
  readonly sh_info: number;
  readonly sh_addralign: number;
}

/** The headers of an ELF file. */
export interface ElfFile {
  readonly contents: ByteReader;
  readonly machine: Machine;
  readonly e_type: number;
  readonly e_entry: number;
  readonly e_flags: number;
  /** The size of the ELF header, with the program headers if they follow it. */
  readonly headersSize: number;
  readonly programHeaders: readonly ProgramHeader[];
  /** Empty when they are absent, or damaged in a file that can do without them. */
  readonly sectionHeaders: readonly SectionHeader[];
}

interface TableLocation {
  readonly offset: number;
  readonly entrySize: number;
  readonly count: number;
}

const EI_CLASS = 4;
const EI_NIDENT = 16;
const PROGRAM_HEADER_SIZE = { 4: 32, 8: 56 };
const SECTION_HEADER_SIZE = { 4: 40, 8: 64 };

export function parseElf(bytes: Uint8Array, warn: Warn): ElfFile {
  const contents = new ByteReader(bytes, 'the file');
  const header = new ByteReader(bytes, 'the ELF header');
  const { e_type, machine } = readIdentity(header);
  const { wordSize } = machine;
  header.skip(4); // e_version
  const e_entry = header.address(wordSize);
  const e_phoff = header.unsigned(wordSize);
  const e_shoff = header.unsigned(wordSize);
  const e_flags = header.u32();
  const e_ehsize = header.u16();
  const segments = { offset: e_phoff, entrySize: header.u16(), count: header.u16() };
  const sections = { offset: e_shoff, entrySize: header.u16(), count: header.u16() };
  const e_shstrndx = header.u16();
  const readSections = () => readSectionHeaders(contents, sections, e_shstrndx, wordSize, warn);
  const headersSize = e_ehsize + (e_phoff === e_ehsize ? segments.entrySize * segments.count : 0);
  const common = { contents, machine, e_type, e_entry, e_flags, headersSize };
  if (e_type === ET.REL) return { ...common, programHeaders: [], sectionHeaders: readSections() };
  return {
    ...common,
    programHeaders: readProgramHeaders(contents, segments, wordSize),
    sectionHeaders: tolerate(warn, 'left out the sections and their symbols', readSections) ?? [],
  };
}

export function sectionContents(file: Pick<ElfFile, 'contents'>, section: SectionHeader, what: string): ByteReader {
  return file.contents.slice(section.sh_offset, section.sh_size, what);
}

function readIdentity(header: ByteReader): { e_type: number; machine: Machine } {
  header.skip(EI_CLASS);
  const elfClass = header.u8();
  const encoding = header.u8();
  if (elfClass !== ELFCLASS32 && elfClass !== ELFCLASS64) throw header.malformed('says neither 32 nor 64 bits');
  if (encoding !== ELFDATA2LSB && encoding !== ELFDATA2MSB) throw header.malformed('gives no byte order');
  header.skip(EI_NIDENT - header.offset);
  const bigEndian = encoding === ELFDATA2MSB;
  const e_type = header.u16();
  const e_machine = bigEndian ? (header.u8() << 8) | header.u8() : header.u16();
  const machine = identifyMachine(e_machine, elfClass === ELFCLASS32 ? 4 : 8, bigEndian);
  if (e_type === ET.CORE) throw new BingraphError('the file is a core dump; analyse the program that it came from');
  if (e_type < ET.REL || e_type > ET.DYN) throw header.malformed(`has the unknown file type ${e_type}`);
  return { e_type, machine };
}

function readTable<T>(table: ByteReader, entrySize: number, minimumSize: number, readEntry: () => T): T[] {
  if (entrySize < minimumSize) throw table.malformed(`has entries of only ${entrySize} bytes`);
  return Array.from({ length: table.bytes.length / entrySize }, (_, index) => {
    table.seek(index * entrySize);
    return readEntry();
  });
}

function readProgramHeaders(contents: ByteReader, location: TableLocation, wordSize: WordSize): ProgramHeader[] {
  const table = contents.slice(location.offset, location.entrySize * location.count, 'the program header table');
  return readTable(table, location.entrySize, PROGRAM_HEADER_SIZE[wordSize], () => {
    const p_type = table.u32();
    const flags64 = wordSize === 8 ? table.u32() : undefined;
    const p_offset = table.unsigned(wordSize);
    const p_vaddr = table.address(wordSize);
    table.skip(wordSize); // p_paddr
    const p_filesz = table.unsigned(wordSize);
    const p_memsz = table.unsigned(wordSize);
    const p_flags = flags64 ?? table.u32();
    return { p_type, p_flags, p_offset, p_vaddr, p_filesz, p_memsz, p_align: table.unsigned(wordSize) };
  });
}

function readSectionHeaders(
  contents: ByteReader,
  location: TableLocation,
  e_shstrndx: number,
  wordSize: WordSize,
  warn: Warn,
): SectionHeader[] {
  if (location.offset === 0) return [];
  const read = (count: number) => {
    const table = contents.slice(location.offset, location.entrySize * count, 'the section header table');
    return readTable(table, location.entrySize, SECTION_HEADER_SIZE[wordSize], () => readSection(table, wordSize));
  };
  // Numbers that do not fit the ELF header are in the first section header.
  const first = read(1)[0]!;
  const headers = read(location.count || first.sh_size);
  const namesIndex = e_shstrndx === SHN.XINDEX ? first.sh_link : e_shstrndx;
  tolerate(warn, 'left out section names', () => {
    if (namesIndex === SHN.UNDEF) return;
    const section = headers[namesIndex];
    if (!section) throw contents.malformed(`has no section ${namesIndex} to hold them`);
    const names = new StringTable(sectionContents({ contents }, section, 'the section name table'));
    for (const header of headers) header.name = names.at(header.sh_name);
  });
  return headers;
}

function readSection(table: ByteReader, wordSize: WordSize) {
  return {
    name: '',
    sh_name: table.u32(),
    sh_type: table.u32(),
    sh_flags: table.unsigned(wordSize),
    sh_addr: table.address(wordSize),
    sh_offset: table.unsigned(wordSize),
    sh_size: table.unsigned(wordSize),
    sh_link: table.u32(),
    sh_info: table.u32(),
    sh_addralign: table.unsigned(wordSize),
  };
}
