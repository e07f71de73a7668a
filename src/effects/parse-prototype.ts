/** Reads the declaration of a C function, as a header or a manual page writes it. */
import { BingraphError } from '../base/errors.js';
import { didYouMean } from '../base/suggest.js';
import { type CType, type Parameter, type Prototype, pointerTo } from './prototype.js';
import { NAMED_TYPES } from './type-names.js';

const TOKEN = /\.\.\.|[\w$]+|\S/g;
const COMMENT = /\/\*.*?\*\/|\/\/.*/g;
const NAME = /^[a-z_$]/i;
const BASIC = new Set(['signed', 'unsigned', 'short', 'long', 'char', 'int', 'double']);
const STDCALL = new Set(['__stdcall', 'WINAPI', 'APIENTRY', 'CALLBACK', 'NTAPI', 'WSAAPI']);
const IGNORED = new Set(['extern', 'static', 'inline', 'volatile', 'restrict', '__restrict', '__cdecl', '_Nonnull']);

/** Throws a `BingraphError` that says what is wrong with the text. */
export function parsePrototype(text: string): Prototype {
  const words: string[] = text.replace(COMMENT, ' ').match(TOKEN) ?? [];
  const tokens = words.filter((word) => !IGNORED.has(word) && !STDCALL.has(word));
  const reader = new Reader(tokens);
  const result = reader.byValue(reader.type().type);
  reader.name();
  const stdcall = words.slice(0, words.indexOf('(')).some((word) => STDCALL.has(word));
  const { parameters, variadic } = reader.parameters();
  reader.take(';');
  reader.expect(undefined);
  for (const factor of parameters.flatMap(({ length = [] }) => length)) {
    if (typeof factor === 'string' && !parameters.some(({ name, type }) => name === factor && type.kind === 'integer'))
      throw new BingraphError(`the length "${factor}" is no integer parameter; name one, or write []`);
  }
  return { result, parameters, variadic, stdcall: stdcall && !variadic };
}

const quoted = (token: string | undefined) => (token === undefined ? 'the end' : `"${token}"`);

class Reader {
  private at = 0;

  constructor(private readonly tokens: readonly string[]) {}

  private get next(): string | undefined {
    return this.tokens[this.at];
  }

  take(token: string | undefined): boolean {
    if (this.next !== token) return false;
    this.at++;
    return true;
  }

  expect(token: string | undefined): void {
    if (!this.take(token)) this.fail(quoted(token));
  }

  private fail(wanted: string): never {
    throw new BingraphError(`expected ${wanted} but found ${quoted(this.next)}`);
  }

  name(): string | undefined {
    return NAME.test(this.next ?? '') ? this.tokens[this.at++] : undefined;
  }

  /** The size of a type that is not known cannot be guessed, and would misplace every later argument. */
  byValue(type: CType): CType {
    if (type.kind !== 'opaque') return type;
    const cure = didYouMean(type.name, NAMED_TYPES.keys()) ?? 'write the integer or pointer type that it stands for';
    throw new BingraphError(`the type "${type.name}" is not known; ${cure}`);
  }

  /** `constant` says whether a value of the type is itself `const`. */
  type(): { type: CType; constant: boolean; nullable: boolean } {
    let constant = this.take('const');
    let type = this.baseType();
    let nullable = false;
    for (;;) {
      if (this.take('const')) constant = true;
      else if (this.take('_Nullable')) nullable = true;
      else if (this.take('*') || this.take('&')) [type, constant, nullable] = [pointerTo(type, constant), false, false];
      else return { type, constant, nullable };
    }
  }

  private baseType(): CType {
    const words: string[] = [];
    while (BASIC.has(this.next ?? '')) words.push(this.name()!);
    if (words.length > 0) return NAMED_TYPES.get(basicName(words)) ?? this.byValue(opaque(words.join(' ')));
    const name = this.name() ?? this.fail('a type');
    if (!['struct', 'union', 'enum'].includes(name)) return NAMED_TYPES.get(name) ?? opaque(name);
    const tag = this.name() ?? this.fail(`the name of the ${name}`);
    return name === 'enum' ? NAMED_TYPES.get('int')! : opaque(`${name} ${tag}`);
  }

  parameters(): Pick<Prototype, 'parameters' | 'variadic'> {
    const parameters: Parameter[] = [];
    this.expect('(');
    if (this.tokens[this.at + 1] === ')') this.take('void');
    if (this.take(')')) return { parameters, variadic: false };
    let variadic = false;
    do {
      variadic = this.take('...');
      if (!variadic) parameters.push(this.parameter(`arg${parameters.length}`));
    } while (!variadic && this.take(','));
    this.expect(')');
    return { parameters, variadic };
  }

  private parameter(unnamed: string): Parameter {
    const { type, constant, nullable } = this.type();
    if (this.take('(')) {
      this.expect('*');
      const name = this.name() ?? unnamed;
      this.expect(')');
      this.skipParentheses();
      return { name, type: pointerTo({ kind: 'function' }) };
    }
    const name = this.name() ?? unnamed;
    if (this.take('[')) return { name, type: pointerTo(type, constant), ...this.array() };
    if (type.kind === 'void') throw new BingraphError(`the parameter "${name}" is void; write void * for a pointer`);
    return { name, type: this.byValue(type), ...(nullable && { nullable }) };
  }

  private array(): Pick<Parameter, 'length' | 'nullable'> {
    const nullable = this.take('_Nullable');
    const length: (string | number)[] = [];
    while (!this.take(']')) {
      if (length.length > 0 && !this.take('*')) this.fail('"]"');
      // Manual pages put a dot before a parameter that is declared later.
      this.take('.');
      length.push(Number(this.next) > 0 ? Number(this.tokens[this.at++]) : (this.name() ?? this.fail('a length')));
    }
    return { length, ...(nullable && { nullable }) };
  }

  private skipParentheses(): void {
    this.expect('(');
    for (let depth = 1; depth > 0; this.at++) {
      if (this.next === undefined) this.fail('")"');
      if (this.next === '(') depth++;
      if (this.next === ')') depth--;
    }
  }
}

const opaque = (name: string): CType => ({ kind: 'opaque', name });

/** One spelling for `long unsigned int` and `unsigned long`. */
function basicName(words: readonly string[]): string {
  const isSign = (word: string) => word.endsWith('signed');
  const size = words.filter((word) => !isSign(word) && word !== 'int').join(' ') || 'int';
  const sign = words.find(isSign);
  return sign === 'unsigned' || (sign && size === 'char') ? `${sign} ${size}` : size;
}
