import { type Rva, signedAddress } from '../../base/address.js';
import { floorIndex } from '../../base/search.js';
import { addSymbols } from '../add-symbols.js';
import { ByteReader, type WordSize } from '../byte-reader.js';
import type { Image, ImageSymbol, UnwindRange } from '../image.js';
import { MalformedError, tolerate, type Warn } from '../malformed.js';
import type { Segment } from '../memory.js';
import { indexOfRange } from '../range-list.js';
import { isPclntabHeader, MAGIC_TAIL, Pclntab } from './pclntab.js';

/** Which word of the runtime's `moduledata` holds the start of the code, from Go 1.16 on. */
const MODULE_TEXT_WORD = 22;

/** The linker's marks in the code, such as `go:buildid`, which are listed like functions. */
const MARKER = /^go[:.](?:buildid|textfips(?:start|end))$/;

/** Storing the argument registers takes more bytes than this. */
const SMALLEST_SPILL = 32;

/** A program may hold other Go programs as data, but not many. */
const MAX_HEADERS = 16;

/** Gives a Go program of any format the names, extents and source lines of its functions. */
export function withGoFunctions(image: Image, warn: Warn): Image {
  const wordSize = image.arch === 'x86' || image.arch === 'arm' ? 4 : 8;
  const address = findTable(image, wordSize);
  if (address === undefined) return image;
  return tolerate(warn, 'left out the Go functions', () => readFunctions(image, address, wordSize, warn)) ?? image;
}

function findTable(image: Image, wordSize: WordSize): Rva | undefined {
  const isHeader = (address: Rva) => isPclntabHeader(image.memory.bytesAt(address), wordSize);
  const section = image.sections.find(({ name }) => name.endsWith('gopclntab'));
  if (section && isHeader(section.address)) return section.address;
  let tried = 0;
  for (const match of occurrences(image.memory.segments, MAGIC_TAIL)) {
    if (!isHeader(match - 1)) continue;
    // The table of an embedded program looks just as good, but this program's data does not point at it.
    if (pointersTo(image, match - 1, wordSize).length > 0) return match - 1;
    if (++tried === MAX_HEADERS) break;
  }
  return undefined;
}

function* occurrences(segments: readonly Segment[], needle: Uint8Array): Generator<Rva> {
  for (const { address, bytes } of segments) {
    const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let at = buffer.indexOf(needle); at >= 0; at = buffer.indexOf(needle, at + 1)) yield address + at;
  }
}

function pointersTo({ base, memory }: Image, target: Rva, wordSize: WordSize): Rva[] {
  const word = Buffer.alloc(8);
  word.writeBigUInt64LE(base + BigInt(target));
  const data = memory.segments.filter(({ executable }) => !executable);
  return [...occurrences(data, word.subarray(0, wordSize))].filter((site) => site % wordSize === 0);
}

/** The RVA that the table's function entries count from. */
function findTextStart(image: Image, table: Pclntab, address: Rva, wordSize: WordSize): number {
  const { memory } = image;
  const origin = signedAddress(image.base);
  const isCode = (start: number) => memory.segmentAt(start - origin + table.entry(0))?.executable === true;
  if ((table.version < 18 || table.textStart !== 0) && isCode(table.textStart)) return table.textStart - origin;
  const modules = table.version === 18 ? pointersTo(image, address, wordSize) : [];
  const start = modules.map((at) => memory.read(at + MODULE_TEXT_WORD * wordSize, wordSize) ?? 0).find(isCode);
  if (start === undefined) throw new MalformedError('the pclntab does not lead to the code');
  return start - origin;
}

function readFunctions(image: Image, address: Rva, wordSize: WordSize, warn: Warn): Image {
  const { memory } = image;
  const table = new Pclntab(new ByteReader(memory.bytesAt(address), 'the pclntab'), wordSize);
  const text = findTextStart(image, table, address, wordSize);
  const starts: Rva[] = [];
  const functions: ImageSymbol[] = [];
  for (let index = 0; index < table.count; index++) {
    const [start, name, size] = [text + table.entry(index), table.name(index), table.size(index)];
    if (size < 0 || !memory.segmentAt(start)?.executable || !memory.segmentAt(start + size - 1)) {
      throw new MalformedError(`function ${index} of the pclntab is out of order, or outside the code`);
    }
    starts.push(start);
    if (size > 0 && !MARKER.test(name))
      functions.push({ name, address: start, size, kind: 'function', exported: false });
  }
  const sourceAt = (at: Rva) => {
    const index = floorIndex(starts, at);
    const own = () => (index < 0 ? undefined : table.source(index, at - starts[index]!));
    return tolerate(warn, 'left out a source line', own) ?? image.sourceAt?.(at);
  };
  return {
    ...image,
    abi: wordSize === 8 && passesInRegisters(table, functions) ? 'go' : 'go-stack',
    goCode: { start: text + table.entry(0), end: text + table.entry(table.count) },
    symbols: addSymbols(image.symbols, functions),
    unwind: addExtents(image, functions),
    sourceAt,
  };
}

/** Go 1.17 began to, on some systems, and has the table of 1.16. Elsewhere its `spillArgs` is absent or only returns. */
function passesInRegisters({ version }: Pclntab, functions: readonly ImageSymbol[]): boolean {
  return version === 18 || functions.some(({ name, size }) => name === 'runtime.spillArgs' && size > SMALLEST_SPILL);
}

/** Go's ranges replace the format's own for the same code; those of C code that is linked in stay. */
function addExtents({ unwind }: Image, functions: readonly ImageSymbol[]): UnwindRange[] {
  const others = unwind.filter(({ start }) => indexOfRange(functions, start) < 0);
  const own = functions.map(({ address, size }) => ({
    start: address,
    end: address + size,
    fragment: false,
    handlers: [],
  }));
  return [...others, ...own].sort((a, b) => a.start - b.start);
}
