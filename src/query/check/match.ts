import { isComputed } from '../../../schema/catalogue-model.js';
import { QueryError } from '../query-error.js';
import { ANY_LABEL } from '../syntax/label-sets.js';
import type { ElementPattern, Match, Name, Pattern } from '../syntax/tree.js';
import { applyOperator } from './calls.js';
import { namesOf, resolveLabels } from './catalogue-names.js';
import {
  type Hop,
  type MatchStep,
  type NamedPath,
  type PatternNode,
  read,
  type Typed,
  type Variable,
  type Walk,
} from './checked-tree.js';
import { admitExplicit, type WidenedNode } from './explicit-labels.js';
import { checkCondition } from './expressions.js';
import { inferLabels, type OpenHop, waysOf } from './label-inference.js';
import { steered } from './path-conditions.js';
import { propertyConditions } from './property-map.js';
import { findVariable, newVariable, type Scope, withVariables } from './scope.js';
import { listOf, typeName, unifyAll } from './types.js';
import { checkWalk, notOneWalk, relationshipType } from './walk.js';

interface DraftNode extends WidenedNode {
  readonly name: string | undefined;
  /** Every place where it is written. */
  readonly elements: ElementPattern[];
}

export function checkMatch(match: Match, scope: Scope): MatchStep {
  const checker = new MatchChecker(scope);
  const hops = match.patterns.flatMap((pattern) => checker.draft(pattern));
  admitExplicit(hops);
  inferLabels(hops);
  return checker.finish(match, hops);
}

/** Variables get their types from label inference, so patterns are drafted first and declared afterwards. */
class MatchChecker {
  private readonly drafts: DraftNode[] = [];
  private readonly variables = new Map<ElementPattern, Variable>();
  private readonly walks = new Map<ElementPattern, Walk>();
  private readonly declared: Variable[] = [];
  private readonly conditions: Typed[] = [];

  constructor(private scope: Scope) {}

  draft(pattern: Pattern): OpenHop<DraftNode>[] {
    if (pattern.shortest && pattern.relationships.length === 0) throw notOneWalk(pattern);
    const nodes = pattern.nodes.map((element) => this.draftNode(element));
    return pattern.relationships.map((relationship, index) => ({
      pattern: relationship,
      left: nodes[index]!,
      right: nodes[index + 1]!,
      ways: waysOf(relationship, this.scope.setting.runCount),
    }));
  }

  finish({ optional, patterns, where }: Match, drafted: readonly OpenHop<DraftNode>[]): MatchStep {
    const nodes = new Map(this.drafts.map((draft) => [draft, this.declareNode(draft)]));
    const hops = drafted.map((hop, index): Hop => {
      const whole = patterns.find((pattern) => pattern.relationships.includes(hop.pattern))!;
      const walk = checkWalk(hop, whole, drafted, this.scope);
      const variable = this.declareRelationship(hop, drafted.slice(0, index));
      if (walk) this.walks.set(hop.pattern, walk);
      return { variable, left: nodes.get(hop.left)!, right: nodes.get(hop.right)!, ways: hop.ways, walk };
    });
    const paths = patterns.flatMap((pattern) => (pattern.path ? [this.declarePath(pattern.path, pattern)] : []));
    const { conditions, declared } = this;
    for (const [element, variable] of this.variables) {
      if (this.walks.has(element)) continue;
      conditions.push(...propertyConditions(element, variable, this.scope));
      if (element.where) conditions.push(...conjuncts(checkCondition(element.where, this.scope)));
    }
    if (where) conditions.push(...conjuncts(checkCondition(where, this.scope)));
    const guided = hops.map((hop, index) => {
      const { pattern } = drafted[index]!;
      const selected = patterns.some((whole) => whole.selector && whole.relationships.includes(pattern));
      return selected ? hop : steered(hop, paths, conditions, pattern.span);
    });
    return { kind: 'match', optional, nodes: [...nodes.values()], hops: guided, paths, conditions, declared };
  }

  private draftNode(element: ElementPattern): DraftNode {
    const name = element.variable?.text;
    let draft = name === undefined ? undefined : this.drafts.find((each) => each.name === name);
    if (!draft) {
      const bound = element.variable && this.bound(element.variable, 'node');
      const known = bound?.type.kind === 'node' ? bound.type.tables : undefined;
      const [labels, admitted] = [known ?? resolveLabels(ANY_LABEL), known ?? resolveLabels(ANY_LABEL, 'test')];
      draft = { name, elements: [], labels, admitted };
      this.drafts.push(draft);
    }
    const [written, allowed, earlier] = [resolveLabels(element), resolveLabels(element, 'test'), draft.labels];
    draft.admitted = draft.admitted.filter((label) => allowed.includes(label));
    const labels = draft.admitted.filter(
      (label) => earlier.includes(label) || (label.explicit && written.includes(label)),
    );
    if (labels.length === 0) {
      throw new QueryError(
        `"${name}" is a ${namesOf(draft.labels)}, so it cannot be a ${namesOf(written)}`,
        element.span,
      );
    }
    // Decoding means loading the binary, which `({name: 'main'})` must not wait for.
    const possible = labels.filter(
      (label) => !isComputed(label) || element.properties.every(({ key }) => label.properties.has(key.text)),
    );
    draft.labels = possible.length > 0 ? possible : labels;
    draft.elements.push(element);
    return draft;
  }

  private declareNode({ name, labels, elements }: DraftNode): PatternNode {
    const bound = name === undefined ? undefined : findVariable(this.scope, name);
    const variable = bound ?? { name: name ?? '', type: { kind: 'node', tables: labels } };
    if (!bound && name !== undefined) this.declare(variable);
    for (const element of elements) this.variables.set(element, variable);
    return { variable, labels };
  }

  private declareRelationship({ pattern, ways }: OpenHop, earlier: readonly OpenHop[]): Variable {
    const name = pattern.variable;
    const type = pattern.length ? listOf(relationshipType(ways)) : relationshipType(ways);
    const variable = pattern.length && name ? newVariable(this.scope, name, type) : { name: name?.text ?? '', type };
    this.variables.set(pattern, variable);
    if (!name) return variable;
    if (earlier.some((hop) => hop.pattern.variable?.text === name.text)) {
      throw new QueryError('one MATCH never takes a relationship twice', name.span, 'choose another name');
    }
    const bound = this.bound(name, 'relationship');
    if (bound) this.conditions.push(applyOperator('=', [read(variable), read(bound)], name.span));
    else this.declare(variable);
    return variable;
  }

  private declarePath(name: Name, pattern: Pattern): NamedPath {
    const walkTo = (index: number) => this.walks.get(pattern.relationships[index - 1]!);
    const nodes = pattern.nodes.map((element, index) => walkTo(index)?.nodes ?? this.variables.get(element)!);
    const relationships = pattern.relationships.map((element) => this.variables.get(element)!);
    const common = (variables: Variable[]) =>
      unifyAll(variables.map(({ type }) => (type.kind === 'list' ? type.element : type)))!;
    const variable = newVariable(this.scope, name, {
      kind: 'path',
      node: common(nodes),
      relationship: common(relationships),
    });
    this.declare(variable);
    return { variable, nodes, relationships };
  }

  private bound({ text, span }: Name, kind: 'node' | 'relationship'): Variable | undefined {
    const variable = findVariable(this.scope, text);
    if (!variable || variable.type.kind === kind || variable.type.kind === 'null') return variable;
    throw new QueryError(`"${text}" is of type ${typeName(variable.type)}, not a ${kind}`, span, 'choose another name');
  }

  private declare(variable: Variable): void {
    this.declared.push(variable);
    this.scope = withVariables(this.scope, [variable]);
  }
}

function conjuncts(condition: Typed): Typed[] {
  return condition.kind === 'call' && condition.name === 'AND' ? condition.operands.flatMap(conjuncts) : [condition];
}
