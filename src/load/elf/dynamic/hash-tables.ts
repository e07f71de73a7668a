import type { ByteReader, WordSize } from '../../byte-reader.js';

/** All that we want of a hash table: nothing else tells how many dynamic symbols there are. */
interface HashTableMeasure {
  readonly symbolCount: number;
  readonly size: number;
}

export function measureSysvHash(reader: ByteReader): HashTableMeasure {
  const bucketCount = reader.u32();
  const symbolCount = reader.u32();
  reader.skip((bucketCount + symbolCount) * 4);
  return { symbolCount, size: reader.offset };
}

/** The last symbol ends the chain of the bucket that starts latest. Symbols before the first chain are not hashed. */
export function measureGnuHash(reader: ByteReader, wordSize: WordSize): HashTableMeasure {
  const bucketCount = reader.u32();
  const firstHashed = reader.u32();
  const bloomWords = reader.u32();
  reader.skip(4 + bloomWords * wordSize);
  let last = 0;
  for (let bucket = 0; bucket < bucketCount; bucket++) last = Math.max(last, reader.u32());
  if (last < firstHashed) return { symbolCount: firstHashed, size: reader.offset };
  reader.skip((last - firstHashed) * 4);
  while ((reader.u32() & 1) === 0) last++;
  return { symbolCount: last + 1, size: reader.offset };
}
