import type { Rva } from '../../base/address.js';
import { wrap } from '../../dataflow/arithmetic.js';
import type { Observer } from '../../dataflow/constant-machine.js';
import type { ImageView } from '../../dataflow/image-view.js';
import { isImmediate, type Node } from '../../dataflow/steps.js';
import type { Value } from '../../dataflow/values.js';
import { fieldUses } from '../../isa/field-uses.js';
import type { Shape } from '../../isa/isa.js';
import type { Register } from '../../isa/ops.js';
import type { Use } from '../code/routine.js';

/** Adds to `uses` the addresses that stand whole in the instruction that was decoded last. */
export function addWholeUses(view: ImageView, shape: Shape, site: Rva, uses: Use[]): void {
  for (let field = 0; field < shape.fields.length; field++) {
    const { role, bits } = shape.fields[field]!;
    if (field === shape.targetField || (role !== 'address' && bits < 32)) continue;
    const address = role === 'address' ? view.decoder.values[field]! : absoluteAddress(view, shape, site, field);
    if (address === undefined) continue;
    for (const { access, size } of fieldUses(shape)[field]!) uses.push({ site, address, access, field, size });
  }
}

function absoluteAddress(view: ImageView, shape: Shape, site: Rva, field: number): Rva | undefined {
  const value = wrap(view.decoder.values[field]!, view.isa.pointerSize * 8);
  if (value === undefined) return undefined;
  const isAddress = view.image.relocatable
    ? view.isRelocated(site, shape.size, value)
    : view.couldBePointer(value) && !fieldUses(shape)[field]!.some((use) => use.arithmetic);
  return isAddress ? value - view.origin : undefined;
}

/** Collects the addresses that code puts together over several instructions. */
export class UseCollector implements Observer {
  readonly uses: Use[] = [];
  /** Where each register last got an immediate, which may be the low half of an address. */
  private readonly halves = new Map<Register, Rva>();

  constructor(private readonly view: ImageView) {}

  access(site: Rva, shape: Shape, value: Value, access: 'read' | 'write', bits: number): void {
    const address = this.addressIn(value);
    if (address === undefined) return;
    const field = fieldUses(shape).findIndex((uses) => uses.some((use) => use.access === access));
    this.uses.push({ site, address, access, field, size: value.kind === 'indexed' ? 0 : bits / 8 });
  }

  computed(site: Rva, shape: Shape, target: Register, value: Value, source?: Node): void {
    const isPlainNumber = value.kind === 'number' && shape.fields.length > 0 && isImmediate(source);
    if (isPlainNumber && source) this.halves.set(target, site);
    const address = value.kind === 'page' || value.kind === 'indexed' ? undefined : this.addressIn(value);
    const field = source ? shape.fields.findIndex(({ role }) => role !== 'page') : -1;
    if (value.kind === 'indexed' && field >= 0 && shape.fields[field]!.bits >= 32) {
      this.uses.push({ site, address: value.value - this.view.origin, access: 'address', field, size: 0 });
    }
    if (address === undefined || shape.flow === 'call' || (isPlainNumber && source)) return;
    this.uses.push({ site, address, access: 'address', field, size: 0 });
    const half = value.kind === 'number' && source?.kind !== 'binary' ? this.halves.get(target) : undefined;
    if (half !== undefined && source) this.uses.push({ site: half, address, access: 'address', field: 0, size: 0 });
  }

  private addressIn({ kind, value }: Value): Rva | undefined {
    const { view } = this;
    const isAddress = kind === 'number' ? view.couldBePointer(value) : ['address', 'page', 'indexed'].includes(kind);
    return isAddress ? value - view.origin : undefined;
  }
}
