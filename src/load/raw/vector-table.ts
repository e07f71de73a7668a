import type { Rva } from '../../base/address.js';
import { ByteReader } from '../byte-reader.js';
import type { ImageSymbol } from '../image.js';
import type { Range } from '../range-list.js';

/** CMSIS's names, by exception number. The unnamed ones are reserved, and some vendors keep a checksum there. */
const CORE_HANDLERS: Readonly<Record<number, string>> = {
  1: 'Reset_Handler',
  2: 'NMI_Handler',
  3: 'HardFault_Handler',
  4: 'MemManage_Handler',
  5: 'BusFault_Handler',
  6: 'UsageFault_Handler',
  11: 'SVC_Handler',
  12: 'DebugMon_Handler',
  14: 'PendSV_Handler',
  15: 'SysTick_Handler',
};

/** The name of the table's own symbol. */
export const VECTOR_TABLE = 'vector_table';

const RESET = 1;
const FIRST_INTERRUPT = 16;
const MAX_VECTORS = 512;
/** The stack pointer, reset, NMI and hard fault: the least that a minimal program has. */
const MIN_VECTORS = 4;
const WORD = 4;
const MIN_TABLE_ALIGNMENT = 0x80;

/** Where vendors put RAM: the architecture's SRAM region, and the upper half of its code region. */
const RAM = { start: 0x10000000, end: 0x40000000 };
const SRAM_START = 0x20000000;
/** Banks start at multiples of this, except one that ends where the SRAM region starts. */
const BANK_ALIGNMENT = 0x1000000;
const LOW_BANK_SIZE = 0x10000;

/** The start of a Cortex-M vector table. */
export interface VectorTable {
  readonly stackPointer: number;
  /** By exception number, with the Thumb bit; as many as there could be. */
  readonly words: readonly number[];
}

/** The table that `bytes` start with, if they plausibly do, wherever an image of `span` bytes may be loaded. */
export function readVectorTable(bytes: Uint8Array, span: number): VectorTable | undefined {
  const reader = new ByteReader(bytes, 'the vector table');
  const words = Array.from({ length: Math.min(MAX_VECTORS, Math.floor(bytes.length / WORD)) }, () => reader.u32());
  const [stackPointer = 0, reset = 0] = words;
  if (stackPointer % WORD !== 0 || stackPointer <= RAM.start || stackPointer > RAM.end) return undefined;
  const isHandler = (word: number) => word % 2 === 1 && Math.abs(word - reset) < span;
  const faults = words.slice(RESET + 1, MIN_VECTORS);
  const plausible = isHandler(reset) && faults.some(isHandler) && faults.every((word) => word === 0 || isHandler(word));
  return plausible ? { stackPointer, words } : undefined;
}

/** The roundest address at which an image of `size` bytes holds the handlers that its table starts with. */
export function impliedBase({ words }: VectorTable, size: number): number | undefined {
  const handlers = words.slice(RESET, MIN_VECTORS).filter((word) => word !== 0);
  for (let alignment = RAM.start; alignment >= MIN_TABLE_ALIGNMENT; alignment /= 2) {
    const base = Math.floor((Math.min(...handlers) - MIN_VECTORS * WORD) / alignment) * alignment;
    if (base >= 0 && Math.max(...handlers) < base + size) return base;
  }
  return undefined;
}

/** From the start of the bank that the stack is in up to the stack's top. */
export function impliedRam({ stackPointer }: VectorTable): Range {
  const isLowBank = stackPointer <= SRAM_START && stackPointer > SRAM_START - BANK_ALIGNMENT;
  const alignment = isLowBank ? LOW_BANK_SIZE : BANK_ALIGNMENT;
  const address = Math.floor((stackPointer - 1) / alignment) * alignment;
  return { address, size: stackPointer - address };
}

/**
 * The table and its handlers as symbols, or none if the reset handler is not in the image. `locate` gives the RVA of
 * a pointer's code. The table ends at the first word that is no handler, or where a handler's code starts.
 */
export function vectorSymbols(
  { words }: VectorTable,
  address: Rva,
  locate: (pointer: number) => Rva | undefined,
): ImageSymbol[] {
  const names = new Map<Rva, string>();
  let size = 0;
  for (let number = RESET, end = Number.POSITIVE_INFINITY; number < words.length; number++) {
    const name = number < FIRST_INTERRUPT ? CORE_HANDLERS[number] : `IRQ${number - FIRST_INTERRUPT}_Handler`;
    if (address + number * WORD >= end) break;
    if (!name || words[number] === 0) continue;
    const handler = words[number]! % 2 === 1 ? locate(words[number]! - 1) : undefined;
    if (handler === undefined) break;
    if (handler > address) end = Math.min(end, handler);
    const earlier = names.get(handler);
    if (earlier !== CORE_HANDLERS[RESET]) names.set(handler, earlier ? 'Default_Handler' : name);
    size = (number + 1) * WORD;
  }
  if (size === 0) return [];
  const handlers = [...names].map(
    ([at, name]) => ({ name, address: at, size: 0, kind: 'function', exported: false, thumb: true }) as const,
  );
  return [{ name: VECTOR_TABLE, address, size, kind: 'data', exported: false }, ...handlers];
}
