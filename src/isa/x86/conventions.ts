import { goRegisterConvention, goStackConvention } from '../go-conventions.js';
import type { Convention, Isa, Platform } from '../isa.js';
import { AX, BP, BX, CX, DI, DX, R8, R9, R10, R11, R12, R13, R14, R15, type RegisterFile, SI } from './registers.js';

/** A Windows caller leaves room on the stack for the four register arguments. */
const HOME_SPACE = 32;
const FIRST_PRESERVED_XMM = 6;

const lowLanes = ({ vectors }: RegisterFile, count: number) => vectors.slice(0, count).map((lanes) => lanes[0]!);

/** On x86 this is cdecl everywhere: what a stdcall function pops shows in its own `ret`. Darwin follows System V. */
export function conventionOf(registers: RegisterFile, platform: Platform): Convention {
  const returnAddressSize = registers.width / 8;
  const preserved = [BX, BP, ...Object.values(registers.segmentBases), registers.controlWord];
  const common = { stackArguments: returnAddressSize, results: [AX, DX], linkRegister: null };
  if (registers.width === 32) {
    return {
      ...common,
      arguments: [],
      floatArguments: [],
      optionalArguments: platform === 'windows' ? [CX, DX] : [AX, DX, CX],
      variadic: 'stack',
      floatResults: registers.stack.slice(0, 1),
      preserved: [...preserved, SI, DI],
      slotBase: BX,
      systemCall: [AX, BX, CX, DX, SI, DI, BP],
    };
  }
  preserved.push(R12, R13, R14, R15);
  const systemCall = [AX, DI, SI, DX, R10, R8, R9];
  if (platform !== 'windows') {
    return {
      ...common,
      arguments: [DI, SI, DX, CX, R8, R9],
      floatArguments: lowLanes(registers, 8),
      optionalArguments: [R10],
      variadic: 'registers',
      floatResults: lowLanes(registers, 2),
      preserved,
      systemCall,
    };
  }
  const xmmLanes = registers.vectors.slice(FIRST_PRESERVED_XMM).flatMap((lanes) => lanes.slice(0, 2));
  return {
    arguments: [CX, DX, R8, R9],
    floatArguments: lowLanes(registers, 4),
    sharesPositions: true,
    optionalArguments: [],
    variadic: 'integers',
    stackArguments: returnAddressSize + HOME_SPACE,
    results: [AX],
    floatResults: lowLanes(registers, 1),
    preserved: [...preserved, SI, DI, ...xmmLanes],
    linkRegister: null,
    systemCall,
  };
}

/** Go keeps the goroutine in r14 and zero in xmm15, where it passes arguments in registers. */
export function variantsOf(registers: RegisterFile): Isa['variants'] {
  const threads = Object.values(registers.segmentBases);
  const onStack = goStackConvention(conventionOf(registers, 'sysv'), {
    closure: DX,
    stackArguments: registers.width / 8,
    preserved: registers.width === 32 ? threads : [BP, ...threads],
  });
  if (registers.width === 32) return { 'go-stack': onStack };
  const go = goRegisterConvention(onStack, [AX, BX, CX, DI, SI, R8, R9, R10, R11], lowLanes(registers, 15));
  return {
    'go-stack': onStack,
    go: { ...go, preserved: [...go.preserved, R14, ...registers.vectors[15]!.slice(0, 2)] },
  };
}
