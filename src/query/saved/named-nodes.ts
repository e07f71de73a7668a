import type { ElementPattern, Expression, Query } from '../syntax/tree.js';

/** A node that a query asks for by its name. */
export interface NamedNode {
  readonly label: string;
  readonly name: Expression;
  /** It is asked for with `named()`, so a symbol or an alias will do. */
  readonly anyName: boolean;
}

/** From `(:Label {name: …})`, and from `n.name = …` or `named(n, …)` where a pattern gives `n` one label. */
export function namedNodes(query: Query): NamedNode[] {
  const parts = partsOf(query);
  const comparisons = (parts as Expression[]).flatMap((part) =>
    part.kind === 'operator' && part.operator === '=' ? [part.operands, part.operands.toReversed()] : [],
  );
  const calls = (parts as Expression[]).flatMap((part) =>
    part.kind === 'call' && part.name.text === 'named' && part.operands.length === 2 ? [part.operands] : [],
  );
  return labelledIn(parts).flatMap(({ names, properties, variable }) => {
    const isIt = (side: Expression) => side.kind === 'variable' && side.name === variable?.text;
    const isItsName = (side: Expression) => side.kind === 'property' && side.key.text === 'name' && isIt(side.subject);
    const values = [
      ...properties.filter(({ key }) => key.text === 'name').map(({ value }) => value),
      ...comparisons.filter(([side]) => isItsName(side!)).map(([, value]) => value!),
    ];
    const label = names[0]!.text;
    return [
      ...values.map((name) => ({ label, name, anyName: false })),
      ...calls.filter(([node]) => isIt(node!)).map(([, name]) => ({ label, name: name!, anyName: true })),
    ];
  });
}

/** From `(:Label {key: …})`. */
export function valuesGiven(query: Query, label: string, key: string): Expression[] {
  return labelledIn(partsOf(query))
    .filter(({ names }) => names[0]!.text === label)
    .flatMap(({ properties }) => properties.filter((each) => each.key.text === key).map(({ value }) => value));
}

function labelledIn(parts: readonly object[]): ElementPattern[] {
  const elements = parts.filter((part): part is ElementPattern => 'properties' in part && !('direction' in part));
  return elements.filter(({ names, others }) => names.length === 1 && !others);
}

function partsOf(tree: unknown): object[] {
  return typeof tree === 'object' && tree !== null ? [tree, ...Object.values(tree).flatMap(partsOf)] : [];
}
