import { floorIndex } from '../../base/search.js';
import { demangle } from '../../load/demangle.js';
import type { Import } from '../../load/image.js';
import { ENTRY } from '../code/code-map.js';
import type { Explorer } from '../explore/explorer.js';

/** A table of callbacks has another one this near, in words. */
const NEIGHBOURS = [-4, -3, -2, -1, 1, 2, 3, 4];
/** What the runtimes of C++, Objective-C and blocks put beside pointers to functions. */
const RUNTIME_DATA = /^_ZT[VIS]|OBJC_|^_*objc_empty|^_*NSConcrete|ClassReference$/;
const PARAMETER_LIST = /\)(?: (?:const|volatile|&&?))*$/;

/** The imports that are functions. Mach-O gives none a type, so one that only data points at is told by its name or its company. */
export function importedFunctions({ code, referenced }: Explorer): Import[] {
  const { view } = code;
  const named = Float64Array.from(view.image.symbols, ({ address }) => address);
  const leadsToCode = (site: number) => {
    const target = view.pointerAt(site);
    return target !== undefined && code.has(code.codeAt(target).address, ENTRY);
  };
  return view.image.imports.filter(({ kind, name, slots }) => {
    const { address } = slots[0]!;
    if (kind !== 'unknown' || view.sectionAt(address)?.role !== 'data' || RUNTIME_DATA.test(name))
      return kind === 'function';
    // The function would have its slot's address, and so take the place of the variable that starts there.
    if (named[floorIndex(named, address)] === address || referenced.has(address)) return false;
    if (name === '__cxa_pure_virtual' || PARAMETER_LIST.test(demangle(name))) return true;
    return NEIGHBOURS.some((distance) => leadsToCode(address + distance * view.isa.pointerSize));
  });
}
