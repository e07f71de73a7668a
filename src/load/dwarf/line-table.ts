import { floorIndex } from '../../base/search.js';
import type { ByteReader } from '../byte-reader.js';
import type { SourceLine } from '../image.js';
import type { Range } from '../range-list.js';
import { DW_AT, DW_LNCT, DW_LNE, DW_LNS } from './constants.js';
import { checkAddressSize, type Encoding, readInitialLength, readValue, readVersion } from './forms.js';
import { isTombstone } from './ranges.js';
import type { Unit } from './unit.js';

/** The rows for one run of code. The last row only marks its end. */
interface Sequence {
  readonly addresses: number[];
  readonly files: number[];
  readonly lines: number[];
}

interface PathEntry {
  path: string;
  directory: number;
}

const ABSOLUTE_PATH = /^(?:[a-z]:)?[/\\]/i;
const LAST_OPCODE = 255;

/** One unit's table in `.debug_line`. */
export class LineTable {
  private readonly instructionSize: number;
  private readonly lineBase: number;
  private readonly lineRange: number;
  /** Of each standard opcode, from 1. */
  private readonly operandCounts: Uint8Array;
  private readonly directories: PathEntry[];
  private readonly files: PathEntry[];
  private readonly sequences: Sequence[];
  private readonly starts: number[];

  constructor(
    private readonly unit: Unit,
    offset: number,
    /** Of the unit's code at address 0, if it has some. Other code there is discarded. */
    private readonly sizeAtZero?: number,
  ) {
    const section = unit.sections.reader('line', offset);
    const { end, offsetSize } = readInitialLength(section);
    unit.sections.spend(end - offset);
    const reader = section.slice(0, end).seek(section.offset);
    const version = readVersion(reader);
    const addressSize = version === 5 ? checkAddressSize(reader, reader.u8()) : unit.addressSize;
    if (version === 5) reader.u8(); // segment_selector_size
    const programStart = reader.unsigned(offsetSize) + reader.offset;
    this.instructionSize = reader.u8();
    reader.skip(version >= 4 ? 2 : 1); // maximum_operations_per_instruction, default_is_stmt
    this.lineBase = (reader.u8() << 24) >> 24;
    this.lineRange = reader.u8();
    if (this.lineRange === 0) throw reader.malformed('has a line range of 0');
    const opcodeCount = reader.u8() - 1;
    this.operandCounts = reader.bytes.subarray(reader.skip(opcodeCount), reader.offset);
    const encoding = { version, addressSize, offsetSize };
    // Before version 5 both lists count from 1, and directory 0 is the unit's own.
    const own = { path: unit.text(unit.value(unit.root, DW_AT.comp_dir)) ?? '', directory: 0 };
    this.directories = version === 5 ? this.readPaths(reader, encoding) : [own, ...readOldPaths(reader, false)];
    this.files =
      version === 5 ? this.readPaths(reader, encoding) : [{ ...own, path: '' }, ...readOldPaths(reader, true)];
    this.sequences = this.run(reader.seek(programStart)).sort((a, b) => a.addresses[0]! - b.addresses[0]!);
    this.starts = this.sequences.map(({ addresses }) => addresses[0]!);
  }

  get ranges(): Range[] {
    return this.sequences.map(({ addresses }) => ({ address: addresses[0]!, size: addresses.at(-1)! - addresses[0]! }));
  }

  at(address: number): SourceLine | undefined {
    const sequence = this.sequences[floorIndex(this.starts, address)];
    if (!sequence || address >= sequence.addresses.at(-1)!) return undefined;
    const row = floorIndex(sequence.addresses, address);
    const [file, line] = [this.files[sequence.files[row]!], sequence.lines[row]!];
    // Line 0 is for code that belongs to no one line.
    if (!file?.path || line <= 0) return undefined;
    const directory = this.directories[file.directory]?.path ?? '';
    const root = file.directory === 0 ? '' : (this.directories[0]?.path ?? '');
    return { file: joinPath(root, joinPath(directory, file.path)), line };
  }

  private readPaths(reader: ByteReader, encoding: Encoding): PathEntry[] {
    const columns = Array.from({ length: reader.u8() }, () => [reader.uleb128(), reader.uleb128()] as const);
    const count = reader.uleb128();
    if (count > reader.remaining) throw reader.malformed(`claims ${count} paths`);
    this.unit.sections.spend(count * columns.length);
    return Array.from({ length: count }, () => {
      const entry = { path: '', directory: 0 };
      for (const [content, form] of columns) {
        const value = readValue(reader, form, encoding);
        if (content === DW_LNCT.path) entry.path = this.unit.text(value) ?? '';
        else if (content === DW_LNCT.directory_index) entry.directory = value.number;
      }
      return entry;
    });
  }

  private run(reader: ByteReader): Sequence[] {
    const sequences: Sequence[] = [];
    while (reader.remaining > 0) {
      const sequence = this.readSequence(reader);
      if (sequence) sequences.push(sequence);
    }
    return sequences;
  }

  /** Undefined for one that is empty, unfinished, or of code that the linker discarded. */
  private readSequence(reader: ByteReader): Sequence | undefined {
    const { instructionSize, lineBase, lineRange, operandCounts } = this;
    const firstSpecial = operandCounts.length + 1;
    const rows: Sequence = { addresses: [], files: [], lines: [] };
    let [address, file, line, discarded] = [0, 1, 1, false];
    const advance = (opcode: number) => Math.floor((opcode - firstSpecial) / lineRange) * instructionSize;
    const addRow = () => {
      rows.addresses.push(address);
      rows.files.push(file);
      rows.lines.push(line);
    };
    while (reader.remaining > 0) {
      const opcode = reader.u8();
      if (opcode >= firstSpecial) {
        address += advance(opcode);
        line += lineBase + ((opcode - firstSpecial) % lineRange);
        addRow();
      } else if (opcode === DW_LNS.extended) {
        const size = reader.uleb128();
        const operands = reader.slice(reader.skip(size), size);
        const extended = operands.u8();
        if (extended === DW_LNE.define_file) this.files.push(readOldPath(operands, true));
        else if (extended === DW_LNE.set_address) {
          address = operands.address(checkAddressSize(reader, operands.remaining));
          discarded ||= address !== 0 && isTombstone(address);
        } else if (extended === DW_LNE.end_sequence) {
          addRow();
          discarded ||= rows.addresses[0] === 0 && address !== this.sizeAtZero;
          return discarded || address === rows.addresses[0] ? undefined : rows;
        }
      } else if (opcode === DW_LNS.copy) addRow();
      else if (opcode === DW_LNS.advance_pc) address += reader.uleb128() * instructionSize;
      else if (opcode === DW_LNS.advance_line) line += reader.sleb128();
      else if (opcode === DW_LNS.set_file) file = reader.uleb128();
      else if (opcode === DW_LNS.const_add_pc) address += advance(LAST_OPCODE);
      else if (opcode === DW_LNS.fixed_advance_pc) address += reader.u16();
      else for (let i = 0; i < operandCounts[opcode - 1]!; i++) reader.uleb128();
    }
    return undefined;
  }
}

function readOldPaths(reader: ByteReader, areFiles: boolean): PathEntry[] {
  const entries: PathEntry[] = [];
  while (reader.bytes[reader.offset] !== 0) entries.push(readOldPath(reader, areFiles));
  reader.u8();
  return entries;
}

function readOldPath(reader: ByteReader, isFile: boolean): PathEntry {
  const path = reader.cString();
  // A file's time and size follow its directory.
  const [directory] = isFile ? [reader.uleb128(), reader.uleb128(), reader.uleb128()] : [0];
  return { path, directory };
}

function joinPath(directory: string, path: string): string {
  if (directory === '' || directory === '.' || ABSOLUTE_PATH.test(path)) return path;
  return `${directory.replace(/\/$/, '')}/${path}`;
}
