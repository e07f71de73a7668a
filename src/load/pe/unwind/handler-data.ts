import type { Rva } from '../../../base/address.js';
import type { Budget } from '../../budget.js';
import type { ByteReader } from '../../byte-reader.js';
import { splitCodePointer } from '../../code-pointer.js';
import { MalformedError } from '../../malformed.js';
import type { PeContext } from '../context.js';

const RECORD_COST = 4;

/** One function's handler data. Its readers throw `MalformedError` when it is not of the form that they know. */
export class HandlerData {
  constructor(
    private readonly context: PeContext,
    private readonly budget: Budget,
    readonly address: Rva,
    readonly functionStart: Rva,
  ) {}

  get wordSize(): number {
    return this.context.map.wordSize;
  }

  reader(address: Rva): ByteReader {
    return this.context.map.reader(address, 'the handler data');
  }

  /** Reads `count` records, each of at least one byte. */
  list<T>(reader: ByteReader, count: number, read: (reader: ByteReader) => T): T[] {
    const records: T[] = [];
    while (records.length < count) {
      this.budget.spend(RECORD_COST);
      records.push(read(reader));
    }
    return records;
  }

  /** The address of the code at a pointer, which may also be the end of some code. */
  code(pointer: number): Rva {
    const { file, layout } = this.context;
    const { address } = splitCodePointer(file.arch, pointer);
    if (!layout.isCode(address) && !layout.isCode(address - 1)) throw new MalformedError('a handler is not code');
    return address;
  }
}

/** Undefined if the data is not of the form that `read` knows. */
export function recognise<T>(read: () => T | undefined): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof MalformedError) return undefined;
    throw error;
  }
}
