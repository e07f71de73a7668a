import type { CheckReport } from '../../api/check/result.js';
import { formatAddress } from '../../base/address.js';
import type { Approximation, Limit } from '../../check/result.js';

const LIMITS: Record<Limit, string> = {
  length: 'A path was cut at the limit on its length (--max-length).',
  paths: 'Branches were left out at the limit on paths (--max-paths).',
  time: 'The search stopped at the limit on time (--timeout).',
  'solver-time': 'The solver gave up on a question at its limit on time (--solver-timeout).',
};

const APPROXIMATIONS: Record<Approximation['kind'], string> = {
  aliasing: 'Pointers from the input were taken to point at different objects',
  callback: 'A function that was handed to a library was not run',
  exception: 'An exception or a longjmp was not followed',
  'exported-variable': 'An import was taken to leave an exported variable as it was',
  'indirect-call': 'A call or jump to an unknown address was taken to return anything',
  'out-of-bounds': 'What follows an access outside its object was not explored exactly',
  return: 'A return to another place than the call was not followed',
  'stack-size': 'A stack allocation of unknown size was given one size',
  summary: 'A system call or a linked-in allocator was not stepped into',
  undecodable: 'A path led to bytes that are no instruction',
};

/** A sentence for each reason why the search may have missed something. */
export function caveats({ limits, approximations, followed }: CheckReport): string[] {
  const lines = [
    ...limits.map((limit) => LIMITS[limit]),
    ...approximations.map(
      ({ kind, address, function: name }) => `${APPROXIMATIONS[kind]}, first at ${formatAddress(address)} in ${name}.`,
    ),
  ];
  if (followed) lines.push(`Only the given path was followed, for ${followed.taken} of its ${followed.steps} steps.`);
  return lines;
}

export function verdictText({ verdict, entry, target }: CheckReport): string[] {
  if (!target) return [];
  const route = `${target.function} at ${formatAddress(target.address)} from ${entry.function}`;
  return [`${verdict}: ${route}`];
}
