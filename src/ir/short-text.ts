/** A value or a call as one short line of C, for tables and listings. It drops casts, so it is for reading only. */
import { formatAddress, type Rva, withOffset } from '../base/address.js';
import { quoteText } from '../base/quote.js';
import { addressOf, constantOf, functionAt, parameterIndex, type Surroundings, textAt } from './describe.js';
import { type Call, type Form, objectAt } from './form.js';
import { type Op, unwidened, type Value } from './value.js';

const CUT = '…';
const DEEPEST = 3;
const LONGEST_STRING = 60;
const MOST_ALTERNATIVES = 3;
const LARGEST_DECIMAL = 4096n;

const INFIX: Partial<Record<Op, string>> = {
  add: '+',
  sub: '-',
  mul: '*',
  udiv: '/',
  sdiv: '/',
  urem: '%',
  srem: '%',
  and: '&',
  or: '|',
  xor: '^',
  shl: '<<',
  lshr: '>>',
  ashr: '>>',
  eq: '==',
  ult: '<',
  slt: '<',
  'float.add': '+',
  'float.sub': '-',
  'float.mul': '*',
  'float.div': '/',
};

const NEGATED: Partial<Record<Op, string>> = { eq: '!=', ult: '>=', slt: '>=' };

const ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** `isCompound`: as an operand it needs parentheses. */
type Text = { readonly text: string; readonly isCompound?: boolean };

export class ShortText {
  constructor(
    private readonly form: Form,
    private readonly around: Surroundings,
  ) {}

  expression(value: Value): string {
    return this.write(value, DEEPEST).text;
  }

  /** The bytes behind a pointer. */
  pointee(pointer: Value): string {
    return this.load(pointer, DEEPEST).text;
  }

  call(call: Call): string {
    return this.invocation(call.statement, DEEPEST + 1);
  }

  private invocation(statement: Value, depth: number): string {
    const call = this.form.calls.find((each) => each.statement === statement);
    const callee = call?.callees.length === 1 ? this.around.source.functionAt(call.callees[0]!) : undefined;
    const name = callee ? withoutParameters(callee.name) : `(${this.write(statement.a, depth - 1).text})`;
    const given = statement.operands.slice(1).map((operand, index) => {
      const location = call?.locations[index];
      return (location?.isFloat && floatText(operand)) || this.write(operand, depth - 1).text;
    });
    return `${name}(${given.every((text) => text === CUT) && given.length > 0 ? CUT : given.join(', ')})`;
  }

  private write(outer: Value, depth: number): Text {
    const value = unwidened(outer);
    if (depth < 0) return { text: CUT };
    const leaf = this.leaf(value);
    if (leaf) return leaf;
    if (value.op === 'load') return this.load(value.a, depth);
    if (depth === 0) return { text: CUT };
    const operand = (each: Value) => this.operand(each, depth - 1);
    const { op, a, b } = value;
    if (op === 'add' && (constantOf(b) ?? 0n) < 0n) return compound(`${operand(a)} - ${numberText(-constantOf(b)!)}`);
    if (INFIX[op]) return compound(`${operand(a)} ${INFIX[op]} ${operand(b)}`);
    if (op === 'not' && NEGATED[a.op]) return compound(`${operand(a.a)} ${NEGATED[a.op]} ${operand(a.b)}`);
    if (op === 'not') return { text: `${value.bits === 1 ? '!' : '~'}${operand(a)}` };
    if (op === 'negate') return { text: `-${operand(a)}` };
    if (op === 'extract') return compound(`${operand(a)} >> ${value.number}`);
    if (op === 'select') return compound(`${operand(a)} ? ${operand(b)} : ${operand(value.operands[2]!)}`);
    if (op === 'phi') return this.alternatives(value, depth);
    const made = op === 'result' ? a : value;
    // A call within an expression is named, and shows only its simplest arguments.
    if (made.op === 'call') return { text: this.invocation(made, 1) };
    const name = made.op === 'intrinsic' ? made.name : made.op === 'allocate' ? 'alloca' : op.replace('float.', '');
    return { text: `${name}(${made.operands.map((each) => this.write(each, depth - 1).text).join(', ')})` };
  }

  private operand(value: Value, depth: number): string {
    const { text, isCompound } = this.write(value, depth);
    return isCompound ? `(${text})` : text;
  }

  private leaf(value: Value): Text | undefined {
    const { op, number } = value;
    if (op === 'constant') return { text: numberText(constantOf(value)!) };
    if (op === 'parameter')
      return { text: this.form.parameters[number]?.name ?? `arg${parameterIndex(value, this.form)}` };
    if (op === 'entry') return { text: this.around.view.isa.registers[number]!.name };
    if (op === 'incoming') return { text: withOffset('incoming', number), isCompound: number !== 0 };
    if (op === 'undefined') return { text: op };
    const text = op === 'address' ? textAt(number, this.around) : undefined;
    if (text !== undefined)
      return { text: quoteText(text, LONGEST_STRING).replace(/[\n\r\t]/g, (control) => ESCAPES[control]!) };
    const place = this.place(value);
    if (!place) return op === 'address' ? { text: this.absolute(number) } : undefined;
    const start = place.isCode ? place.name : `&${place.name}`;
    return place.offset === 0 ? { text: start } : compound(offsetText(start, place.offset));
  }

  /** What an address lies in. */
  private place(value: Value): { name: string; offset: number; isCode?: boolean } | undefined {
    const { op, number } = value;
    const { source } = this.around;
    if (op === 'stack') {
      const local = objectAt(this.form.frame, number);
      return { name: local?.name ?? 'frame', offset: number - (local?.offset ?? 0) };
    }
    const address = addressOf(value, this.around);
    const code = address === undefined ? undefined : functionAt(address, this.around);
    if (code) return { name: withoutParameters(code.name), offset: 0, isCode: true };
    if (op === 'import') return { name: value.name, offset: number };
    const item = op === 'address' ? source.dataAt(number) : undefined;
    return item && { name: item.name, offset: number - item.address };
  }

  private load(address: Value, depth: number): Text {
    const place = this.place(unwidened(address));
    if (place?.offset === 0 && !place.isCode) return { text: place.name };
    if (place) return { text: `*(${offsetText(`&${place.name}`, place.offset)})` };
    return { text: depth === 0 ? CUT : `*${this.operand(address, depth - 1)}` };
  }

  private alternatives(phi: Value, depth: number): Text {
    const sources = new Set([phi]);
    for (const each of sources) if (each.op === 'phi') for (const from of each.operands) sources.add(unwidened(from));
    const written = [...sources]
      .filter(({ op }) => op !== 'phi')
      .map((each) => this.write(each, Math.min(depth - 1, 1)));
    const texts = new Set(written.map(({ text }) => text));
    if (texts.size === 1) return written[0]!;
    // What starts with a cut, as a loop's own step does, tells nothing.
    const shown = [...texts].filter((text) => !/^[*(]*…/.test(text)).slice(0, MOST_ALTERNATIVES);
    if (shown.length === 0) return { text: CUT };
    return { text: `one_of(${[...shown, ...(shown.length < texts.size ? [CUT] : [])].join(', ')})` };
  }

  private absolute(address: Rva): string {
    return formatAddress(this.around.view.origin + address);
  }
}

const compound = (text: string): Text => ({ text, isCompound: true });

function offsetText(base: string, offset: number): string {
  return `${base} ${offset < 0 ? '-' : '+'} ${numberText(BigInt(Math.abs(offset)))}`;
}

function numberText(number: bigint): string {
  if (number < 0n) return number < -(2n ** 32n) ? formatAddress(number) : `-${numberText(-number)}`;
  return number <= LARGEST_DECIMAL ? String(number) : formatAddress(number);
}

function floatText({ op, bits, constant }: Value): string | undefined {
  if (op !== 'constant' || (bits !== 32 && bits !== 64)) return undefined;
  const { buffer } = BigUint64Array.of(constant);
  const number = bits === 64 ? new Float64Array(buffer)[0]! : Number(new Float32Array(buffer)[0]!.toPrecision(7));
  return /^-?\d+$/.test(String(number)) ? `${number}.0` : String(number);
}

/** A demangled name ends in a list of types, which would read as arguments. */
function withoutParameters(name: string): string {
  const end = name.lastIndexOf(')');
  if (end < 0 || !/^[ \w&]*( \[clone .*)?$/.test(name.slice(end + 1))) return name;
  for (let at = end, open = 0; at > 0; at--) {
    open += name[at] === ')' ? 1 : name[at] === '(' ? -1 : 0;
    if (open === 0) return name.slice(0, at);
  }
  return name;
}
