import type { Rva } from '../../../base/address.js';
import { Recent } from '../../../base/recent.js';
import type { FlowNode } from '../../../flows/model.js';
import type { Form } from '../../../ir/form.js';
import { pointeesOf } from '../../../ir/pointees.js';
import type { Key, Provider, RunProviders } from '../../../query/computed/provider.js';
import type { LiftedRun } from './lifted-run.js';
import type { Process } from './process.js';

const FUNCTIONS_KEPT = 1024;

/** In bytes. Compilers reach variables from a common anchor, but a string only from within its own array. */
const NEAR = { string: 64, other: 4096 };

type Target = 'Local' | 'Data' | 'Function';

interface Pointer {
  readonly label: Target;
  readonly key: Key;
  readonly offset: number | undefined;
}

/** `POINTS_AT`. */
export function pointerProviders(lifted: LiftedRun, process: Process): RunProviders {
  const { id: run, base } = lifted.run;
  const { lifter } = lifted;

  const pointersOf = (node: FlowNode, form: Form): Pointer[] =>
    [...pointeesOf(node.value, form, lifter)].map(([pointee, offset]) => {
      const from = [run, process.idOf(node)];
      if (typeof pointee === 'number')
        return {
          label: lifter.source.functionAt(pointee) ? 'Function' : 'Data',
          key: [...from, base + pointee],
          offset,
        };
      return {
        label: 'Local',
        key: [...from, lifted.idOf(node.function, form.frame.objects.indexOf(pointee))],
        offset,
      };
    });
  const from = (id: number) => pointersOf(process.node(run, id), process.nodesOf(run, lifted.ownerOf(id))!.form);

  const byFunction = new Recent<Rva, Pointer[]>(FUNCTIONS_KEPT);
  const within = (owner: Rva) =>
    byFunction.get(owner, () => {
      const nodes = process.nodesOf(run, owner);
      return nodes?.all().flatMap((node) => pointersOf(node, nodes.form)) ?? [];
    });

  /** A form also has the addresses that its function reads from constants, or adds up from that of a neighbour. */
  const usersOf = (target: Rva): Rva[] => {
    const items = new Set([target]);
    for (const item of items)
      for (const holder of lifted.find('holders', item)) if (lifter.view.isConstant(holder)) items.add(holder);
    const users = [...items].flatMap((item) => {
      const data = lifter.source.dataAt(item);
      const near = data?.kind === 'string' ? NEAR.string : NEAR.other;
      const takers = data ? lifted.find('takers', item - near, item + data.size + near) : [];
      return [...lifted.find('users', item), ...takers];
    });
    return [...new Set(users)].sort((a, b) => a - b);
  };

  const provider = (label: Target): Provider => {
    const leading = (pointers: readonly Pointer[], target?: number) =>
      pointers.filter((each) => each.label === label && (target === undefined || each.key[2] === target));
    return {
      from: (id) => leading(from(id)).map(({ key }) => key),
      *to(target) {
        for (const owner of label === 'Local' ? [lifted.ownerOf(target)] : usersOf(target - base))
          yield* leading(within(owner), target).map(({ key }) => key);
      },
      property(_, key) {
        const { offset } = leading(from(key[1]!), key[2])[0]!;
        return offset === undefined ? null : BigInt(offset);
      },
    };
  };
  return {
    'Value-POINTS_AT-Local': provider('Local'),
    'Value-POINTS_AT-Data': provider('Data'),
    'Value-POINTS_AT-Function': provider('Function'),
  };
}
