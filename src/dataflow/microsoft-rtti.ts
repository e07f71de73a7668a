/** C++ run-time type information, as Microsoft's ABI lays it out. */
import type { Rva } from '../base/address.js';
import { readString } from '../base/read-string.js';
import { demangle } from '../load/demangle.js';
import type { ImageView } from './image-view.js';

const COMPLETE_OBJECT_LOCATOR = { signature: 0, offset: 4, pTypeDescriptor: 12 };
/** The first has pointers, and the second, for 64-bit code, RVAs. */
const COL_SIG = { REV0: 0, REV1: 1 };
/** A type descriptor's name is that of a class or a structure. */
const CLASS_NAME = /^\.\?A[UV](.+)$/s;

/** The class of the vtable whose first method's slot is at `address`, and where in its objects that is pointed at. */
export function microsoftVtableAt(view: ImageView, address: Rva): { name: string; offset: number } | undefined {
  const { memory } = view.image;
  const word = view.isa.pointerSize;
  const locator = view.pointerAt(address - word);
  if (locator === undefined) return undefined;
  const field = (offset: number) => memory.read(locator + offset, 4);
  const { signature, offset, pTypeDescriptor } = COMPLETE_OBJECT_LOCATOR;
  if (field(signature) !== (word === 8 ? COL_SIG.REV1 : COL_SIG.REV0)) return undefined;
  const descriptor = word === 8 ? field(pTypeDescriptor) : view.pointerAt(locator + pTypeDescriptor);
  const text = descriptor === undefined ? undefined : readString(memory.bytesAt(descriptor + 2 * word))?.text;
  const mangled = text && CLASS_NAME.exec(text)?.[1];
  if (!mangled) return undefined;
  // The demangler takes no bare type, but it takes the symbol of the vtable.
  const name = /^(.+)::`vftable'$/s.exec(demangle(`??_7${mangled}6B@`))?.[1] ?? text;
  return { name, offset: field(offset)! };
}
