import type { Rva } from '../../base/address.js';
import type { ConstantMachine } from '../../dataflow/constant-machine.js';
import type { Mode } from '../../isa/isa.js';
import type { CodeMap } from '../code/code-map.js';
import type { Block, Routine } from '../code/routine.js';
import type { Reason } from '../program.js';
import type { Findings } from './edges.js';

/** The explorer, as it is seen by the helpers that it calls while it traces. */
export interface Tracer extends Findings {
  readonly code: CodeMap;
  readonly machine: ConstantMachine;
  readonly unanalysed: Set<Routine>;
  add(address: Rva, mode: Mode, reason: Reason): Routine | undefined;
  enqueue(routine: Routine, address: Rva, mode: Mode): void;
  drain(): void;
  calleeOf(call: Block): Routine | undefined;
}
