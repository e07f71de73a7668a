import type { Rva } from '../../base/address.js';
import type { Call, Form, Location } from '../../ir/form.js';
import type { Lifter } from '../../ir/lifter.js';
import type { Value } from '../../ir/value.js';
import { exactly, isExact, negated, ZERO } from '../paths/offsets.js';
import { type ConstantBytes, type KnownWrite, knownWritesOf } from './known-writes.js';
import { behind, certain, displaced, type Place } from './place.js';
import { Pointers, placeOf, type Surroundings } from './pointers.js';
import { type Replacement, replacementsOf } from './replacements.js';
import { blockDominates, piecesOf } from './values.js';

/** From `statement` on, `holder` may hold a pointer to `target`. */
export interface Alias {
  readonly holder: Place;
  readonly target: Place;
  readonly statement: Value;
}

/** What a callee does with pointers, in its own places. */
interface Summary {
  readonly form: Form;
  readonly returned: readonly Place[];
  readonly aliases: readonly Alias[];
  /** Behind its parameters. Those that are `sure` happen on every way to a return. */
  readonly replacements: readonly (Replacement & { readonly isSure: boolean })[];
}

/** Only small callees are looked into, and only so far, because each must be lifted. */
const SUMMARY = { depth: 2, instructions: 150, aliases: 8, replacements: 16, kept: 4000 };

export function sameLocation(a: Location, b: Location): boolean {
  if (a.kind === 'stack' || b.kind === 'stack')
    return a.kind === 'stack' && b.kind === 'stack' && a.offset === b.offset;
  return a.register === b.register && (a.kind === 'pair' || b.kind === 'pair' || a.low === b.low);
}

/** The pointers of a binary's functions, with what their callees return and keep of them. */
export class PointerAnalysis {
  private readonly summaries = new Map<string, Summary | undefined>();

  constructor(
    private readonly lifter: Lifter,
    private readonly binary: Omit<Surroundings, 'placesOfResult'>,
    private readonly constantAt: ConstantBytes,
  ) {}

  pointersOf(form: Form, depth = SUMMARY.depth): Pointers {
    return new Pointers(form, {
      ...this.binary,
      placesOfResult: (call, result, pointers) => {
        const summary = this.summaryOf(call, depth);
        const outer = summary?.returned.filter(({ root }) => typeof root === 'string' || root.op === 'parameter');
        return (outer ?? []).flatMap((place, index) =>
          inCaller(place, summary!, call, pointers).map((found) =>
            // Ways must differ where slots do.
            place.slots.length > 0 ? { ...found, way: `${found.way}${result.id}.${index}` } : found,
          ),
        );
      },
    });
  }

  aliasesOf(pointers: Pointers, depth = SUMMARY.depth): Alias[] {
    const pairs = (holders: readonly Place[], targets: readonly Place[], statement: Value) =>
      holders.flatMap((holder) => targets.map((target) => ({ holder, target, statement })));
    const stored = pointers.values.flatMap((store) =>
      store.op !== 'store'
        ? []
        : piecesOf(store.b, this.binary.pointerBits).flatMap(({ value, offset }) => {
            const holders = pointers.placesOf(store.a).map((place) => displaced(place, exactly(offset)));
            return pairs(holders, pointers.placesOf(value), store);
          }),
    );
    const kept = pointers.form.calls.flatMap((call) => {
      const summary = this.summaryOf(call, depth);
      const map = (place: Place) => inCaller(place, summary!, call, pointers);
      return (summary?.aliases ?? []).flatMap(({ holder, target }) => pairs(map(holder), map(target), call.statement));
    });
    return [...stored, ...kept];
  }

  /** The function's own, which are sure, and those of its callees. */
  replacementsOf(pointers: Pointers, writes: readonly KnownWrite[], depth = SUMMARY.depth): Summary['replacements'] {
    const own = replacementsOf(pointers, writes).map((replacement) => ({ ...replacement, isSure: true }));
    const inner = pointers.form.calls.flatMap((call) => {
      const summary = this.summaryOf(call, depth);
      return (summary?.replacements ?? []).flatMap((found) => {
        const place = certain(
          inCaller({ root: found.root, slots: [], offsets: ZERO, way: '' }, summary!, call, pointers),
        );
        if (!place) return [];
        const { low } = place.offsets;
        const end = found.end === undefined ? undefined : found.end + low;
        return { ...found, statement: call.statement, root: place.root, start: found.start + low, end };
      });
    });
    return [...own, ...inner];
  }

  private summaryOf({ callees, effect }: Call, depth: number): Summary | undefined {
    if (depth === 0 || effect || callees.length !== 1) return undefined;
    const key = `${callees[0]} ${depth}`;
    if (this.summaries.has(key)) return this.summaries.get(key);
    const summary = this.summarise(callees[0]!, depth - 1);
    if (this.summaries.size >= SUMMARY.kept) this.summaries.clear();
    this.summaries.set(key, summary);
    return summary;
  }

  private summarise(address: Rva, depth: number): Summary | undefined {
    const size = this.lifter.source.functionAt(address)?.instructionCount ?? Infinity;
    const form = size <= SUMMARY.instructions ? this.lifter.form(address) : undefined;
    if (!form) return undefined;
    const pointers = this.pointersOf(form, depth);
    const returned = pointers.values.flatMap(({ op, a }) => (op === 'return' && a ? pointers.placesOf(a) : []));
    const isShared = ({ root }: Place) =>
      root === 'global' || (typeof root !== 'string' && (root.op === 'parameter' || returnOf(root, returned)));
    const aliases = this.aliasesOf(pointers, depth).filter(
      ({ holder, target }) => isShared(holder) && isShared(target) && target.slots.length === 0,
    );
    const exits = pointers.values.filter(({ op }) => op === 'return');
    const replacements = this.replacementsOf(pointers, knownWritesOf(pointers, this.constantAt), depth)
      .filter(({ root }) => typeof root !== 'string' && root.op === 'parameter')
      .slice(0, SUMMARY.replacements)
      .map((found) => ({
        ...found,
        isSure: found.isSure && exits.every((exit) => blockDominates(form, found.statement, exit)),
      }));
    return { form, returned, aliases: aliases.slice(0, SUMMARY.aliases), replacements };
  }
}

const returnOf = (root: Value, returned: readonly Place[]) =>
  returned.find((place) => place.root === root && place.slots.length === 0 && isExact(place.offsets));

function inCaller(place: Place, { form, returned }: Summary, call: Call, pointers: Pointers): Place[] {
  const { root } = place;
  const { id, operands } = call.statement;
  if (typeof root === 'string') return root === 'global' ? [{ ...place, way: `${form.address}:${place.way}:` }] : [];
  if (root.op === 'parameter') {
    const { location } = form.parameters[root.number]!;
    const index = call.locations.findIndex((other) => sameLocation(other, location));
    return index < 0 ? [] : pointers.placesOf(operands[index + 1]!).flatMap((base) => behind(base, place, id) ?? []);
  }
  const [result] = call.results;
  const given = returnOf(root, returned);
  const found = result && given && behind(displaced(placeOf(result, result), negated(given.offsets)), place, id);
  return found ? [found] : [];
}
