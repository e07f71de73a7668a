/** A node has one label and a relationship one type, so every expression over them comes to a set. */
import type { LabelSet, Name } from './tree.js';

export const ANY_LABEL: LabelSet = { names: [], without: [], others: true };

export function onlyLabel(name: Name): LabelSet {
  return { names: [name], without: [], others: false };
}

export function complement({ names, without, others }: LabelSet): LabelSet {
  return { names: without, without: names, others: !others };
}

export function either(a: LabelSet, b: LabelSet): LabelSet {
  const named = [a, b].flatMap(({ names, without }) => [...names, ...without]);
  const admitted = (name: Name) => admits(a, name) || admits(b, name);
  return {
    names: named.filter(admitted),
    without: named.filter((name) => !admitted(name)),
    others: a.others || b.others,
  };
}

export function both(a: LabelSet, b: LabelSet): LabelSet {
  return complement(either(complement(a), complement(b)));
}

function admits({ names, without, others }: LabelSet, { text }: Name): boolean {
  return others ? without.every((name) => name.text !== text) : names.some((name) => name.text === text);
}
