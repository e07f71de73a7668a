import { BingraphError } from '../base/errors.js';
import { didYouMean, suggest } from '../base/suggest.js';
import type { Constant } from './check/checked-tree.js';
import { constant, type Literal } from './check/constants.js';
import { ADDRESS, unify } from './check/types.js';
import { DEEPEST_NESTING } from './limits.js';
import { QueryError, type Span } from './query-error.js';
import { parseExpression } from './syntax/parse.js';
import type { Expression } from './syntax/tree.js';

export interface ParameterDeclaration {
  readonly name: string;
  readonly type: 'string' | 'integer' | 'float' | 'boolean' | 'address';
  /** As a user would type it; null if a value is required. */
  readonly default: string | null;
}

/** A whole number is an integer. An address is a bigint, or a `"0x…"` string as results give it. */
export type ParameterValue =
  null | boolean | number | bigint | string | readonly ParameterValue[] | { readonly [key: string]: ParameterValue };

export interface ParameterSources {
  readonly values: ReadonlyMap<string, ParameterValue>;
  /** As typed by a user. Each is a literal if it reads as one that fits where it is used, and otherwise a string. */
  readonly texts: ReadonlyMap<string, string>;
  readonly declarations: readonly ParameterDeclaration[];
}

const HEX = /^0x[\da-f]{1,16}$/i;

export class Parameters {
  private readonly used = new Set<string>();

  constructor(private readonly sources: ParameterSources) {}

  resolve(name: string, span: Span): Constant {
    const { values, texts, declarations } = this.sources;
    this.used.add(name);
    const value = values.get(name);
    if (value !== undefined) return fromValue(value, span);
    const declaration = declarations.find((each) => each.name === name);
    const text = texts.get(name) ?? declaration?.default ?? undefined;
    if (text !== undefined) return declaration ? fromDeclared(text, declaration, span) : fromText(text, span);
    const hint = didYouMean(name, [...values.keys(), ...texts.keys()]) ?? `give it one with --param ${name}=VALUE`;
    throw new QueryError(`$${name} has no value`, span, hint);
  }

  /** A misspelt name would otherwise leave a default in force unnoticed. */
  rejectUnused(): void {
    const unused = [...this.sources.texts.keys()].find((name) => !this.used.has(name));
    if (unused === undefined) return;
    throw new BingraphError(
      `the query has no parameter "${unused}"; ${suggest(unused, [...this.used]) ?? 'it takes none'}`,
    );
  }
}

function fromValue(value: ParameterValue, span: Span): Constant {
  let addresses = 0;
  const asAddress = (text: string) => {
    if (!HEX.test(text)) return text;
    addresses++;
    return BigInt(text);
  };
  const reread = literalOfValue(value, asAddress, span);
  const given = constant(literalOfValue(value, String, span), span);
  return addresses > 0 ? { ...given, otherwise: constant(reread, span) } : given;
}

function literalOfValue(value: ParameterValue, read: (text: string) => Literal, span: Span, depth = 0): Literal {
  if (depth > DEEPEST_NESTING) throw new QueryError(`a parameter may nest ${DEEPEST_NESTING} deep at most`, span);
  const inner = (item: ParameterValue) => literalOfValue(item, read, span, depth + 1);
  if (Array.isArray(value)) return value.map(inner);
  if (typeof value === 'string') return read(value);
  if (typeof value === 'number' && Number.isFinite(value)) return Number.isSafeInteger(value) ? BigInt(value) : value;
  if (value === null || typeof value === 'boolean' || typeof value === 'bigint') return value;
  if (typeof value === 'object' && [Object.prototype, null].includes(Object.getPrototypeOf(value)))
    return new Map(Object.entries(value).map(([key, item]) => [key, inner(item)]));
  throw new QueryError(
    'a parameter must be null, a boolean, a finite number, a string, or a list or plain object of those',
    span,
  );
}

function fromText(text: string, span: Span): Constant {
  const asString = constant(text, span);
  const literal = readLiteral(text, span);
  return literal ? { ...literal, otherwise: asString } : asString;
}

function fromDeclared(text: string, { name, type }: ParameterDeclaration, span: Span): Constant {
  if (type === 'string') return constant(text, span);
  const literal = readLiteral(text, span);
  if (literal && unify(literal.type, { kind: type })?.kind === type) {
    if (type === 'float' && literal.value !== null) return constant(Number(literal.value), span);
    return type === 'address' ? { ...literal, type: ADDRESS } : literal;
  }
  throw new BingraphError(`$${name} must be of type ${type}, which ${JSON.stringify(text)} is not`);
}

function readLiteral(text: string, span: Span): Constant | undefined {
  try {
    const literal = literalOfExpression(parseExpression(text));
    return literal === undefined ? undefined : constant(literal, span);
  } catch (error) {
    if (error instanceof QueryError) return undefined;
    throw error;
  }
}

function literalOfExpression(expression: Expression): Literal | undefined {
  if (expression.kind === 'map' && !expression.subject) {
    const values = expression.entries.map(({ value }) => literalOfExpression(value));
    if (values.includes(undefined)) return undefined;
    return new Map(expression.entries.map(({ key }, index) => [key.text, values[index]!]));
  }
  if (expression.kind !== 'list') return expression.kind === 'literal' ? expression.value : undefined;
  const items = expression.items.map(literalOfExpression);
  return items.every((item) => item !== undefined) ? items : undefined;
}
