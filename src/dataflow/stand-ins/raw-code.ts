import { type Rva, signedAddress } from '../../base/address.js';
import type { Decoder, Isa, Mode, Shape } from '../../isa/isa.js';
import type { Image, Import, Section } from '../../load/image.js';

/** What `ImageView` knows of an image's data. */
export interface DataFacts {
  readonly image: Image;
  readonly isa: Isa;
  sectionAt(address: Rva): Section | undefined;
  importAt(slot: Rva): Import | undefined;
  /** What a slot points at that the program cannot change. */
  fixedPointerAt(slot: Rva): Rva | undefined;
}

/** An instruction as its bytes have it. */
export interface RawInstruction {
  readonly shape: Shape;
  readonly address: Rva;
  readonly end: Rva;
  readonly nextMode: Mode;
  readonly values: readonly number[];
  /** Of a direct jump or call. */
  readonly target: Rva | undefined;
}

/** Looks at other instructions with a decoder of its own, so that the fields of the one in hand stay as they are. */
export class RawCode {
  readonly origin: number;
  private readonly decoder: Decoder;

  constructor(readonly view: DataFacts) {
    this.origin = signedAddress(view.image.base);
    this.decoder = view.isa.decoder(view.image.base);
  }

  at(address: Rva, mode: Mode = 0): RawInstruction | undefined {
    const segment = this.view.image.memory.segmentAt(address);
    const shape = segment?.executable && this.decoder.decode(segment.bytes, address - segment.address, address, mode);
    if (!shape) return undefined;
    const { values, nextMode } = this.decoder;
    const target = shape.targetField < 0 ? undefined : values[shape.targetField];
    return { shape, address, end: address + shape.size, nextMode, values: [values[0]!, values[1]!], target };
  }

  /** The instructions in [start, end), up to the first that does not decode. */
  *between(start: Rva, end: Rva): Generator<RawInstruction> {
    for (let next = this.at(start); next && next.address < end; next = this.at(next.end)) yield next;
  }
}
