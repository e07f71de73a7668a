import type { Rva } from '../../base/address.js';
import type { Register } from '../../isa/ops.js';
import { type Draft, type DraftCall, offered } from '../draft.js';
import { Demand } from '../simplify/demand.js';
import type { Value } from '../value.js';
import { forEachValue } from '../walk.js';
import { floatBits, isJunk, leavesOf, type Offered, offerIn } from './offers.js';

/** What a function's own body shows of its parameters and results. It needs nothing of other functions' bodies. */
export interface Summary {
  /** The registers whose values at entry it uses, with the bytes that it demands of each. */
  readonly reads: ReadonlyMap<Register, number>;
  /** A register that still holds its value from entry when it is offered to callees, which may or may not take it. */
  readonly passes: readonly { readonly from: Register; readonly to: Register; readonly callees: readonly Rva[] }[];
  /** The sizes in bytes of what it reads above the stack pointer at entry, by offset. */
  readonly incoming: ReadonlyMap<number, number>;
  /** These get whatever it leaves there. */
  readonly tailCallees: readonly Rva[];
  readonly variadic: { readonly named: number; readonly offset: number } | undefined;
  readonly returned: ReadonlyMap<Register, Returned>;
}

/** What a result register holds at the returns. */
export interface Returned {
  /** The firmest at any return. */
  readonly intent: 'held' | 'meant' | 'sure';
  readonly hasJunk: boolean;
  /** Some return has a value that the function made itself, or that a library function is known to give. */
  readonly isOwn: boolean;
  /** The functions whose results it returns. */
  readonly callees: readonly Rva[];
  /** The registers whose values from entry it returns. */
  readonly entries: readonly Register[];
  /** Of the widest value, apart from those of `callees`. */
  readonly bits: number;
}

export function summarize(draft: Draft): Summary {
  const { algebra, convention, frame } = draft;
  const demand = new Demand(algebra.limit, false);
  const unbound = new Set(
    [...draft.calls.values(), ...draft.returns].flatMap(({ statement, offers }) => (offers ? statement : [])),
  );
  const saved = frame.variadic?.registers ?? [];
  for (const { statements } of draft.blocks) {
    for (const statement of statements) {
      if (statement.op === 'store' && statement.a.op === 'stack' && saved.includes(statement.b)) continue;
      const { operands, op } = statement;
      for (const operand of !unbound.has(statement) ? operands : op === 'call' ? operands.slice(0, 1) : [])
        demand.add(operand);
    }
  }
  /** Demands what is computed on the way, and gives the registers from entry that arrive unchanged. */
  const carried = new Map<Value, Register[]>();
  const entriesIn = (value: Value, isFloat: boolean): Register[] => {
    if (value.op === 'entry') return [value.number];
    if (!carried.has(value)) {
      const leaves = leavesOf(value);
      for (const leaf of leaves) if (leaf.op !== 'entry') demand.add(leaf, isFloat ? floatBits(leaf) : leaf.bits);
      carried.set(
        value,
        leaves.flatMap(({ op, number }) => (op === 'entry' ? number : [])),
      );
    }
    return carried.get(value)!;
  };
  /** A register that is still as it was on one way to a merge may be there by chance, and is spared. */
  const take = (value: Value, isFloat: boolean, spared?: Register) => {
    for (const register of entriesIn(value, isFloat)) {
      if (register !== spared) demand.add(algebra.leaf('entry', algebra.view.isa.registers[register]!.bits, register));
    }
  };

  const passes: Summary['passes'][number][] = [];
  for (const call of draft.calls.values()) {
    const firm = call.callees.length === 0 ? lastFirm(draft, call) : -1;
    for (const [index, { location, intent }] of call.offers?.entries() ?? []) {
      const [value, { isFloat }] = [offered(call, index), location];
      if (location.kind !== 'register') {
        if (intent !== 'held') take(value, false);
        continue;
      }
      const position = convention.arguments.indexOf(location.register);
      const isFirm = intent === 'sure' || (position >= 0 && position < firm);
      if (isFirm || intent === 'meant') take(value, isFloat, isFirm ? undefined : location.register);
      const entries = entriesIn(value, isFloat);
      if (call.callees.length > 0)
        for (const from of entries) passes.push({ from, to: location.register, callees: call.callees });
    }
  }
  const returned = new Map<Register, Returned>();
  for (const register of [...convention.results, ...convention.floatResults]) {
    const isFloat = convention.floatResults.includes(register);
    const offers = draft.returns.map((handover) => offerIn(handover, register)!);
    for (const { value, intent } of offers)
      if (intent !== 'held' && register === (isFloat ? convention.floatResults : convention.results)[0])
        take(value, isFloat, intent === 'sure' ? undefined : register);
    const entries = offers.flatMap(({ value }) => entriesIn(value, isFloat));
    returned.set(register, describeReturned(draft, register, offers, entries));
  }

  const [reads, incoming] = [new Map<Register, number>(), new Map<number, number>()];
  forEachValue(draft.blocks, (value) => {
    const { op, number, bits } = value;
    if (op === 'entry' && demand.of(value) !== 0) reads.set(number, demand.of(value));
    if (op === 'incoming' && number >= convention.stackArguments)
      incoming.set(number, Math.max(bits / 8, incoming.get(number) ?? 0));
  });
  const tailCallees = [...draft.calls.values()].flatMap(({ isTail, offers, callees, height }) =>
    isTail && offers && height === 0 ? callees : [],
  );
  const { variadic } = frame;
  return {
    reads,
    passes,
    incoming,
    tailCallees,
    variadic: variadic && { named: variadic.named, offset: variadic.offset },
    returned,
  };
}

/** The position of the last argument register that is sure to be for a call through a pointer. All before it are arguments too. */
function lastFirm({ convention }: Draft, call: DraftCall): number {
  return call.offers && !convention.sharesPositions
    ? convention.arguments.findLastIndex((register) => offerIn(call, register)?.intent === 'sure')
    : -1;
}

function describeReturned(draft: Draft, register: Register, offers: readonly Offered[], entries: Register[]): Returned {
  const { algebra } = draft;
  const isFloat = draft.convention.floatResults.includes(register);
  const callees = new Set<Rva>();
  let [isOwn, bits] = [false, 0];
  for (const leaf of offers.flatMap(({ value }) => leavesOf(value))) {
    const call = leaf.op === 'result' ? draft.calls.get(leaf.a) : undefined;
    const type = call?.effect?.prototype?.result;
    if (call && !type && call.callees.length === 1) callees.add(call.callees[0]!);
    else if (leaf.op !== 'undefined' && type?.kind !== 'void') {
      isOwn ||= leaf.op !== 'entry';
      const isNarrow =
        (leaf.op === 'constant' && leaf.constant >> 32n === 0n) || (type && 'bits' in type && type.bits === 32);
      bits = Math.max(
        bits,
        isNarrow ? Math.min(32, leaf.bits) : leaf.op === 'zeroExtend' ? Math.max(32, leaf.a.bits) : leaf.bits,
      );
    }
  }
  const intents = offers.map(({ intent }) => intent);
  const floats = offers.flatMap(({ value }) =>
    isFloat && value.op !== 'constant' && value.op !== 'entry' && value.op !== 'result' ? floatBits(value) : [],
  );
  return {
    intent: intents.includes('sure') ? 'sure' : intents.includes('meant') ? 'meant' : 'held',
    hasJunk: offers.some(({ value }) => isJunk(draft, value, register)),
    isOwn,
    callees: [...callees],
    entries,
    bits: isFloat
      ? (floats[0] ?? (offers[0] && bits !== 32 ? floatBits(offers[0].value) : 32))
      : Math.min(Math.max(bits, 8), algebra.pointerBits),
  };
}
