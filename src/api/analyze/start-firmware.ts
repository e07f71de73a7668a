import { type Rva, signedAddress } from '../../base/address.js';
import { ImageView } from '../../dataflow/image-view.js';
import { type Isa, THUMB } from '../../isa/isa.js';
import type { Image } from '../../load/image.js';
import { withRamContents } from '../../load/raw/map-copies.js';
import { VECTOR_TABLE } from '../../load/raw/vector-table.js';
import { forEachDataPointer } from '../../partition/code/code-pointers.js';
import { findCopiedCode } from '../../partition/firmware/copied-code.js';
import { findStartupCopies } from '../../partition/firmware/startup-copies.js';

/** Cortex-M firmware as its start-up code leaves it, with variables and code in RAM. Any other image stays as it is. */
export function afterStartup(image: Image, isa: Isa): Image {
  const table = image.kind === 'firmware' ? image.symbols.find(({ name }) => name === VECTOR_TABLE) : undefined;
  if (!table) return image;
  const view = new ImageView(image, isa);
  const word = (index: number) => image.memory.read(table.address + index * isa.pointerSize, isa.pointerSize)!;
  const copies = findStartupCopies(view, word(1) - THUMB - view.origin, word(0)).map((copy) => ({
    ...copy,
    content: { address: copy.to, bytes: image.memory.bytesAt(copy.from, copy.size), executable: false },
  }));
  if (copies.length === 0) return image;
  const trial = withRamContents(
    image,
    copies.map(({ content }) => content),
  );
  const origin = signedAddress(trial.base);
  const pointedAt = new Set<Rva>();
  forEachDataPointer(new ImageView(trial, isa), (_, target) => pointedAt.add(target));
  const contents = copies.flatMap(({ to, size, isLate, content }) => {
    const code = findCopiedCode(trial, isa, { address: to - origin, size }, pointedAt).map(({ address, size }) => ({
      address: origin + address,
      bytes: trial.memory.bytesAt(address, size),
      executable: true,
    }));
    return isLate ? code : [content, ...code];
  });
  // Left as code, the bytes in flash would give each function a second time, with its calls gone astray.
  const sources = copies.filter(({ isLate }) => !isLate).map(({ from, size }) => ({ address: from, size }));
  return withRamContents({ ...image, dataInCode: sources.sort((a, b) => a.address - b.address) }, contents);
}
