import { createToken, type IToken, Lexer, type TokenType } from 'chevrotain';
import { DEEPEST_NESTING, LONGEST_QUERY } from '../limits.js';
import { QueryError, type Span, unsupported } from '../query-error.js';

/** Words that cannot name a variable. */
const RESERVED = [
  ...['MATCH', 'OPTIONAL', 'WHERE', 'WITH', 'UNWIND', 'AS', 'RETURN', 'DISTINCT', 'ORDER', 'BY', 'SKIP', 'LIMIT'],
  ...['UNION', 'NOT', 'IS', 'STARTS', 'ENDS', 'CASE', 'WHEN', 'THEN', 'ELSE', 'NULL', 'TRUE', 'FALSE'],
] as const;
const UNRESERVED = [
  'USE',
  'ALL',
  'ASC',
  'ASCENDING',
  'DESC',
  'DESCENDING',
  'END',
  'OFFSET',
  'COLLECT',
  'EXISTS',
  'COUNT',
  'SHORTESTPATH',
  'ALLSHORTESTPATHS',
] as const;
const WORD_OPERATORS = ['OR', 'XOR', 'AND', 'IN', 'CONTAINS'] as const;
const SIGN_OPERATORS = [
  '=',
  '<>',
  '!=',
  '<',
  '<=',
  '>',
  '>=',
  '=~',
  '|',
  '||',
  '&',
  '<<',
  '>>',
  '+',
  '-',
  '*',
  '/',
  '%',
  '^',
] as const;
const PUNCTUATION = ['(', ')', '[', ']', '{', '}', ',', ':', ';', '.', '..', '!'] as const;

export const KEYWORDS: readonly string[] = [...RESERVED, ...UNRESERVED, ...WORD_OPERATORS];

export type Spelling = (
  | typeof RESERVED
  | typeof UNRESERVED
  | typeof WORD_OPERATORS
  | typeof SIGN_OPERATORS
  | typeof PUNCTUATION
)[number];

/** Any word, reserved or not: labels, types and property keys may be keywords. */
export const Word = createToken({ name: 'Word', label: 'a name', pattern: Lexer.NA });
export const Identifier = createToken({ name: 'Identifier', label: 'a name', pattern: Lexer.NA, categories: Word });
export const Operator = createToken({ name: 'Operator', label: 'an operator', pattern: Lexer.NA });

export const Numeral = createToken({
  name: 'Numeral',
  label: 'a number',
  pattern: /(?:\d[\d_]*\.\d[\d_]*|\.\d[\d_]*|\d[\d_]*)(?:[eE][+-]\d+)?\w*/,
});
export const Text = createToken({
  name: 'Text',
  label: 'a string',
  pattern: /'(?:[^'\\]|\\[\s\S])*'|"(?:[^"\\]|\\[\s\S])*"/,
});
export const Parameter = createToken({ name: 'Parameter', label: 'a parameter', pattern: /\$\w+/ });
const QuotedName = createToken({ name: 'QuotedName', pattern: /(?:`[^`]*`)+/, categories: Identifier });
const BareName = createToken({
  name: 'BareName',
  pattern: /[A-Za-z_\u00c0-\u1fff\u3040-\ud7ff][\w\u00c0-\u1fff\u3040-\ud7ff]*/,
  categories: Identifier,
});
const Sign = createToken({ name: 'Sign', pattern: /<>|!=|<=|>=|=~|<<|>>|\|\||\.\.|\/(?!\*)|[-!=<>|&+*%^()[\]{},:;.]/ });
const Blank = createToken({ name: 'Blank', pattern: /\s+|\/\/[^\n]*|\/\*[\s\S]*?\*\//, group: Lexer.SKIPPED });

function spelled(spellings: readonly string[], categories: TokenType[]): [string, TokenType][] {
  return spellings.map((name) => [name, createToken({ name, label: `"${name}"`, pattern: Lexer.NA, categories })]);
}

// The lexer knows only words and signs, which are then looked up here: analysing a pattern for each costs start-up time.
const SPELLED = new Map([
  ...spelled(RESERVED, [Word]),
  ...spelled(UNRESERVED, [Identifier]),
  ...spelled(WORD_OPERATORS, [Word, Operator]),
  ...spelled(SIGN_OPERATORS, [Operator]),
  ...spelled(PUNCTUATION, []),
]);

export function token(spelling: Spelling): TokenType {
  return SPELLED.get(spelling)!;
}

const LEXED = [Blank, Numeral, Text, Parameter, QuotedName, BareName, Sign];

export const VOCABULARY = [Word, Identifier, Operator, ...LEXED, ...SPELLED.values()];

const UNCLOSED: Readonly<Record<string, string>> = { "'": 'string', '"': 'string', '`': 'name', '/': 'comment' };

const NESTING: Readonly<Record<string, number>> = {
  '(': 1,
  '[': 1,
  '{': 1,
  CASE: 1,
  ')': -1,
  ']': -1,
  '}': -1,
  END: -1,
};

const lexer = new Lexer(LEXED, {
  positionTracking: 'onlyOffset',
  safeMode: true,
  skipValidations: true,
  recoveryEnabled: false,
});

export function tokenize(text: string): IToken[] {
  if (text.length > LONGEST_QUERY) {
    const span = { start: LONGEST_QUERY, end: text.length };
    throw new QueryError(`a query may have ${LONGEST_QUERY} characters at most`, span, 'split it');
  }
  const { tokens, errors } = lexer.tokenize(text);
  if (errors[0]) throw lexicalError(text, errors[0].offset);
  for (const each of tokens) {
    const type = SPELLED.get(each.image.toUpperCase());
    if (type) Object.assign(each, { tokenType: type, tokenTypeIdx: type.tokenTypeIdx });
  }
  checkNesting(tokens);
  return tokens;
}

/** `end` may also be a name, so this can count too little; the parser's stack is the limit then. */
function checkNesting(tokens: readonly IToken[]): void {
  let depth = 0;
  for (const each of tokens) {
    depth = Math.max(0, depth + (NESTING[each.tokenType.name] ?? 0));
    if (depth > DEEPEST_NESTING)
      throw new QueryError(
        `a query may nest ${DEEPEST_NESTING} deep at most`,
        spanOf(each),
        'name parts of it with WITH',
      );
  }
}

export function spanOf({ startOffset, image }: IToken): Span {
  return { start: startOffset, end: startOffset + image.length };
}

function lexicalError(text: string, start: number): QueryError {
  const character = String.fromCodePoint(text.codePointAt(start)!);
  const span = { start, end: start + 1 };
  const unclosed = UNCLOSED[character];
  if (unclosed) return new QueryError(`this ${unclosed} is never closed`, span);
  if (/^\$\w*[(`]/.test(text.slice(start))) return unsupported('a computed label or a quoted parameter', span);
  if (character === '~') return unsupported('~', span, 'for either direction write --, and for a match =~');
  const hint = "put text in 'quotes', and an unusual name in `backticks`";
  return new QueryError(`unexpected character ${JSON.stringify(character)}`, span, hint);
}
