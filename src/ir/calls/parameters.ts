import type { Draft } from '../draft.js';
import type { Location } from '../form.js';
import { widthFor } from '../simplify/demand.js';
import { demandOf } from '../simplify/narrow.js';
import type { Value } from '../value.js';
import { forEachValue } from '../walk.js';
import type { Signatures } from './signatures.js';

/** Puts `parameter` values in place of what the registers and the stack held at entry. */
export function nameParameters(draft: Draft, signatures: Signatures): void {
  const { algebra, convention, frame } = draft;
  const locations = signatures.parametersOf(draft.address);
  const demand = demandOf(draft);
  const leaves: Value[] = [];
  forEachValue(draft.blocks, (value) => {
    if (value.op === 'entry' || value.op === 'incoming') leaves.push(value);
  });
  const names = algebra.view.image.frameAt?.(draft.address)?.parameters ?? [];
  // Names are in the order of the declaration, which is lost where floats and integers travel apart.
  const areNamesInOrder =
    names.length === locations.length &&
    (convention.sharesPositions ||
      convention.floatArguments.length === 0 ||
      new Set(locations.map(({ isFloat }) => isFloat)).size < 2);
  algebra.site = draft.address;
  draft.parameters = locations.map((given, index) => {
    const own = leaves.filter((leaf) => lowBitIn(given, leaf) !== undefined);
    const widths = own.map((leaf) =>
      given.isFloat ? given.bits : Math.min(lowBitIn(given, leaf)! + widthFor(demand.of(leaf)), given.bits),
    );
    const bits = widths.length === 0 ? given.bits : 2 ** Math.ceil(Math.log2(Math.max(...widths)));
    return {
      location: { ...given, bits },
      value: algebra.leaf('parameter', bits, index),
      name: areNamesInOrder ? names[index] : undefined,
    };
  });
  const registers = [...convention.arguments, ...convention.floatArguments];
  for (const leaf of leaves) {
    if (frame.variadic?.registers.includes(leaf)) continue;
    const [first, second] = draft.parameters.filter((_, index) => lowBitIn(locations[index]!, leaf) !== undefined);
    if (first) {
      const low = lowBitIn(locations[first.value.number]!, leaf)!;
      const whole = second
        ? algebra.concat(second.value, algebra.resize(first.value, locations[first.value.number]!.bits))
        : first.value;
      leaf.replacement = algebra.extract(algebra.resize(whole, Math.max(whole.bits, low + leaf.bits)), low, leaf.bits);
    } else if (leaf.op === 'entry' && registers.includes(leaf.number))
      leaf.replacement = algebra.leaf('undefined', leaf.bits);
  }
}

/** Where a value from entry starts within a location, if they overlap. */
function lowBitIn(location: Location, { op, number, bits }: Value): number | undefined {
  if (location.kind !== 'stack') return op === 'entry' && number === location.register ? 0 : undefined;
  const low = 8 * (number - location.offset);
  return op === 'incoming' && low < location.bits && low + bits > 0 ? Math.max(low, 0) : undefined;
}
