import type { Rva } from '../../base/address.js';
import type { ImageView } from '../../dataflow/image-view.js';
import type { Mode, Shape } from '../../isa/isa.js';
import { NOWHERE } from './routine.js';

interface Decoded {
  readonly address: Rva;
  readonly shape: Shape;
  /** Of a direct jump or call. */
  readonly target: Rva;
}

/**
 * At most `limit` instructions from `start` on, through calls and untaken branches, up to and with the first that
 * does not go on. Each is the one decoded last when it is yielded.
 */
export function* straightLine(view: ImageView, start: Rva, mode: Mode, limit: number): Generator<Decoded> {
  for (let [address, next, count] = [start, mode, 0]; count < limit; count++) {
    const shape = view.decode(address, next);
    if (!shape) return;
    next = view.decoder.nextMode;
    yield { address, shape, target: shape.targetField < 0 ? NOWHERE : view.decoder.values[shape.targetField]! };
    if (shape.flow !== 'next' && shape.flow !== 'call' && !shape.conditional) return;
    address += shape.size;
  }
}
