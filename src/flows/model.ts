import type { Rva } from '../base/address.js';
import type { Call, Form } from '../ir/form.js';
import type { Lifter } from '../ir/lifter.js';
import type { Value } from '../ir/value.js';

/** One binary of a process. Units are told apart by identity, so each binary has one object. */
export interface Unit {
  readonly lifter: Lifter;
  /** The function of another unit that an import of this one is bound to. */
  definitionOf(imported: Rva): FunctionOf | undefined;
  /** The imports of other units that are bound to a function of this one. */
  importsOf(defined: Rva): readonly FunctionOf[];
  /** The functions whose instructions read, write or take an address in [start, end), each once, in address order. */
  referrers(start: Rva, end: Rva): readonly Rva[];
  /** Every address of data that an instruction takes without reading or writing it, or indexes as an array. */
  takenAddresses(): readonly Rva[];
}

export interface FunctionOf {
  readonly unit: Unit;
  readonly function: Rva;
}

/** Above the id of every node. */
export const NODE_LIMIT = 2 ** 20;

export type Role =
  /** What a call is given. A pointer also stands for the bytes behind it at that call. */
  | 'argument'
  | 'result'
  /** What a call writes through an argument. */
  | 'written'
  | 'parameter'
  /** An operand of a `return`. */
  | 'returned'
  /** A load, a computation or a merge. */
  | 'inner';

/** A value that users see. Two nodes are the same if their unit, function and id are; the objects may differ. */
export interface FlowNode extends FunctionOf {
  /** Unique in its function, below `NODE_LIMIT`, and the same in every process. */
  readonly id: number;
  readonly role: Role;
  /** For `written`, the pointer. */
  readonly value: Value;
  /** Of an `argument`, a `result` or a `written` node. */
  readonly call: Call | undefined;
  /** Of an `argument`, a `written` node or a `parameter`, as `byPosition` counts. Otherwise -1. */
  readonly position: number;
  /** The instruction; for a parameter, the function's entry. */
  readonly site: Rva;
}

/** The visible nodes of one function. */
export interface FunctionNodes {
  readonly form: Form;
  /** By position. */
  readonly parameters: readonly FlowNode[];
  readonly returned: readonly FlowNode[];
  /** By position. */
  argumentsOf(call: Call): readonly FlowNode[];
  /** What it returns, if that is used, and then what it writes. This may lift the callee. */
  resultsOf(call: Call): readonly FlowNode[];
  byId(id: number): FlowNode | undefined;
  /** By id. */
  all(): readonly FlowNode[];
}

export type Direction = 'forward' | 'backward';

/** A place where a search may have lost a flow. */
export interface Gap extends FunctionOf {
  readonly kind: 'unknown-import' | 'unresolved-call' | 'unknown-callers' | 'depth' | 'form' | 'budget';
  readonly site: Rva;
  /** A sentence without its place. It may hold a name from the binary. */
  readonly message: string;
}

/** What one node reaches, or going backward, what reaches it. It holds the node itself only if that is on a cycle. */
export interface Reach {
  has(node: FlowNode): boolean;
  /** Each once, in an order that is the same in every process. */
  nodes(): readonly FlowNode[];
  /** The visible nodes of one way, with both ends, always from where the data comes from. Empty if there is none. */
  steps(node: FlowNode): readonly FlowNode[];
  readonly gaps: readonly Gap[];
}

/** `openFlows()` in `flows.ts` makes one. It keeps what it builds within a bound, so keep it between questions. */
export interface Flows {
  /** Undefined for an import. */
  nodesOf(unit: Unit, address: Rva): FunctionNodes | undefined;
  /** One step: the next visible nodes, whichever call a return goes back to. */
  feeds(node: FlowNode, direction: Direction): Reach;
  /** One step or more, where each return matches its call. Each call is a new search: keep the answer. */
  reaches(node: FlowNode, direction: Direction): Reach;
}
