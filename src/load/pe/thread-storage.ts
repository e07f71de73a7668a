import type { ImageSymbol, ThreadStorage } from '../image.js';
import type { PeContext } from './context.js';

export function readThreadStorage({ file, map }: PeContext, all: readonly ImageSymbol[]): ThreadStorage | undefined {
  if (!file.directories.tls || !map.segmentAt(file.directories.tls.address)) return undefined;
  const { wordSize, base } = map;
  const directory = map.reader(file.directories.tls.address, 'the TLS directory');
  const [template, end] = [directory.address(wordSize) - base, directory.address(wordSize) - base];
  const sizeOfZeroFill = directory.seek(4 * wordSize).u32();
  if (end <= template || !map.segmentAt(template)) return undefined;
  const inside = all.filter(({ address }) => address >= template && address < end);
  const named = inside.filter(({ address }, index) => address !== inside[index - 1]?.address);
  const symbols = named.map(({ name, address }, index) => ({
    name,
    offset: address - template,
    size: (named[index + 1]?.address ?? end) - address,
  }));
  const initialised = end - template;
  return { template, initialised, size: initialised + sizeOfZeroFill, symbols, slots: new Map() };
}
