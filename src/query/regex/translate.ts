/** Cypher's regular expressions are Java's. JavaScript would read many of them as something else, without complaint. */
import { DEEPEST_NESTING } from '../limits.js';
import { ANYTHING, readCharacter } from './characters.js';
import { Cursor } from './cursor.js';
import { LINE_ENDS, VERTICAL_SPACE } from './named-sets.js';

/** What decides how long a match can take. */
export interface Effort {
  repetitions: number;
  options: number;
  bars: number;
  groups: number;
  repeatsGroup: boolean;
}

const NOT_INSIDE_CRLF = String.raw`(?!(?<=\r)\n)`;

/** The result matches whole texts only. */
export function translate(pattern: string): { regex: RegExp; effort: Effort } {
  const translator = new Translator(new Cursor(pattern));
  return { regex: translator.whole(), effort: translator.effort };
}

class Translator {
  readonly effort: Effort = { repetitions: 0, options: 0, bars: 0, groups: 0, repeatsGroup: false };
  /** Every group gets a name from its number, since those added here would shift the numbers. */
  private readonly numbers = new Map<string, number>();
  private captures = 0;
  private atomics = 0;
  private depth = 0;
  private looksBehind = false;
  /** The groups that have matched for sure. A reference to another fails in Java, and matches nothing in JavaScript. */
  private certain: readonly number[] = [];
  private heedsCase = false;
  private refersInAnyCase = false;

  constructor(private readonly cursor: Cursor) {}

  whole(): RegExp {
    const { cursor } = this;
    const source = this.alternatives();
    if (!cursor.take(/$/y)) throw cursor.fault('a ) closes nothing');
    if (this.refersInAnyCase && this.heedsCase)
      throw cursor.unsupported('a back reference where only a part ignores case');
    try {
      return new RegExp(`^(?:${source})$`, this.refersInAnyCase ? 'iu' : 'u');
    } catch (error) {
      throw cursor.fault((error as Error).message.split(': ').at(-1)!);
    }
  }

  private alternatives(): string {
    const before = this.certain;
    const branches = [this.sequence()];
    while (this.cursor.take(/\|/y)) {
      this.effort.bars++;
      this.certain = before;
      branches.push(this.sequence());
      this.certain = before;
    }
    return branches.join('|');
  }

  private sequence(): string {
    let source = '';
    while (!this.cursor.take(/(?=[|)]|$)/y)) {
      const flags = this.cursor.take(/\(\?([a-zA-Z]*)(?:-([a-zA-Z]*))?\)/y);
      if (flags) this.setFlags(flags);
      else source += this.repeated();
    }
    return source;
  }

  private setFlags([, on = '', off = '']: RegExpExecArray): void {
    const unknown = /[^imsdux]/.exec(on + off);
    if (unknown) throw this.cursor.unsupported(`the flag ${unknown[0]}`);
    this.cursor.flags = [...(this.cursor.flags + on)].filter((flag) => !off.includes(flag)).join('');
  }

  private repeated(): string {
    const { cursor, effort, certain } = this;
    if (cursor.take(/[*+?]|\{\d+(,\d*)?\}/y)) throw cursor.fault('there is nothing to repeat');
    if (cursor.take(/\{,\d+\}/y)) throw cursor.fault('{,n} is written {0,n}');
    // A line break is a group too, of one character or two.
    const isGroup = cursor.take(/(?=\(|\\R)/y) !== undefined;
    const source = cursor.take(/\(/y) ? this.group() : this.atom();
    const count = cursor.take(/[*+?]|\{\d+(?:,\d*)?\}/y)?.[0];
    if (!count) return source;
    effort[count === '?' ? 'options' : 'repetitions']++;
    effort.repeatsGroup ||= count !== '?' && isGroup;
    if (/^([*?]|\{0+[,}])/.test(count)) this.certain = certain;
    const manner = cursor.take(/[?+]/y)?.[0] ?? '';
    return manner === '+' ? this.atomic(`(?:${source})${count}`) : `(?:${source})${count}${manner}`;
  }

  /** A lookahead is never backtracked into. */
  private atomic(source: string): string {
    if (this.looksBehind) throw this.cursor.unsupported('an atomic or possessive part of a lookbehind');
    const name = `a${++this.atomics}`;
    return `(?=(?<${name}>${source}))\\k<${name}>`;
  }

  private group(): string {
    const { cursor, certain, looksBehind } = this;
    const { flags } = cursor;
    if (++this.depth > DEEPEST_NESTING) throw cursor.unsupported(`nesting over ${DEEPEST_NESTING} deep`);
    this.effort.groups++;
    const scoped = cursor.take(/\?([a-zA-Z]*)(?:-([a-zA-Z]*))?:/y);
    if (scoped) this.setFlags(scoped);
    const [, kind, name] = (scoped ? undefined : cursor.take(/\?(?:(<?[=!]|>)|<([a-zA-Z_]\w*)>)/y)) ?? [];
    const number = scoped || kind ? undefined : ++this.captures;
    if (name && this.numbers.has(name)) throw cursor.fault(`two groups are named ${name}`);
    if (name) this.numbers.set(name, number!);
    if (kind && kind !== '>') this.looksBehind = kind.startsWith('<');
    const source = this.alternatives();
    if (!cursor.take(/\)/y)) throw cursor.fault('a ( is never closed');
    [cursor.flags, this.looksBehind] = [flags, looksBehind];
    this.depth--;
    if (kind?.endsWith('!')) this.certain = certain;
    if (number === undefined) return kind === '>' ? this.atomic(source) : `(?${kind ?? ':'}${source})`;
    this.certain = [...this.certain, number];
    return `(?<g${number}>${source})`;
  }

  private atom(): string {
    const { cursor } = this;
    const sign = cursor.take(/[.^$]|\\(?:[AGzZBR]|b(?!\{g))/y)?.[0];
    if (sign) return this.special(sign);
    this.heedsCase ||= !cursor.has('i');
    const reference = cursor.take(/\\(?:([1-9])|k<(\w+)>)/y);
    if (!reference) return readCharacter(cursor);
    let number = reference[1] ? Number(reference[1]) : (this.numbers.get(reference[2]!) ?? 0);
    // A second digit belongs to it only if there are that many groups.
    const spare = this.captures - number * 10;
    const digit = reference[1] && spare >= 0 && cursor.takeAdjacent(new RegExp(`[0-${Math.min(spare, 9)}]`, 'y'));
    if (digit) number = number * 10 + Number(digit[0]);
    if (this.looksBehind || !this.certain.includes(number))
      throw cursor.unsupported('a back reference to a group that may not have matched');
    this.refersInAnyCase ||= cursor.has('i');
    return `\\k<g${number}>`;
  }

  private special(sign: string): string {
    const { cursor } = this;
    const unix = cursor.has('d');
    const [ends, whole] = unix ? ['\\n', ''] : [LINE_ENDS, NOT_INSIDE_CRLF];
    const beforeLastEnd = `${whole}(?=(?:${unix ? '' : '\\r\\n|'}[${ends}])?$)`;
    const meanings: Readonly<Record<string, string>> = {
      '.': cursor.has('s') ? ANYTHING : `[^${ends}]`,
      '^': cursor.has('m') ? `(?<![^${ends}])${whole}(?!$)` : '^',
      $: cursor.has('m') ? `${whole}(?![^${ends}])` : beforeLastEnd,
      '\\A': '^',
      '\\G': '^',
      '\\z': '$',
      '\\Z': beforeLastEnd,
      '\\R': `(?:\\r\\n|[${VERTICAL_SPACE}])`,
    };
    return meanings[sign] ?? sign;
  }
}
