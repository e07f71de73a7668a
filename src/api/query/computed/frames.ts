import type { Rva } from '../../../base/address.js';
import type { Form, Local } from '../../../ir/form.js';
import type { RunProviders } from '../../../query/computed/provider.js';
import type { Stored } from '../../../query/stored-value.js';
import type { LiftedRun } from './lifted-run.js';

const FUNCTION_PROPERTIES: Readonly<Record<string, (form: Form) => Stored>> = {
  parameter_count: ({ parameters }) => BigInt(parameters.length),
  frame_size: ({ frame }) => BigInt(frame.size),
  stack_delta: ({ frame }) => (frame.delta === undefined ? null : BigInt(frame.delta)),
  limits: ({ limits }) => limits,
};

const LOCAL_PROPERTIES: Readonly<Record<string, (local: Local) => Stored>> = {
  name: ({ name }) => name,
  offset: ({ offset, isAllocated }) => (isAllocated ? null : BigInt(offset)),
  size: ({ size, isAllocated }) => (isAllocated ? null : BigInt(size)),
  exact: ({ isExact }) => BigInt(isExact),
};

/** What a function's form says of the function as a whole, and `Local`, which is numbered by its place in the frame. */
export function frameProviders(lifted: LiftedRun): RunProviders {
  const { id: run, base } = lifted.run;
  const localsOf = (owner: Rva) => (lifted.form(owner)?.frame.objects ?? []).map((_, at) => lifted.idOf(owner, at));
  return {
    Function: {
      property(name, key) {
        // Whoever asks for the limits needs no warning of them.
        const form = (name === 'limits' ? lifted.lifter : lifted).form(key[1]! - base);
        return form ? FUNCTION_PROPERTIES[name]!(form) : null;
      },
    },
    Local: {
      *nodes(filter) {
        for (const owner of lifted.owners(filter, 'function')) yield* localsOf(owner);
      },
      property(name, key) {
        const owner = lifted.ownerOf(key[1]!);
        if (name === 'function') return lifted.nameOf(owner);
        return LOCAL_PROPERTIES[name]!(lifted.form(owner)!.frame.objects[lifted.within(key[1]!)]!);
      },
    },
    'Function-DECLARES-Local': {
      from: (owner) => localsOf(owner - base).map((local) => [run, owner, local]),
      to: (local) => [[run, base + lifted.ownerOf(local), local]],
    },
  };
}
