import type { Rva } from '../../base/address.js';
import type { ImageView } from '../../dataflow/image-view.js';
import { type Mode, THUMB } from '../../isa/isa.js';
import { COVERED, type CodeMap } from '../code/code-map.js';
import { fillerAt } from '../code/filler.js';
import { NOWHERE } from '../code/routine.js';
import { straightLine } from '../code/straight-line.js';
import { forwardee } from '../explore/edges.js';
import type { Explorer } from '../explore/explorer.js';
import { settle } from '../explore/settle.js';

/** A marker, a number for the slot, and a jump to the code that binds it. */
const LAZY_ENTRY_LENGTH = 3;

/**
 * Finds every stub, called or not, and gives it the code that binds its slot on the first call. That code is
 * entered through the slot alone, so it would otherwise be taken for a function.
 */
export function attachLazyEntries(explorer: Explorer): void {
  const { code, routines } = explorer;
  const isArm = code.view.isa.name === 'arm';
  const lazy = new Map<Rva, number>();
  for (const { slots } of code.view.image.imports) {
    for (const { lazyEntry } of slots) if (lazyEntry !== undefined) lazy.set(lazyEntry, (lazy.get(lazyEntry) ?? 0) + 1);
  }
  for (const { start, end, role } of code.areas) {
    if (role !== 'stubs') continue;
    for (let address = start; address < end; ) {
      const isFiller = isArm && address % 4 !== 0;
      const size = code.has(address, COVERED) || isFiller ? 1 : fillerAt(code, address, 0);
      const isLazy = size === 0 && ((lazy.get(address) === 1 && address > start) || onlyAsksToBind(code, address));
      if (size === 0 && !isLazy) explorer.add(address, isArm ? stubMode(code.view, address) : 0, 'gap');
      settle(explorer);
      address = isLazy ? endOfRun(explorer, address) : address + Math.max(size, 1);
    }
  }
  for (const stub of [...routines.values()]) {
    const slots = code.isStub(stub.address) ? forwardee(explorer, stub)?.imported?.slots : undefined;
    for (const { lazyEntry } of slots ?? []) {
      if (lazyEntry !== undefined && lazy.get(lazyEntry) === 1 && !routines.has(lazyEntry))
        explorer.adopt(stub, lazyEntry, 0);
    }
  }
  settle(explorer);
}

/**
 * Hands on a number and reads no slot. One whose slot the image fills itself is left to no function: the image is
 * analysed as bound, and that number changes with every function that is added before it.
 */
function onlyAsksToBind(code: CodeMap, start: Rva): boolean {
  const { view } = code;
  for (const { shape, target, address } of straightLine(view, start, 0, LAZY_ENTRY_LENGTH)) {
    if (shape.flow !== 'next')
      return address > start && shape.flow === 'jump' && target !== NOWHERE && code.isStub(target);
    const readsLiteral = shape.fields[0]?.role === 'address' && code.isStub(view.decoder.values[0]!);
    if (!readsLiteral && shape.ops.some(({ kind }) => kind === 'load')) return false;
  }
  return false;
}

/** ARM stubs are ARM code, but for the short jump that lets Thumb code enter one. */
function stubMode(view: ImageView, address: Rva): Mode {
  const shape = view.decode(address, THUMB);
  return shape?.size === 2 && shape.flow === 'jump' && shape.targetField < 0 ? THUMB : 0;
}

function endOfRun({ code }: Explorer, start: Rva): Rva {
  for (let address = start; ; ) {
    const shape = code.view.decode(address, 0);
    address += shape?.size ?? 1;
    if (shape?.flow !== 'next') return address;
  }
}
