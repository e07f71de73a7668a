/** Microsoft's x86-64 code reaches arrays from `__ImageBase` in a register, with the array's RVA as a displacement. */
import type { Rva } from '../../base/address.js';
import { floorIndex } from '../../base/search.js';
import type { Observer } from '../../dataflow/constant-machine.js';
import type { Value } from '../../dataflow/values.js';
import type { Shape } from '../../isa/isa.js';
import { registersIn } from '../../isa/operands.js';
import type { Register } from '../../isa/ops.js';
import type { CodeMap } from '../code/code-map.js';
import type { Routine, Use } from '../code/routine.js';
import type { Explorer } from '../explore/explorer.js';
import { RoutineFlow } from '../resolve/flow-analysis.js';

const DISPLACEMENT_SIZE = 4;

/** Adds the addresses that routines reach from the image's base to their uses. */
export function addBaseRelativeUses(explorer: Explorer, routines: readonly Routine[]): void {
  const { code, machine } = explorer;
  const { image, isa } = code.view;
  if (image.format !== 'pe' || isa.buildsAddresses || !explorer.referenced.has(0)) return;
  const sites = distancesToBase(code);
  for (const routine of routines) {
    const takesBase = [...routine.blocks.values()].some(
      ({ start, end }) => sites[floorIndex(sites, end - 1)]! >= start,
    );
    if (!takesBase || !routine.blockAt(routine.address)) continue;
    const flow = new RoutineFlow(explorer, routine).withConstants();
    const uses: Use[] = [];
    const offsets = new Map<Register, Use>();
    machine.observer = collector(code, uses, offsets);
    for (const block of flow.nodes) {
      offsets.clear();
      machine.restore(flow.stateAt(block));
      code.view.forEachInstruction(block.start, block.end, block.mode, (shape, site) => {
        machine.step(shape, site);
        noteOffset(code, shape, site, offsets);
      });
    }
    machine.observer = undefined;
    routine.uses = uses;
  }
}

/** Where the code holds its own distance to RVA 0. Few functions do, and only those are worth a dataflow analysis. */
function distancesToBase({ areas, view }: CodeMap): Rva[] {
  const sites: Rva[] = [];
  for (const { start, end } of areas) {
    const bytes = view.image.memory.bytesAt(start, end - start);
    const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let at = 0; at + DISPLACEMENT_SIZE <= bytes.length; at++) {
      if (words.getInt32(at, true) === -(start + at + DISPLACEMENT_SIZE)) sites.push(start + at);
    }
  }
  return sites;
}

/** Remembers the registers that got an RVA of data, perhaps plus an index, to which the base may be added later. */
function noteOffset({ view }: CodeMap, shape: Shape, site: Rva, offsets: Map<Register, Use>): void {
  const field = shape.fields.findIndex(({ role, bits }) => role !== 'address' && bits >= 32);
  const address = view.decoder.values[field]!;
  const isOffset = field >= 0 && shape.ops.length === 1 && view.sectionAt(address)?.role === 'data';
  for (const op of shape.ops) {
    if (op.kind === 'set' && isOffset) offsets.set(op.target, { site, address, access: 'address', field, size: 0 });
    else if (op.kind === 'set' || op.kind === 'load') offsets.delete(op.target);
  }
}

function collector({ view }: CodeMap, uses: Use[], offsets: ReadonlyMap<Register, Use>): Observer {
  const note = (site: Rva, shape: Shape, { kind, value }: Value, access: Use['access'], size: number) => {
    const address = value - view.origin;
    const field = shape.fields.findIndex(
      ({ role, bits }, index) => role !== 'address' && bits >= 32 && view.decoder.values[index] === address,
    );
    if (kind !== 'address' && kind !== 'indexed') return;
    for (const register of offsets.size > 0 ? shape.ops.flatMap(registersIn) : []) {
      const offset = offsets.get(register);
      if (offset && (address === offset.address || (address === 0 && kind === 'indexed'))) uses.push(offset);
    }
    if (field < 0 || address === 0) return;
    const last = uses.at(-1);
    // A vector is moved in several lanes, of which only the first is at the displacement.
    if (last?.site !== site || last.access !== access)
      uses.push({ site, address, access, field, size: kind === 'indexed' ? 0 : size });
  };
  return {
    access: (site, shape, value, access, bits) => note(site, shape, value, access, bits / 8),
    computed: (site, shape, _target, value, source) => source && note(site, shape, value, 'address', 0),
  };
}
