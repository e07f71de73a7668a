import type { Rva } from '../../../base/address.js';
import type { ConstantMachine } from '../../../dataflow/constant-machine.js';
import type { ImageView } from '../../../dataflow/image-view.js';
import { isExact, type Known } from '../../../dataflow/values.js';
import type { Shape } from '../../../isa/isa.js';
import type { Expr } from '../../../isa/ops.js';
import type { FrameTable } from '../../../load/image.js';
import type { CodeMap } from '../../code/code-map.js';
import { straightLine } from '../../code/straight-line.js';

/** How a function of 32-bit Windows tells the runtime, in its own frame, what a throw should run. */
export interface Registration {
  /** Microsoft's table, or the one place where gcc's setjmp/longjmp scheme goes on in every state above 0. */
  readonly handling: FrameTable | { readonly kind: 'dispatch'; readonly address: Rva };
  /** The stack offset of the word that holds the current state. */
  readonly slot: number;
  /** As the prologue leaves them. */
  readonly registers: readonly Known[];
  /** A callee built the frame, which moved the stack pointer behind the function's back. */
  readonly byHelper: boolean;
}

const PROLOGUE_LENGTH = 64;
const HELPER_LENGTH = 32;
const WORD = 4;
/** The states that mean "outside every scope", as unsigned words. */
const NO_STATES = [0xffffffff, 0xfffffffe];
/** Offsets in libgcc's `SjLj_Function_Context`. */
const SJLJ = { callSite: 4, personality: 24, lsda: 28, label: 36 };
const DW_EH_PE_omit = 0xff;

/** Reads the prologue at `start`, if it registers a handler. */
export function findRegistration(code: CodeMap, machine: ConstantMachine, start: Rva): Registration | undefined {
  const { view } = code;
  let mayHaveLsda = false;
  for (const address of immediates(view, start, PROLOGUE_LENGTH)) {
    const table = code.isCode(address) ? tableOfThunk(view, address) : view.image.frameTableAt?.(address);
    if (table && (table.kind === 'scopes' || code.isCode(address)))
      return new Prologue(code, machine).read(start, { table, marker: address + view.origin });
    mayHaveLsda ||= view.image.memory.read(address, 1) === DW_EH_PE_omit;
  }
  return mayHaveLsda ? new Prologue(code, machine).read(start) : undefined;
}

/** The addresses in the image that the code from `start` on has as immediates. */
function* immediates(view: ImageView, start: Rva, limit: number): Generator<Rva> {
  for (const { shape } of straightLine(view, start, 0, limit)) {
    const field = shape.fields.findIndex(({ role, bits }) => role === 'immediate' && bits === 32);
    const address = field < 0 ? undefined : (view.decoder.values[field]! >>> 0) - view.origin;
    if (address !== undefined && view.image.memory.segmentAt(address)) yield address;
    if (shape.conditional) return;
  }
}

/** C++ code registers a thunk, which hands the function's table to the runtime. */
function tableOfThunk(view: ImageView, thunk: Rva): FrameTable | undefined {
  for (const address of immediates(view, thunk, HELPER_LENGTH)) {
    const table = view.image.frameTableAt?.(address);
    if (table?.kind === 'objects') return table;
  }
  return undefined;
}

/** A table, and the number that the frame holds for it. */
interface Candidate {
  readonly table: FrameTable;
  readonly marker: number;
}

class Prologue {
  /** Of constants, in order. */
  private readonly stores: { readonly offset: number; readonly value: number }[] = [];
  private usesThread = false;
  private byHelper = false;

  constructor(
    private readonly code: CodeMap,
    private readonly machine: ConstantMachine,
  ) {}

  read(start: Rva, candidate?: Candidate): Registration | undefined {
    const { code, machine } = this;
    const conclude = () => (candidate ? this.withTable(candidate) : this.withDispatch());
    machine.enter();
    for (const { address, shape, target } of straightLine(code.view, start, 0, PROLOGUE_LENGTH)) {
      if (shape.conditional || shape.flow === 'return') break;
      this.step(shape, address);
      if (shape.flow !== 'call' || this.runHelper(target)) continue;
      const found = conclude();
      if (found) return found;
      machine.returnFromCall(0);
    }
    return conclude();
  }

  private step(shape: Shape, site: Rva): void {
    const { machine } = this;
    const offset = stepForStore(machine, shape, site);
    const value = offset === undefined ? undefined : machine.save().slots.get(offset);
    if (offset !== undefined && isExact(value)) this.stores.push({ offset, value: value.value >>> 0 });
    this.usesThread ||= this.reachesThread(shape);
  }

  /** Code that is optimised for size calls `_EH_prolog` or `__SEH_prolog4` to build its frame. */
  private runHelper(start: Rva): boolean {
    const { view } = this.code;
    const shapes = [...straightLine(view, start, 0, HELPER_LENGTH)].map(({ shape }) => shape);
    const isStraight = shapes.pop()?.flow === 'return' && shapes.every(({ flow }) => flow === 'next');
    if (this.usesThread || !isStraight || !shapes.some((shape) => this.reachesThread(shape))) return false;
    for (const { address, shape } of straightLine(view, start, 0, HELPER_LENGTH)) this.step(shape, address);
    this.byHelper = true;
    return true;
  }

  /** The chain of handlers hangs on the first word of the thread's own memory. */
  private reachesThread({ ops }: Shape): boolean {
    const { registers } = this.code.view.isa;
    const isThread = (expr: Expr): boolean =>
      expr.kind === 'binary'
        ? isThread(expr.left) || isThread(expr.right)
        : expr.kind === 'register' && registers[expr.register]!.role === 'thread';
    return ops.some((op) => (op.kind === 'load' || op.kind === 'store') && isThread(op.address));
  }

  /** The state follows the marker, unless that is stored only after it was mixed with a cookie. */
  private withTable({ table, marker }: Candidate): Registration | undefined {
    if (!this.usesThread) return undefined;
    const afterMarker = this.stores.filter(({ value }) => value === marker).map(({ offset }) => offset + WORD);
    const cleared = this.stores.filter(({ value }) => NO_STATES.includes(value)).map(({ offset }) => offset);
    const slot = cleared.find((offset) => afterMarker.includes(offset)) ?? (this.byHelper ? cleared[0] : undefined);
    return this.registration(table, slot ?? afterMarker[0] ?? cleared[0]);
  }

  private withDispatch(): Registration | undefined {
    const { code } = this;
    const words = new Map(this.stores.map(({ offset, value }) => [offset, value - code.view.origin]));
    for (const [offset, lsda] of words) {
      const context = offset - SJLJ.lsda;
      const [personality, label] = [words.get(context + SJLJ.personality), words.get(context + SJLJ.label)];
      if (personality === undefined || label === undefined || !code.isCode(personality) || !code.isCode(label))
        continue;
      if (code.view.image.memory.read(lsda, 1) === DW_EH_PE_omit)
        return this.registration({ kind: 'dispatch', address: label }, context + SJLJ.callSite);
    }
    return undefined;
  }

  private registration(handling: Registration['handling'], slot: number | undefined): Registration | undefined {
    const { machine, byHelper } = this;
    return slot === undefined ? undefined : { handling, slot, registers: machine.save().registers, byHelper };
  }
}

/** Runs the instruction that was decoded last, and returns the stack offset that it writes to, if any. */
export function stepForStore(machine: ConstantMachine, shape: Shape, site: Rva): number | undefined {
  let offset: number | undefined;
  machine.observer = {
    access(_site, _shape, { kind, value }, access) {
      if (kind === 'stack' && access === 'write') offset = value;
    },
    computed() {},
  };
  machine.step(shape, site);
  machine.observer = undefined;
  return offset;
}
