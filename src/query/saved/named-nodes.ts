import type { ElementPattern, Expression, Query } from '../syntax/tree.js';

/** A node that a query asks for by its name. */
export interface NamedNode {
  readonly label: string;
  readonly name: Expression;
}

/** From `(:Label {name: …})`, and from `n.name = …` where a pattern gives `n` one label. */
export function namedNodes(query: Query): NamedNode[] {
  const parts = partsOf(query);
  const elements = parts.filter((part): part is ElementPattern => 'properties' in part && !('direction' in part));
  const labelled = elements.filter(({ names, others }) => names.length === 1 && !others);
  const comparisons = (parts as Expression[]).flatMap((part) =>
    part.kind === 'operator' && part.operator === '=' ? [part.operands, part.operands.toReversed()] : [],
  );
  return labelled.flatMap(({ names, properties, variable }) => {
    const isItsName = (side: Expression) =>
      side.kind === 'property' &&
      side.key.text === 'name' &&
      side.subject.kind === 'variable' &&
      side.subject.name === variable?.text;
    const values = [
      ...properties.filter(({ key }) => key.text === 'name').map(({ value }) => value),
      ...comparisons.filter(([side]) => isItsName(side!)).map(([, value]) => value!),
    ];
    return values.map((name) => ({ label: names[0]!.text, name }));
  });
}

function partsOf(tree: unknown): object[] {
  return typeof tree === 'object' && tree !== null ? [tree, ...Object.values(tree).flatMap(partsOf)] : [];
}
