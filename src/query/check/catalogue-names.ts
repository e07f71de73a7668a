import { LABELS, RELATIONSHIPS } from '../../../schema/catalogue.js';
import type { Edge, Label, Visibility } from '../../../schema/catalogue-model.js';
import { suggest } from '../../base/suggest.js';
import { QueryError, unsupported } from '../query-error.js';
import type { LabelSet, Name } from '../syntax/tree.js';
import type { Typed } from './checked-tree.js';
import { tablesOf, typeName, typeOfProperty, unifyAll } from './types.js';

/** A `pattern` finds what is explicit only by its name. A `test` is of something that has been found. */
type Purpose = 'pattern' | 'test';

export function resolveLabels(set: LabelSet, purpose: Purpose = 'pattern'): readonly Label[] {
  return resolve(set, LABELS, 'label', purpose);
}

export function resolveEdges(set: LabelSet, purpose: Purpose = 'pattern'): readonly Edge[] {
  return resolve(set, RELATIONSHIPS, 'relationship type', purpose).flatMap((each) => each.edges);
}

/** It is null on those of the subject's labels that lack it, but one must have it. */
export function resolveProperty(subject: Typed, { text: name, span }: Name): Typed {
  if (subject.type.kind === 'null') return subject;
  const tables = tablesOf(subject.type);
  if (tables.length === 0) throw unsupported(`a property of a value of type ${typeName(subject.type)}`, span);
  const found = tables.flatMap((table) => table.properties.get(name) ?? []);
  if (found.length === 0) {
    const known = new Set(tables.flatMap((table) => [...table.properties.keys()]));
    throw new QueryError(`${namesOf(tables)} has no property "${name}"`, span, suggest(name, [...known]));
  }
  const type = unifyAll(found.map((property) => typeOfProperty(property.type)));
  if (!type) throw unsupported(`a property whose type differs between ${namesOf(tables)}`, span, 'give a label');
  return { kind: 'property', type, subject, name };
}

export function namesOf(entries: readonly { readonly name: string }[]): string {
  return [...new Set(entries.map((entry) => entry.name))].join('|');
}

function resolve<Entry extends Visibility & { name: string }>(
  { names, without, others }: LabelSet,
  entries: readonly Entry[],
  what: string,
  purpose: Purpose,
) {
  const known = entries.map((entry) => entry.name);
  const unknown = [...names, ...without].find(({ text }) => !known.includes(text));
  if (unknown)
    throw new QueryError(`there is no ${what} "${unknown.text}"`, unknown.span, suggest(unknown.text, known));
  const among = (some: readonly Name[], { name }: Entry) => some.some(({ text }) => text === name);
  const isOther = (entry: Entry) => !among(without, entry) && (purpose === 'test' || !entry.explicit);
  const found = entries.filter((entry) => among(names, entry) || (others && isOther(entry)));
  if (found.length > 0) return found;
  throw unsupported(
    `a condition that no ${what} meets`,
    without[0]!.span,
    `each has one ${what}; write :A|B for either`,
  );
}
