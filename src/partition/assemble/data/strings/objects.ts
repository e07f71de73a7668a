/** Constant string objects, such as Objective-C's `@"text"`: a class, a pointer to the text, and its length. */
import type { Rva } from '../../../../base/address.js';
import { decodeString } from '../../../../base/read-string.js';
import type { ImageView } from '../../../../dataflow/image-view.js';
import { type Draft, draft } from '../draft.js';

interface Fields {
  readonly size: number;
  readonly text: Rva | undefined;
  /** In code units. */
  readonly length: number | undefined;
  readonly isWide: boolean;
}

/** The flags of a constant CFString, by its encoding. */
const CF_FLAGS = { narrow: 0x7c8, wide: 0x7d0 };
/** In the flags of GNUstep's second layout. */
const GNUSTEP_UTF16 = 2;

const CLASSES = [
  { name: /^_*CFConstantStringClassReference$/, encoding: 'cfstring', read: coreFoundation },
  { name: /N[SX]ConstantString(?:ClassReference)?$/, encoding: 'nsstring', read: objectiveC },
] as const;

/** The objects, and the wide texts that they point at, which may be in any script. */
export function stringObjects(view: ImageView): Draft[] {
  const { memory } = view.image;
  const found: Draft[] = [];
  // Objects that all point at one long text must not each store it.
  let budget = memory.segments.reduce((sum, { bytes }) => sum + bytes.length, 0);
  for (const { name, encoding, read } of CLASSES) {
    for (const address of pointersTo(view, name)) {
      const fields = view.sectionAt(address)?.role === 'data' ? read(view, address) : undefined;
      if (fields?.text === undefined || fields.length === undefined || fields.length < 0) continue;
      const [unit, inner] = fields.isWide ? ([2, 'utf-16'] as const) : ([1, 'utf-8'] as const);
      const size = (fields.length + 1) * unit;
      if (size > budget || memory.read(fields.text + size - unit, unit) !== 0) continue;
      budget -= size;
      const text = decodeString(memory.bytesAt(fields.text, size), inner);
      found.push(draft(address, fields.size, 'string', { encoding, text }));
      found.push(draft(fields.text, size, 'string', { encoding: inner }));
    }
  }
  return found;
}

/** The words that hold the address of a class, whether that is imported or defined here. */
function pointersTo({ image }: ImageView, name: RegExp): Rva[] {
  const sites = image.imports.flatMap((imported) => (name.test(imported.name) ? imported.slots : []));
  const defined = new Set(image.symbols.flatMap((symbol) => (name.test(symbol.name) ? symbol.address : [])));
  const own = defined.size === 0 ? [] : [...image.pointers].filter(([, target]) => defined.has(target));
  return [...sites.map(({ address }) => address), ...own.map(([site]) => site)];
}

function coreFoundation(view: ImageView, address: Rva): Fields | undefined {
  const { memory } = view.image;
  const word = view.isa.pointerSize;
  const flags = memory.read(address + word, 4);
  if (flags !== CF_FLAGS.narrow && flags !== CF_FLAGS.wide) return undefined;
  const [text, length] = [view.pointerAt(address + 2 * word), memory.read(address + 3 * word, 4)];
  return { size: 4 * word, text, length, isWide: flags === CF_FLAGS.wide };
}

/** The pointer and then the length; or, in GNUstep's second layout, flags, length, size and hash and then the pointer. */
function objectiveC(view: ImageView, address: Rva): Fields {
  const { memory } = view.image;
  const word = view.isa.pointerSize;
  const text = view.pointerAt(address + word);
  if (text !== undefined) return { size: 3 * word, text, length: memory.read(address + 2 * word, 4), isWide: false };
  return {
    size: 2 * word + 16,
    text: view.pointerAt(address + word + 16),
    length: memory.read(address + word + 4, 4),
    isWide: memory.read(address + word, 4) === GNUSTEP_UTF16,
  };
}
