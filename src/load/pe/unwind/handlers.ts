import type { Rva } from '../../../base/address.js';
import { floorIndex } from '../../../base/search.js';
import { Budget } from '../../budget.js';
import type { Handler, Pad, UnwindRange } from '../../image.js';
import { tolerate } from '../../malformed.js';
import type { LsdaReader } from '../../unwind/lsda.js';
import type { PeContext } from '../context.js';
import { readCompactFuncInfo } from './compact-func-info.js';
import { DestructorFunclets } from './destructor-funclets.js';
import { readFuncInfo } from './func-info.js';
import { HandlerData, recognise } from './handler-data.js';
import type { RuntimeFunction } from './runtime-function.js';
import { readScopeTable } from './scope-table.js';
import { funcletHandlers } from './states.js';

/** No landing base, no type table or an indirect one, and call sites in ULEB128: how GCC and LLVM start an LSDA. */
const LSDA_START = /^ff(?:ff01|(?:9b|00|10)(?:[89a-f].)*[0-7].01)/;
const LSDA_START_SIZE = 8;
const HANDLER_COST = 16;
const MAX_NESTING = 32;

/**
 * Adds the landing pads. The routine that interprets a function's handler data is often linked in and nameless, so
 * the data is recognised by its form. Data of any other form, such as a stack cookie's, gives no landing pads.
 */
export function attachHandlers(
  context: PeContext,
  functions: readonly RuntimeFunction[],
  lsdas: LsdaReader,
): { ranges: UnwindRange[]; funclets: Map<Rva, Pad['kind']> } {
  const collector = new HandlerCollector(context, functions, lsdas);
  tolerate(context.warn, 'left out the rest of the exception handlers', () => {
    for (const found of functions) collector.collect(found);
  });
  return { ranges: collector.finish(), funclets: collector.funclets };
}

class HandlerCollector {
  readonly funclets = new Map<Rva, Pad['kind']>();
  private readonly starts: Rva[];
  private readonly handlers: Handler[][];
  /** The function that each funclet serves, or null for one that the linker shares among several. */
  private readonly owners = new Map<Rva, Rva | null>();
  private readonly budget: Budget;
  private readonly destructors: DestructorFunclets;

  constructor(
    private readonly context: PeContext,
    private readonly functions: readonly RuntimeFunction[],
    private readonly lsdas: LsdaReader,
  ) {
    this.starts = functions.map(({ start }) => start);
    this.handlers = functions.map(() => []);
    this.budget = new Budget(context.file.reader.bytes.length, 'the exception tables');
    this.destructors = new DestructorFunclets(context);
  }

  collect({ start, end, handlerData }: RuntimeFunction): void {
    if (handlerData === undefined) return;
    this.budget.spend(HANDLER_COST);
    const head = recognise(() => this.context.map.reader(handlerData, 'it').bytes.subarray(0, LSDA_START_SIZE));
    if (!head) return;
    if (LSDA_START.test(Buffer.from(head).toString('hex'))) {
      this.distribute(this.lsdas.handlers(handlerData, start, end));
      return;
    }
    const data = new HandlerData(this.context, this.budget, handlerData, start);
    const scopes = recognise(() => readScopeTable(data));
    if (scopes) {
      // A fault is looked up by its own address, so a scope starts where it says.
      this.distribute(scopes.map((scope) => ({ ...this.beforeReturn(scope), start: scope.start })));
      return;
    }
    const states = recognise(() => readFuncInfo(data)) ?? recognise(() => readCompactFuncInfo(data, this.destructors));
    if (!states) return;
    const handlers = funcletHandlers(states, (address) => this.functionAt(address)?.end ?? address, this.budget);
    this.distribute(handlers.map((handler) => this.beforeReturn(handler)));
    for (const funclet of states.funclets) {
      const isShared = this.owners.has(funclet) && this.owners.get(funclet) !== start;
      this.owners.set(funclet, isShared ? null : start);
      this.funclets.set(funclet, 'catch');
    }
    for (const { cleanup } of states.states) if (cleanup !== null) this.funclets.set(cleanup, 'cleanup');
  }

  finish(): UnwindRange[] {
    for (const spare of this.destructors.spares()) this.funclets.set(spare, 'cleanup');
    return this.functions.map(({ start, end, fragment, parent }, index) => {
      const root = this.rootOf(parent ?? start);
      const handlers = this.handlers[index]!.sort((a, b) => a.start - b.start);
      return {
        start,
        end,
        fragment: fragment || this.isFolded(index),
        ...(root === start ? {} : { parent: root }),
        handlers,
      };
    });
  }

  /** The linker made one funclet of several. An action that is shared may also be a real function, far from funclets. */
  private isFolded(index: number): boolean {
    const isFunclet = (at: number) => this.owners.has(this.starts[at] ?? -1);
    return this.owners.get(this.starts[index]!) === null && (isFunclet(index - 1) || isFunclet(index + 1));
  }

  /** A funclet may have funclets of its own. Damage can make a ring of them, which then has no root. */
  private rootOf(start: Rva): Rva {
    let root = start;
    for (let depth = 0; depth < MAX_NESTING; depth++) {
      const owner = this.owners.get(root) ?? root;
      if (owner === root) return root;
      root = owner;
    }
    return start;
  }

  private functionAt(address: Rva): RuntimeFunction | undefined {
    const found = this.functions[floorIndex(this.starts, address)];
    return found && address < found.end ? found : undefined;
  }

  /** On x86-64, Microsoft's tables are looked up by return address, which is one past the call that throws. */
  private beforeReturn(handler: Handler): Handler {
    if (this.context.file.arch !== 'x86-64') return handler;
    const back = (address: Rva) => Math.max(address - 1, this.functionAt(address)?.start ?? address);
    return { ...handler, start: back(handler.start), end: back(handler.end) };
  }

  /** A function's table also covers its chained parts, so each range gets its share. */
  private distribute(handlers: readonly Handler[]): void {
    for (const { start, end, landingPad } of handlers) {
      for (let index = Math.max(0, floorIndex(this.starts, start)); (this.starts[index] ?? end) < end; index++) {
        this.budget.spend(HANDLER_COST);
        const range = this.functions[index]!;
        const share = { start: Math.max(start, range.start), end: Math.min(end, range.end), landingPad };
        if (share.start < share.end) this.handlers[index]!.push(share);
      }
    }
  }
}
