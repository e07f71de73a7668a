import { ConstantMachine } from '../../dataflow/constant-machine.js';
import type { Ref } from '../objects.js';

const MAX_METHODS = 48;
const SIZED_DELETE = /^_ZdlPv[mjy]$/;

/** The size of the class with this vtable, which its deleting destructor tells `operator delete`. */
export function sizeOfClass({ object: { origin }, offset }: Ref): number | undefined {
  if (origin.kind !== 'image') return undefined;
  const { unit } = origin;
  const { view } = unit;
  const machine = new ConstantMachine(view);
  for (let slot = 0; slot < MAX_METHODS; slot++) {
    const site = offset + slot * view.isa.pointerSize;
    const method = unit.procedureAt(view.pointerAt(site) ?? -1);
    if (!method && !view.importAt(site)) return undefined;
    // Its last act: any earlier `delete` frees a member.
    const last = method?.nodes
      .filter(({ callees }) => callees.length > 0)
      .findLast(({ callees }) => callees[0]!.procedure.info.mayReturn);
    if (!last || !SIZED_DELETE.test(last.callees[0]!.procedure.info.symbol ?? '')) continue;
    machine.enter();
    machine.run(last.start, last.end, last.mode);
    const size = machine.argument(1);
    if (size?.kind === 'number') return size.value;
  }
  return undefined;
}
