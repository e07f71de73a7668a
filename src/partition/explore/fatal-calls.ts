import type { Rva } from '../../base/address.js';
import type { Block, Routine, Use } from '../code/routine.js';
import { addWholeUses } from '../resolve/uses.js';
import { forwardee } from './edges.js';
import { fatalArgument } from './no-return.js';
import type { Tracer } from './tracer.js';

/** How the `EXCEPTION_RECORD` of a C++ throw starts: its code, and `EXCEPTION_NONCONTINUABLE`. */
const THROW_RECORD = [0xe06d7363, 1];
const STUB_BLOCKS = 3;

/** Knows the calls that do not come back because of an argument, such as `error(1, ...)`. */
export class FatalCalls {
  private readonly defined = new Map<Rva, string>();
  private readonly isNeeded: boolean;

  constructor(private readonly tracer: Tracer) {
    const { symbols, imports } = tracer.code.view.image;
    for (const { name, address } of symbols) {
      const fatal = fatalArgument(name);
      if (fatal && symbols.some((other) => other.name === (fatal.companion ?? name))) this.defined.set(address, name);
    }
    this.isNeeded = this.defined.size > 0 || imports.some(({ name }) => fatalArgument(name));
  }

  includes(routine: Routine, call: Block): boolean {
    const { tracer } = this;
    const callee = this.isNeeded ? tracer.calleeOf(call) : undefined;
    if (!callee) return false;
    const imported =
      callee.imported ?? (callee.blocks.size <= STUB_BLOCKS ? forwardee(tracer, callee)?.imported : undefined);
    const name = imported?.name ?? this.defined.get(callee.address);
    const fatal = name === undefined ? undefined : fatalArgument(name);
    if (!fatal) return false;
    const { machine } = tracer;
    machine.enter();
    machine.run(call.start, call.end, call.mode);
    const argument = machine.argument(fatal.index);
    if (argument?.kind === 'number') return (argument.value & fatal.mask) !== 0;
    return name === 'RaiseException' && this.copiesThrowRecord(routine);
  }

  /** Older versions of `_CxxThrowException` take their arguments from a copy of a constant record. */
  private copiesThrowRecord(routine: Routine): boolean {
    const { view } = this.tracer.code;
    const uses: Use[] = [];
    for (const { start, end, mode } of routine.blocks.values()) {
      view.forEachInstruction(start, end, mode, (shape, site) => addWholeUses(view, shape, site, uses));
    }
    return uses.some(({ address }) =>
      THROW_RECORD.every((word, index) => view.image.memory.read(address + 4 * index, 4) === word),
    );
  }
}
