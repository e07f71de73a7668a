import { isScalar, type Type } from '../check/types.js';
import type { Sql, Term } from '../sql/term.js';
import type { Stored } from '../stored-value.js';

/** A type's kind, or a class of them. Null fits every parameter. */
export type Accepted = Exclude<Type['kind'], 'null' | 'float'> | 'number' | 'ordered' | 'any';

/** One form of a function or an operator, as SQL or as JavaScript that SQLite calls. */
export type Overload = Signature & ({ readonly sql: (...operands: Term[]) => Sql } | { readonly evaluate: Evaluate });

interface Signature {
  readonly parameters: readonly Accepted[];
  /** The last parameter repeats. */
  readonly variadic?: true;
  /** A function returns undefined for operands that do not go together. */
  readonly result: Type | ((...operands: Type[]) => Type | undefined);
}

/** Not called if an operand is null, which makes the result null. An `address` is passed as an unsigned bigint. */
export type Evaluate = (...operands: never[]) => Stored | boolean;

export type OverloadTable = ReadonlyMap<string, readonly Overload[]>;

export function inSql(
  parameters: readonly Accepted[],
  result: Signature['result'],
  sql: (...operands: Term[]) => Sql,
): Overload {
  return { parameters, result, sql };
}

export function inJs(parameters: readonly Accepted[], result: Signature['result'], evaluate: Evaluate): Overload {
  return { parameters, result, evaluate };
}

export function resultOf({ parameters, variadic, result }: Overload, operands: readonly Type[]): Type | undefined {
  if (variadic ? operands.length < parameters.length : operands.length !== parameters.length) return undefined;
  if (!operands.every((type, index) => accepts(parameters[index] ?? parameters.at(-1)!, type))) return undefined;
  return typeof result === 'function' ? result(...operands) : result;
}

function accepts(accepted: Accepted, type: Type): boolean {
  if (accepted === 'any' || type.kind === 'null') return true;
  if (accepted === 'number') return type.kind === 'integer' || type.kind === 'float';
  return accepted === 'ordered' ? isScalar(type) : accepted === type.kind;
}
