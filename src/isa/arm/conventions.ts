import { goStackConvention } from '../go-conventions.js';
import type { Convention, Isa, Platform } from '../isa.js';
import { D, LR, R, TPIDRURO, TPIDRURW } from './registers.js';

const GO_CLOSURE = R[7]!;
const GOROUTINE = R[10]!;

/** The base AAPCS, where floats travel as integers. Apple lets a callee overwrite r9, and aligns nothing to 8. */
function softFloat(platform: Platform): Convention {
  const saved = R.slice(4, 12).filter((register) => platform !== 'darwin' || register !== R[9]);
  return {
    arguments: R.slice(0, 4),
    floatArguments: [],
    optionalArguments: [],
    variadic: 'integers',
    ...(platform !== 'darwin' && { alignsPairs: true }),
    stackArguments: 0,
    results: R.slice(0, 2),
    floatResults: [],
    preserved: [...saved, TPIDRURO, TPIDRURW, ...D.slice(8, 16)],
    linkRegister: LR,
    systemCall: [R[7]!, ...R.slice(0, 6)],
  };
}

/** The VFP variant of the AAPCS, which iOS never took up. */
export function conventionOf(platform: Platform): Convention {
  const base = softFloat(platform);
  return platform === 'darwin' ? base : { ...base, floatArguments: D.slice(0, 8), floatResults: D.slice(0, 4) };
}

export function variantsOf(platform: Platform): Isa['variants'] {
  const base = softFloat(platform);
  const preserved = [GOROUTINE, TPIDRURO, TPIDRURW];
  return {
    'soft-float': base,
    'go-stack': goStackConvention(base, { closure: GO_CLOSURE, stackArguments: 4, preserved }),
  };
}
