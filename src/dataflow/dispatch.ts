import type { Rva } from '../base/address.js';
import { applyBinary, extractBits, toSigned, wrap } from './arithmetic.js';
import type { Bounds } from './bounds.js';
import { caseValues } from './case-values.js';
import { NOTHING_KNOWN, type State } from './constant-machine.js';
import type { ImageView } from './image-view.js';
import { PathMachine } from './path-machine.js';
import type { Run } from './propagate.js';
import { coreOf, isTableAddress, operandsOf, type Term } from './terms.js';

/** The way that one group of paths computes an indirect target: from an index within a range. */
export interface Dispatch {
  /** `checked` by a branch, `implied` by a mask or a width, or `open`: only the table's content shows its end. */
  readonly bound: 'checked' | 'implied' | 'open';
  readonly first: number;
  readonly last: number;
  caseAt(index: number): Case | undefined;
}

export interface Case {
  readonly target: Rva;
  /** As the source writes it. Undefined on a path that has no index. */
  readonly value: number | undefined;
  /** The table entries that were read, the one that the index selects first. */
  readonly reads: readonly { readonly address: Rva; readonly size: number }[];
}

export interface PathGraph<Node extends Run> {
  predecessors(node: Node): readonly Node[];
  stateAt(node: Node): State;
  endsInCall(node: Node): boolean;
}

const MAX_CASES = 0x4000;
const MAX_PATH_BLOCKS = 8;
const MAX_PATHS = 32;
/** A formula larger than this is arithmetic, not a table look-up. */
const MAX_FORMULA_SIZE = 64;

/**
 * How the indirect transfer that ends `node` picks its target. Paths into it are lengthened backwards until each
 * shows a bounds check. An undefined element stands for paths on which the target is not understood.
 */
export function findDispatches<Node extends Run>(
  node: Node,
  graph: PathGraph<Node>,
  view: ImageView,
  maxPaths = MAX_PATHS,
) {
  const found: (Dispatch | undefined)[] = [];
  const paths = [[node]];
  for (const path of paths) {
    const dispatch = dispatchOn(path, graph, view);
    const longer = dispatch?.bound === 'checked' ? [] : graph.predecessors(path[0]!).filter((n) => !path.includes(n));
    // Once the table is known, only a check that is near is worth looking for.
    const share = dispatch ? 3 / 4 : 1;
    if (
      longer.length === 0 ||
      path.length >= MAX_PATH_BLOCKS * share ||
      paths.length + longer.length > Math.min(maxPaths, MAX_PATHS * share * share)
    ) {
      found.push(dispatch);
    } else paths.push(...longer.map((predecessor) => [predecessor, ...path]));
  }
  return found;
}

/**
 * The block takes its target from a structure that it reaches through pointers alone, as a virtual call does.
 * There is no table then, and knowing the rest of the function hardly ever tells more.
 */
export function followsPointers(view: ImageView, block: Run): boolean {
  const machine = new PathMachine(view, NOTHING_KNOWN);
  machine.run(block, true);
  const isField = (term: Term): boolean => {
    if (term.kind !== 'load') return false;
    const { operand } = term;
    const hasOffset = operand.kind === 'binary' && operand.operator === 'add' && operand.right.kind === 'constant';
    if (hasOffset && isTableAddress(operand.right) && operand.left.kind !== 'load') return false;
    const base = hasOffset ? operand.left : operand;
    return base.kind === 'load' || (base.kind === 'input' && !machine.isStackBase(base));
  };
  return machine.target !== undefined && isField(machine.target);
}

function dispatchOn<Node extends Run>(path: Node[], graph: PathGraph<Node>, view: ImageView): Dispatch | undefined {
  const machine = new PathMachine(view, graph.stateAt(path[0]!));
  path.forEach((node, i) => {
    const next = path[i + 1];
    machine.run(node, next?.start !== node.end);
    if (next && graph.endsInCall(node)) machine.returnFromCall(graph.stateAt(next));
  });
  const { target, bounds } = machine;
  if (!target) return undefined;
  const index = target.kind === 'constant' ? FIXED : chooseIndex(target, bounds);
  if (!index) return undefined;
  const sourceValue = index.term && caseValues(index.term, index.last);
  const caseAt = (value: number): Case | undefined => {
    const reads: Case['reads'][number][] = [];
    const address = evaluate(target, {
      term: index.term,
      value: value * (index.step ?? 1),
      view,
      reads,
      left: MAX_FORMULA_SIZE,
    });
    return address === undefined ? undefined : { target: address - view.origin, value: sourceValue?.(value), reads };
  };
  return { ...index, caseAt };
}

interface Index extends Pick<Dispatch, 'bound' | 'first' | 'last'> {
  readonly term: Term | undefined;
  /** The term is this multiple of the index, because a mask clears its low bits. */
  readonly step?: number;
}

const FIXED: Index = { term: undefined, bound: 'checked', first: 0, last: 0 };

function chooseIndex(target: Term, bounds: Bounds): Index | undefined {
  const bounded = findIndex(target, bounds, { left: MAX_FORMULA_SIZE });
  const open = bounded?.bound === 'checked' ? undefined : findOpenIndex(target);
  // The width of a value says nothing of where a table starts that is indexed by that value less something.
  return open && coreOf(open.term!) !== (bounded && coreOf(bounded.term!)) ? open : (bounded ?? open);
}

/** The one bounded part of `term` on which all of it depends. */
function findIndex(term: Term, bounds: Bounds, budget: { left: number }): Index | undefined {
  if (budget.left-- <= 0) return undefined;
  const checked = bounds.of(term);
  if (checked && checked[1] - checked[0] < MAX_CASES)
    return { term, bound: 'checked', first: checked[0], last: checked[1] };
  const inner = operandsOf(term)
    .filter((operand) => operand.kind !== 'constant')
    .map((operand) => findIndex(operand, bounds, budget));
  const shared = inner.every((index) => index?.term === inner[0]?.term) ? inner[0] : undefined;
  if (shared?.bound === 'checked') return shared;
  const ceiling = ceilingOf(term);
  const isTighter = ceiling < MAX_CASES && (!shared || ceiling <= shared.last * (shared.step ?? 1));
  // A narrow entry of a table whose index is unbounded is not an index itself.
  if (!isTighter || findOpenIndex(term)) return shared;
  const step = term.kind === 'binary' && term.operator === 'and' ? ceiling & -ceiling || 1 : 1;
  return { term, bound: 'implied', first: 0, last: ceiling / step, step };
}

function ceilingOf(term: Term): number {
  if (term.kind === 'compare' || term.kind === 'not') return 2 ** term.bits - 1;
  if (term.kind === 'extend' && !term.signed) return 2 ** term.operand.bits - 1;
  if (term.kind === 'binary' && term.right.kind === 'constant' && term.right.value >= 0) {
    if (term.operator === 'and') return term.right.value;
    if (term.operator === 'lshr') return 2 ** (term.bits - term.right.value) - 1;
  }
  return Number.POSITIVE_INFINITY;
}

/** The unknown in the outermost load from a constant plus a multiple of that unknown. */
function findOpenIndex(root: Term): Index | undefined {
  let term = root;
  for (let steps = 0; term.kind !== 'load'; steps++) {
    const unknowns = operandsOf(term).filter((operand) => operand.kind !== 'constant');
    if (unknowns.length !== 1 || steps > MAX_FORMULA_SIZE) return undefined;
    term = unknowns[0]!;
  }
  const address = term.operand;
  if (address.kind !== 'binary' || address.operator !== 'add' || !isTableAddress(address.right)) return undefined;
  const scaled = address.left;
  const isScaled =
    scaled.kind === 'binary' && ['mul', 'shl'].includes(scaled.operator) && scaled.right.kind === 'constant';
  if (!isScaled && term.bits > 8) return undefined;
  return { term: isScaled ? scaled.left : scaled, bound: 'open', first: 0, last: MAX_CASES - 1 };
}

interface Substitution {
  readonly term: Term | undefined;
  readonly value: number;
  readonly view: ImageView;
  readonly reads: Case['reads'][number][];
  left: number;
}

function evaluate(term: Term, given: Substitution): number | undefined {
  if (term === given.term) return given.value;
  if (term.kind === 'constant') return term.value;
  if (given.left-- <= 0) return undefined;
  if (term.kind === 'input' || term.kind === 'compare') return undefined;
  const a = evaluate(term.kind === 'binary' ? term.left : term.operand, given);
  if (a === undefined) return undefined;
  switch (term.kind) {
    case 'load': {
      const address = a - given.view.origin;
      given.reads.push({ address, size: term.bits / 8 });
      return given.view.image.memory.read(address, term.bits / 8);
    }
    case 'not':
      return wrap(-a - 1, term.bits);
    case 'extend':
      return wrap(term.signed ? toSigned(a, term.operand.bits) : a, term.bits);
    case 'extract':
      return extractBits(a, term.low, term.bits);
    case 'binary': {
      const b = evaluate(term.right, given);
      return b === undefined ? undefined : applyBinary(term.operator, a, b, term.bits);
    }
  }
}
