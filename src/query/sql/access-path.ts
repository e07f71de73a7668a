import { COMPUTED, isComputed, type Label, type Property } from '../../../schema/catalogue-model.js';
import { type Hop, type PatternNode, partsOf, type Typed, type Variable, variablesOf } from '../check/checked-tree.js';
import { CONVERSE, type RangeRelation } from '../functions/ranges.js';

/** How the nodes of one label are found, when no relationship leads to them. */
interface AccessPath {
  readonly rows: number;
  /**
   * `named`: by that predicate. `cover`: by a range predicate. `join`: by equality with an earlier variable, on a
   * property that has no index.
   */
  readonly method: 'key' | 'index' | 'named' | 'range' | 'cover' | 'join' | 'scan';
  readonly index?: string;
}

/** A condition that compares a property of one node with something already known. */
interface Restriction {
  /** With the node on its left. */
  readonly operator: string;
  /** Undefined if the node itself is compared. */
  readonly property: string | undefined;
  readonly value: Typed;
}

/** A range predicate between one node and a range that is already known. */
export interface Cover {
  readonly relation: RangeRelation;
  readonly address: Typed;
  readonly size: Typed;
}

const EQUALITIES = ['=', 'IN'];
const ORDERINGS = ['<', '<=', '>', '>='];
const SWAPPED: Readonly<Record<string, string>> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=' };

/** Guesses, which only need to rank the choices. */
const ROWS_BY_INDEX = 2;
const ROWS_BY_COVER = 10;
const ROWS_BY_FUNCTION_NAMES = 100;
const COST_OF_SCANNED_ROW = 0.1;
const COST_OF_ANALYSING_ALL = 1e9;
const SHARE = { equality: 0.01, range: 0.05, filter: 0.3 };

/** For a label that lacks a property which a condition needs. */
export const NO_ROWS: AccessPath = { method: 'scan', rows: 0 };

/** The conditions of one MATCH, seen from the point that its plan has reached. */
export class Conditions {
  constructor(
    private readonly conditions: readonly Typed[],
    private readonly isKnown: (variable: Variable) => boolean,
  ) {}

  /** Those that can be decided as soon as `variable` is known. */
  filtersOn(variable: Variable): Typed[] {
    return this.conditions.filter((condition) => {
      const used = variablesOf(condition);
      return used.includes(variable) && used.every((each) => each === variable || this.isKnown(each));
    });
  }

  /** Those that use nothing but one property of `variable`. */
  filtersOnProperty(variable: Variable, name: string): Typed[] {
    return this.filtersOn(variable).filter((filter) => {
      const reads = partsOf(filter).filter((part) => isPropertyOf(part, variable, name));
      return reads.length === variablesOf(filter).length;
    });
  }

  restrictionsOn(variable: Variable): Restriction[] {
    return this.filtersOn(variable).flatMap((condition) => {
      if (condition.kind !== 'call' || ![...EQUALITIES, ...ORDERINGS].includes(condition.name)) return [];
      const [a, b] = condition.operands as [Typed, Typed];
      const sides =
        condition.name === 'IN'
          ? ([[a, b]] as const)
          : ([
              [a, b],
              [b, a],
            ] as const);
      return sides.flatMap(([side, value]) => {
        const subject = side.kind === 'property' ? side.subject : side;
        if (subject.kind !== 'variable' || subject.variable !== variable || variablesOf(value).includes(variable))
          return [];
        const operator = side === a ? condition.name : (SWAPPED[condition.name] ?? condition.name);
        return [{ operator, property: side.kind === 'property' ? side.name : undefined, value }];
      });
    });
  }

  coverOf(variable: Variable): Cover | undefined {
    const isOwn = (value: Typed, name: string) => isPropertyOf(value, variable, name);
    const cover = (relation: RangeRelation, operands: readonly Typed[]): Cover[] => {
      const [ownAddress, ownSize, address, size] = operands as [Typed, Typed, Typed, Typed];
      const known = ![address, size].flatMap(variablesOf).includes(variable);
      return known && isOwn(ownAddress, 'address') && isOwn(ownSize, 'size') ? [{ relation, address, size }] : [];
    };
    return this.filtersOn(variable).flatMap((condition) => {
      if (condition.kind !== 'call' || !CONVERSE.has(condition.name)) return [];
      const { name, operands } = condition;
      const swapped = [...operands.slice(2), ...operands.slice(0, 2)];
      return [...cover(name as RangeRelation, operands), ...cover(CONVERSE.get(name)!, swapped)];
    })[0];
  }

  /** The known text in `named(variable, text)`. */
  nameOf(variable: Variable): Typed | undefined {
    return this.filtersOn(variable).flatMap((condition) => {
      if (condition.kind !== 'call' || condition.name !== 'named') return [];
      const [node, text] = condition.operands as [Typed, Typed];
      return node.kind === 'variable' && node.variable === variable && !variablesOf(text).includes(variable)
        ? text
        : [];
    })[0];
  }

  accessPath(variable: Variable, label: Label): AccessPath {
    const filtered = this.filtersOn(variable).length > 0;
    const scan: AccessPath = { method: 'scan', rows: label.typicalCount * (filtered ? SHARE.filter : 1) };
    const paths = this.restrictionsOn(variable).flatMap((restriction) => restrictedPath(restriction, label) ?? []);
    if (this.nameOf(variable) && label.table === 'functions') paths.push({ method: 'named', rows: ROWS_BY_INDEX });
    for (const { name, namesFunction } of label.properties.values()) {
      if (namesFunction && this.filtersOnProperty(variable, name).length > 0)
        paths.push({ method: 'index', index: COMPUTED, rows: ROWS_BY_FUNCTION_NAMES });
    }
    if (this.coverOf(variable)) paths.push(coveredPath(label) ?? scan);
    return paths.reduce((best, path) => (best === scan || path.rows < best.rows ? path : best), scan);
  }

  /** An equality or a name leads to the node through an index. */
  pins({ variable, labels: [label, ...others] }: PatternNode): boolean {
    const equalities = this.restrictionsOn(variable).filter(({ operator }) => operator === '=');
    const methods = equalities.map((restriction) => restrictedPath(restriction, label!)?.method);
    const isNamed = this.accessPath(variable, label!).method === 'named';
    return others.length === 0 && (isNamed || methods.includes('key') || methods.includes('index'));
  }

  /** Its nodes are found without reading the others of their labels. */
  isSelective({ variable, labels }: PatternNode): boolean {
    const paths = labels.map((label) => this.accessPath(variable, label));
    return (
      !this.isKnown(variable) && paths.every((path) => path === NO_ROWS || !['scan', 'join'].includes(path.method))
    );
  }

  /** Of starting a search at this node: the rows read to find it, and those that its widest hop then leads to. */
  startCost(node: PatternNode, hops: readonly Hop[]): number {
    const scanned = node.labels.filter((label) => this.accessPath(node.variable, label).method === 'scan');
    const neighbours = hops.flatMap(({ left, right }) => (left === node ? right : right === node ? left : []));
    const fanOut = Math.max(1, ...neighbours.map(({ labels }) => countOf(labels) / countOf(node.labels)));
    const analysis = scanned.some(({ costly }) => costly) ? COST_OF_ANALYSING_ALL : 0;
    return analysis + countOf(scanned) * COST_OF_SCANNED_ROW + this.estimate(node) * fanOut;
  }

  estimate({ variable, labels }: PatternNode): number {
    return this.isKnown(variable) ? 0 : labels.reduce((sum, label) => sum + this.accessPath(variable, label).rows, 0);
  }
}

function isPropertyOf(value: Typed, variable: Variable, name: string): boolean {
  return (
    value.kind === 'property' &&
    value.name === name &&
    value.subject.kind === 'variable' &&
    value.subject.variable === variable
  );
}

function coveredPath({ properties, key }: Label): AccessPath | undefined {
  if (!properties.has('address') || !properties.has('size')) return NO_ROWS;
  return properties.get('address')!.column === key[1] ? { method: 'cover', rows: ROWS_BY_COVER } : undefined;
}

function countOf(labels: readonly Label[]): number {
  return labels.reduce((sum, label) => sum + label.typicalCount, 0);
}

function restrictedPath({ operator, property: name, value }: Restriction, label: Label): AccessPath | undefined {
  if (name === undefined) return operator === '=' ? { method: 'key', rows: 1 } : undefined;
  const property: Property | undefined = label.properties.get(name);
  if (!property) return NO_ROWS;
  if (property.namesRun) return undefined;
  const isKey = property.column === label.key[1];
  // An index holds the names of every run, so a range of it may be far longer than the selected runs.
  if (ORDERINGS.includes(operator) && property.index)
    return { method: 'scan', index: `sqlite_autoindex_${label.table}_1`, rows: label.typicalCount * SHARE.filter };
  if (ORDERINGS.includes(operator))
    return isKey ? { method: 'range', rows: label.typicalCount * SHARE.range } : undefined;
  if (isKey) return { method: 'key', rows: 1 };
  if (property.index === COMPUTED) return { method: 'index', index: COMPUTED, rows: ROWS_BY_INDEX };
  const method =
    operator === '=' && variablesOf(value).length > 0 && !isComputed(label) && !property.explicit ? 'join' : 'scan';
  // SQLite cannot use an index for a list that may be null, nor for a null.
  const usable = value.type.kind !== 'null' && (operator === '=' || value.kind === 'constant' || value.kind === 'list');
  if (property.index && usable) return { method: 'index', index: property.index, rows: ROWS_BY_INDEX };
  return { method, rows: label.typicalCount * SHARE.equality };
}
