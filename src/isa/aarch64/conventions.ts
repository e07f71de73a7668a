import { goRegisterConvention, goStackConvention } from '../go-conventions.js';
import type { Convention, Isa, Platform } from '../isa.js';
import { FRAME_POINTER, LINK_REGISTER, READ_ONLY_THREAD_POINTER, THREAD_POINTER, VECTORS } from './registers.js';

/** Windows keeps its thread environment block here and Darwin reserves it. Elsewhere it is scratch. */
const PLATFORM_REGISTER = 18;
/** Where a result that is too large for registers goes. */
const RESULT_ADDRESS = 8;
const SYSTEM_CALL_NUMBER = 8;
const GO_CLOSURE = 26;
const GOROUTINE = 28;

const VARIADIC = { sysv: 'registers', windows: 'integers', darwin: 'stack' } as const;

const range = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, index) => first + index);
const lowLanes = (first: number, last: number) => range(first, last).map((index) => VECTORS[index]![0]);

/** AAPCS64. Of v8 to v15, a callee preserves only the low halves. */
export function conventionOf(platform: Platform): Convention {
  return {
    arguments: range(0, 7),
    floatArguments: lowLanes(0, 7),
    optionalArguments: [RESULT_ADDRESS],
    variadic: VARIADIC[platform],
    stackArguments: 0,
    results: [0, 1],
    floatResults: lowLanes(0, 3),
    preserved: [
      ...range(platform === 'sysv' ? PLATFORM_REGISTER + 1 : PLATFORM_REGISTER, FRAME_POINTER),
      THREAD_POINTER,
      READ_ONLY_THREAD_POINTER,
      ...lowLanes(8, 15),
    ],
    linkRegister: LINK_REGISTER,
    systemCall: [SYSTEM_CALL_NUMBER, ...range(0, 5)],
  };
}

/** A Go caller keeps its own return address at the stack pointer, below the arguments. */
export function variantsOf(platform: Platform): Isa['variants'] {
  const onStack = goStackConvention(conventionOf(platform), {
    closure: GO_CLOSURE,
    stackArguments: 8,
    preserved: [PLATFORM_REGISTER, GOROUTINE, FRAME_POINTER, THREAD_POINTER, READ_ONLY_THREAD_POINTER],
  });
  return { 'go-stack': onStack, go: goRegisterConvention(onStack, range(0, 15), lowLanes(0, 15)) };
}
