import type { Rva } from '../../base/address.js';
import { ImageView } from '../../dataflow/image-view.js';
import { type Isa, THUMB } from '../../isa/isa.js';
import type { Image } from '../../load/image.js';
import { Memory } from '../../load/memory.js';
import { CodeMap, DATA, ENTRY } from '../code/code-map.js';
import { hasPrologue } from '../code/prologue.js';
import { Explorer } from '../explore/explorer.js';
import { settle } from '../explore/settle.js';

interface Span {
  readonly address: Rva;
  readonly size: number;
}

const WORD = 4;
/** Each costs a trace, and a large table can hold any number of halfwords that look like a prologue. */
const MAX_FAILURES = 256;

/**
 * The parts of a copy in RAM that are Thumb code, with their literals; variables make up the rest. Code starts where
 * a pointer, a prologue or the end of other code suggests it, if all that can be reached from there is sound.
 */
export function findCopiedCode(image: Image, isa: Isa, copy: Span, pointedAt: ReadonlySet<Rva>): Span[] {
  const view = new ImageView(aloneAsCode(image, copy), isa);
  const whole = new CodeMap(view, false);
  const end = copy.address + copy.size;
  // The best evidence goes first, so that a variable which happens to decode does not swallow the function after it.
  const hints: ((at: Rva) => boolean)[] = [
    (at) => pointedAt.has(at + THUMB),
    (at) => hasPrologue(view, at, THUMB),
    (at) => at === copy.address || whole.has(at - 1, DATA) || (whole.has(at - 3, DATA) && at % WORD === 0),
  ];
  for (const suggests of hints) {
    for (let at = copy.address + (copy.address % 2), failures = 0; at < end && failures < MAX_FAILURES; at += 2) {
      if (whole.has(at, DATA) || !suggests(at) || whole.paddingAt(at, THUMB) > 0) continue;
      const spans = soundCode(view, at);
      if (!spans || whole.find(at, at + spans[0]!.size, ENTRY) < at + spans[0]!.size) failures++;
      else {
        for (const { address, size } of spans) whole.setRange(address, address + size, DATA);
        whole.set(at, ENTRY);
      }
    }
  }
  const found: Span[] = [];
  for (let start = whole.find(copy.address, end, DATA); start < end; ) {
    let stop = whole.findWithout(start, end, DATA);
    for (
      let next = whole.skipPadding(stop, THUMB, DATA);
      next < end && next - stop <= WORD && whole.has(next, DATA);
    ) {
      stop = whole.findWithout(next, end, DATA);
      next = whole.skipPadding(stop, THUMB, DATA);
    }
    found.push({ address: start, size: stop - start });
    start = whole.find(stop, end, DATA);
  }
  return found;
}

/** An image of the copy alone, so that no trace leaves it. */
function aloneAsCode(image: Image, { address, size }: Span): Image {
  const place = { address, size, fileOffset: null };
  const access = { readable: true, writable: false, executable: true };
  const memory = new Memory([{ ...place, ...access, bytes: image.memory.bytesAt(address, size) }]);
  return { ...image, memory, sections: [{ ...place, name: '', permissions: 'r-x', role: 'code' }], symbols: [] };
}

/** What each function that is reached from `start` spans; undefined if any of it is unlike a compiler's code. */
function soundCode(view: ImageView, start: Rva): Span[] | undefined {
  const explorer = new Explorer(new CodeMap(view, false), () => {});
  if (!explorer.add(start, THUMB, 'gap')) return undefined;
  settle(explorer);
  const spans: Span[] = [];
  let [isSound, leaves, count] = [true, false, 0];
  for (const routine of explorer.routines.values()) {
    let [low, high] = [routine.address, routine.address];
    for (const { start, end, mode, exit, continues, target } of routine.blocks.values()) {
      // Variables decode too, but they run on into zeros or off the end, and branch anywhere.
      isSound &&= exit !== 'invalid' && (exit !== 'next' || continues);
      leaves ||= exit === 'return' || (exit === 'jump' && !continues) || (exit === 'call' && target >= 0);
      [low, high] = [Math.min(low, start), Math.max(high, end)];
      view.forEachInstruction(start, end, mode, ({ nature, fields, targetField, flow }) => {
        const isLiteral = fields[0]?.role === 'address' && targetField < 0;
        isSound &&= nature !== 'rare' && (!isLiteral || explorer.code.isCode(view.decoder.values[0]!));
        if (isLiteral) high = Math.max(high, view.decoder.values[0]! + WORD);
        // A veneer is one instruction, which loads its target.
        count += isLiteral && flow === 'jump' ? 2 : 1;
      });
    }
    spans.push({ address: low, size: high - low });
  }
  return isSound && leaves && count > 1 ? spans : undefined;
}
