/** What Go's two calling conventions are on every architecture. */
import type { Convention } from './isa.js';
import type { Register } from './ops.js';

interface GoFacts extends Pick<Convention, 'stackArguments' | 'preserved'> {
  /** Points at a closure's variables. */
  readonly closure: Register;
}

/** ABI0: the arguments are on the stack, and the results after them. */
export function goStackConvention(
  { linkRegister, systemCall }: Convention,
  { closure, ...facts }: GoFacts,
): Convention {
  return {
    ...facts,
    arguments: [],
    floatArguments: [],
    optionalArguments: [closure],
    // Unnamed arguments are one slice.
    variadic: 'registers',
    results: [],
    floatResults: [],
    linkRegister,
    systemCall,
  };
}

/** ABIInternal: results come back in the registers that arguments go in. */
export function goRegisterConvention(
  onStack: Convention,
  integers: readonly Register[],
  floats: readonly Register[],
): Convention {
  return { ...onStack, arguments: integers, results: integers, floatArguments: floats, floatResults: floats };
}
