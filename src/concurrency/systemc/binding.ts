import type { ClassInfo } from '../../dataflow/rtti.js';
import type { Call } from '../interpret/call.js';
import type { Heap } from '../interpret/heap.js';
import { castTo, wholeObject } from '../interpret/models.js';
import type { Ref } from '../objects.js';
import { keyOfRef, shift } from '../values.js';
import type { Design } from './design.js';

/** `sc_port_base` is shorter than this, in words. */
const MAX_PORT_WORDS = 24;
const PORT_CLASS = /^sc_core::sc_port_b<(.*?) ?>$/;

/**
 * Does what the kernel does at the end of elaboration: hands each port the channels that it is bound to. After
 * the kernel's part, a port holds its first channel and a vector of all of them, which its constructor has zeroed.
 */
export function completeBinding(design: Design, { memory }: Call): void {
  const { heap, wordSize } = memory;

  for (const { ref } of design.ports.values()) {
    const first = firstZeroedWord(heap, ref);
    if (!first) continue;
    const port = wholeObject(memory, ref);
    const name = port && interfaceOf(port.type);
    const vector = shift(heap.named(`channels of ${keyOfRef(ref)}`), 0, wordSize);
    const channels = design.channelsBehind(ref).map((channel) => (name ? castTo(memory, channel, name) : heap.opaque));
    for (const channel of channels.length > 0 ? channels : [heap.opaque]) {
      heap.store(first, channel, wordSize);
      heap.store(vector.refs[0]!, channel, wordSize);
    }
    for (const word of [1, 2]) heap.store({ ...first, offset: first.offset + word * wordSize }, vector, wordSize);
  }
}

function firstZeroedWord(heap: Heap, port: Ref): Ref | undefined {
  const words = Array.from({ length: MAX_PORT_WORDS }, (_, word) => ({
    ...port,
    offset: port.offset + word * heap.wordSize,
  }));
  return words.find((ref) => heap.cellsAt(ref).some(({ number }) => number === 0));
}

/** The name of the interface that a port of this class is for; undefined if the class is a library's. */
function interfaceOf(type: ClassInfo): string | undefined {
  return (
    PORT_CLASS.exec(type.name)?.[1] ??
    type.bases.map((base) => interfaceOf(base.type)).find((name) => name !== undefined)
  );
}
