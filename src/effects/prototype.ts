/** A C type. Widths that differ between platforms are given by name. */
export type CType =
  | { readonly kind: 'void' }
  /** `name` is the C spelling, such as `size_t`. */
  | {
      readonly kind: 'integer';
      readonly name: string;
      readonly bits: 8 | 16 | 32 | 64 | 'long' | 'pointer' | 'wchar';
      readonly signed: boolean;
    }
  /** An `extended` one is a `long double`, which most platforms make wider than this and pass in their own way. */
  | { readonly kind: 'float'; readonly bits: 32 | 64; readonly extended?: true }
  /** With `constant`, what it points at is `const`. */
  | { readonly kind: 'pointer'; readonly to: CType; readonly constant: boolean }
  /** `FILE`, `struct stat` and the like, only behind pointers. A `va_list` is a pointer to the one of that name. */
  | { readonly kind: 'opaque'; readonly name: string }
  | { readonly kind: 'function' };

export interface Parameter {
  readonly name: string;
  readonly type: CType;
  /** It was declared as an array, with the product of these parameters and numbers as its length. */
  readonly length?: readonly (string | number)[];
  /** It was declared `_Nullable`. */
  readonly nullable?: true;
}

export interface Prototype {
  readonly result: CType;
  readonly parameters: readonly Parameter[];
  readonly variadic: boolean;
  /** On 32-bit x86, the function takes its arguments off the stack. */
  readonly stdcall: boolean;
}

export const pointerTo = (to: CType, constant = false): CType => ({ kind: 'pointer', to, constant });

/** The parameters that effects number: all but the floating-point ones. */
export function numberedParameters({ parameters }: Prototype): Parameter[] {
  return parameters.filter(({ type }) => type.kind !== 'float');
}

export function isVaList(type: CType): boolean {
  return type.kind === 'pointer' && type.to.kind === 'opaque' && type.to.name === 'va_list';
}

/** How many words the parameters take on the stack of a 32-bit machine. */
export function stackWords({ parameters }: Prototype): number {
  return parameters.reduce((words, { type }) => words + ('bits' in type && type.bits === 64 ? 2 : 1), 0);
}
