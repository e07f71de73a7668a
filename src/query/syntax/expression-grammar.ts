import { type IOrAlt, type ParserMethod, tokenMatcher } from 'chevrotain';
import { type Span, unsupported } from '../query-error.js';
import { CollectionGrammar } from './collection-grammar.js';
import { nameOf, numberOf, stringOf } from './literals.js';
import { Identifier, Numeral, Operator, Parameter, spanOf, Text, token, Word } from './tokens.js';
import { type Case, type Expression, type ExpressionBody, QUANTIFIERS, type Query, type Scalar } from './tree.js';

/** From the loosest to the tightest. All associate to the left. */
const LEVELS = [
  ['OR'],
  ['XOR'],
  ['AND'],
  ['NOT'],
  ['=', '<>', '!=', '<', '<=', '>', '>='],
  ['IS', 'IN', 'STARTS', 'ENDS', 'CONTAINS', '=~'],
  ['|'],
  ['&'],
  ['<<', '>>'],
  ['+', '-', '||'],
  ['*', '/', '%'],
  ['^'],
];
const PRECEDENCE = new Map(LEVELS.flatMap((operators, level) => operators.map((operator) => [operator, level])));
const NEGATION = PRECEDENCE.get('NOT')!;
const COMPARISON = PRECEDENCE.get('=')!;
const SIGN = LEVELS.length;

function operation(operator: string, operands: Expression[], span: Span): Expression {
  return { kind: 'operator', operator: operator === '!=' ? '<>' : operator, operands, span };
}

function literal(value: Scalar): ExpressionBody {
  return { kind: 'literal', value };
}

export abstract class ExpressionGrammar extends CollectionGrammar {
  protected abstract readonly subquery: ParserMethod<[], Query>;

  protected readonly expression = this.RULE(
    'expression',
    (): Expression => this.SUBRULE(this.operators, { ARGS: [0, false] }),
  );

  /** Operators of `lowest` precedence and above. At the top of a comprehension, a bar is no operator but ends it. */
  protected readonly operators = this.RULE('operators', (lowest: number, barEnds: boolean): Expression => {
    const start = this.offset();
    let left = this.SUBRULE(this.prefixed, { ARGS: [barEnds] });
    let compared: Expression | undefined;
    this.MANY({
      GATE: () => this.precedence() >= lowest && !(barEnds && this.sees(1, '|')),
      DEF: () => {
        const level = this.precedence();
        const infix = () => {
          const operator = this.SUBRULE(this.infix);
          const right = this.SUBRULE(this.operators, { ARGS: [level + 1, barEnds] });
          const span = this.spanFrom(start);
          // `a < b < c` means `a < b AND b < c`.
          const chained = level === COMPARISON && compared;
          const result = operation(operator, [chained || left, right], span);
          compared = level === COMPARISON ? right : undefined;
          return chained ? operation('AND', [left, result], span) : result;
        };
        const nullTest = () => {
          this.CONSUME(token('IS'));
          const not = this.OPTION(() => this.CONSUME(token('NOT')));
          this.ACTION(() => {
            if (this.sees(1, ':') || (tokenMatcher(this.LA(1), Word) && !this.sees(1, 'NULL')))
              throw unsupported(
                'IS with anything but NULL',
                spanOf(this.LA(1)),
                'test a label with n:Label, and a value with =',
              );
          });
          this.CONSUME(token('NULL'));
          return operation(not ? 'IS NOT NULL' : 'IS NULL', [left], this.spanFrom(start));
        };
        left = this.OR([{ ALT: infix }, { ALT: nullTest }]);
      },
    });
    return left;
  });

  private readonly infix = this.RULE('infix', (): string => {
    const affix = () => {
      const side = this.OR2([{ ALT: () => this.CONSUME(token('STARTS')) }, { ALT: () => this.CONSUME(token('ENDS')) }]);
      this.CONSUME(token('WITH'));
      return side.tokenType === token('STARTS') ? 'STARTS WITH' : 'ENDS WITH';
    };
    return this.OR([{ ALT: () => this.CONSUME(Operator).tokenType.name }, { ALT: affix }]);
  });

  private readonly prefixed = this.RULE('prefixed', (barEnds: boolean): Expression => {
    const start = this.offset();
    const prefix = (operator: 'NOT' | '-' | '+', index: number, level: number): IOrAlt<Expression> => ({
      ALT: () => {
        this.consume(index, token(operator));
        const operand = this.subrule(index, this.operators, { ARGS: [level, barEnds] });
        const span = this.spanFrom(start);
        const value = operator === '-' && operand.kind === 'literal' ? operand.value : null;
        const negative = typeof value === 'bigint' || typeof value === 'number';
        return negative ? { ...literal(-value), span } : operation(operator, [operand], span);
      },
    });
    return this.OR({
      ERR_MSG: 'an expression',
      DEF: [
        prefix('NOT', 1, NEGATION),
        prefix('-', 2, SIGN),
        prefix('+', 3, SIGN),
        { ALT: () => this.SUBRULE(this.postfixed, { ARGS: [barEnds] }) },
      ],
    });
  });

  private readonly postfixed = this.RULE('postfixed', (barEnds: boolean): Expression => {
    const start = this.offset();
    let subject: Expression = { ...this.SUBRULE(this.atom), span: this.spanFrom(start) };
    const property = (): ExpressionBody => {
      this.CONSUME(token('.'));
      return { kind: 'property', subject, key: nameOf(this.CONSUME(Word)) };
    };
    const hasLabel = (): ExpressionBody => ({
      kind: 'has-label',
      subject,
      ...this.SUBRULE(this.labels, { ARGS: [!barEnds] }),
    });
    this.MANY(() => {
      const body = this.OR([
        { ALT: property },
        { ALT: hasLabel },
        { ALT: () => this.SUBRULE(this.subscript, { ARGS: [subject] }) },
      ]);
      subject = { ...body, span: this.spanFrom(start) };
    });
    this.ACTION(() => {
      if (subject.kind === 'property' && this.sees(1, '('))
        throw unsupported('a function in a namespace', subject.span);
    });
    this.refuse('{', 'a map projection of anything but a variable');
    return subject;
  });

  private readonly subscript = this.RULE('subscript', (subject: Expression): ExpressionBody => {
    const span = spanOf(this.CONSUME(token('[')));
    const from = this.OPTION(() => this.SUBRULE(this.expression));
    const slice = () => {
      this.CONSUME(token('..'));
      const to = this.OPTION2(() => this.SUBRULE2(this.expression));
      this.CONSUME(token(']'));
      return operation('[..]', [subject, from ?? { ...literal(0n), span }, ...(to ? [to] : [])], span);
    };
    const index = () => {
      this.CONSUME2(token(']'));
      return operation('[]', [subject, from!], span);
    };
    return this.OR([{ ALT: slice }, { GATE: () => from !== undefined, ALT: index }]);
  });

  private readonly atom = this.RULE('atom', (): ExpressionBody => {
    const keyword = (spelling: 'NULL' | 'TRUE' | 'FALSE', value: Scalar) => () => {
      this.CONSUME(token(spelling));
      return literal(value);
    };
    const constant = (type: typeof Text, read: typeof stringOf | typeof numberOf) => () => {
      const spelled = this.CONSUME(type);
      return this.ACTION(() => literal(read(spelled)));
    };
    return this.OR<ExpressionBody>({
      IGNORE_AMBIGUITIES: true,
      DEF: [
        { ALT: constant(Numeral, numberOf) },
        { ALT: constant(Text, stringOf) },
        { ALT: keyword('NULL', null) },
        { ALT: keyword('TRUE', true) },
        { ALT: keyword('FALSE', false) },
        { ALT: () => ({ kind: 'parameter', name: this.CONSUME(Parameter).image.slice(1) }) },
        { ALT: () => this.SUBRULE(this.conditional) },
        { ALT: () => this.SUBRULE(this.bracketed) },
        { GATE: () => this.seesPattern(), ALT: () => ({ kind: 'pattern', pattern: this.SUBRULE(this.pattern) }) },
        { ALT: () => this.SUBRULE(this.parenthesised) },
        { ALT: () => ({ kind: 'map', subject: undefined, star: false, entries: this.SUBRULE(this.entries) }) },
        { GATE: () => this.sees(2, '{'), ALT: () => this.SUBRULE(this.braced) },
        { GATE: () => this.sees(2, '{'), ALT: () => this.SUBRULE(this.mapProjection) },
        { GATE: () => this.sees(2, '('), ALT: () => this.SUBRULE(this.call) },
        { ALT: () => ({ kind: 'variable', name: nameOf(this.CONSUME(Identifier)).text }) },
      ],
    });
  });

  private readonly parenthesised = this.RULE('parenthesised', (): ExpressionBody => {
    this.CONSUME(token('('));
    const inner = this.SUBRULE(this.expression);
    this.CONSUME(token(')'));
    return inner;
  });

  private readonly braced = this.RULE('braced', (): ExpressionBody => {
    const kinds = { EXISTS: 'exists', COUNT: 'count', COLLECT: 'collect' } as const;
    const words = Object.keys(kinds) as (keyof typeof kinds)[];
    const word = this.OR(words.map((each) => ({ ALT: () => this.CONSUME(token(each)) && each })));
    this.CONSUME(token('{'));
    const query = this.SUBRULE(this.subquery);
    this.CONSUME(token('}'));
    return { kind: kinds[word], query };
  });

  private readonly call = this.RULE('call', (): ExpressionBody => {
    const { text, span } = nameOf(this.CONSUME(Identifier));
    const name = { text: text.toLowerCase(), span };
    const quantifier = QUANTIFIERS.find((each) => each === name.text);
    this.CONSUME(token('('));
    this.ACTION(() => {
      if (['shortestpath', 'allshortestpaths'].includes(name.text)) throw unsupported(`${text}() outside MATCH`, span);
      if (['cast', 'normalize', 'extract', 'filter'].includes(name.text)) throw unsupported(`${text}()`, span);
      if (name.text === 'trim' && /^(both|leading|trailing)$/i.test(this.LA(1).image) && !this.sees(2, ')', '.'))
        throw unsupported('trim() with FROM', span, 'use trim(), lTrim() or rTrim() on one string');
    });
    const star = (): ExpressionBody => {
      this.CONSUME(token('*'));
      return { kind: 'call', name, distinct: false, star: true, operands: [] };
    };
    const plain = (): ExpressionBody => {
      const distinct = this.OPTION(() => this.CONSUME(token('DISTINCT'))) !== undefined;
      return { kind: 'call', name, distinct, star: false, operands: this.SUBRULE(this.expressions) };
    };
    const body = this.OR<ExpressionBody>({
      IGNORE_AMBIGUITIES: true,
      DEF: [
        { GATE: () => quantifier !== undefined, ALT: () => ({ ...this.SUBRULE(this.comprehension), quantifier }) },
        { GATE: () => name.text === 'reduce', ALT: () => this.SUBRULE(this.reduction) },
        { ALT: star },
        { ALT: plain },
      ],
    });
    this.CONSUME(token(')'));
    return body;
  });

  private readonly bracketed = this.RULE('bracketed', (): ExpressionBody => {
    this.CONSUME(token('['));
    const body = this.OR<ExpressionBody>({
      IGNORE_AMBIGUITIES: true,
      DEF: [
        { GATE: () => this.seesPattern(this.sees(2, '=') ? 3 : 1), ALT: () => this.SUBRULE(this.patternComprehension) },
        { GATE: () => this.seesComprehension(), ALT: () => this.SUBRULE(this.comprehension) },
        { ALT: () => ({ kind: 'list', items: this.SUBRULE(this.expressions) }) },
      ],
    });
    this.CONSUME(token(']'));
    return body;
  });

  private readonly expressions = this.RULE('expressions', (): Expression[] => {
    const items: Expression[] = [];
    this.MANY_SEP({ SEP: token(','), DEF: () => items.push(this.SUBRULE(this.expression)) });
    return items;
  });

  private readonly conditional = this.RULE('conditional', (): Case => {
    this.CONSUME(token('CASE'));
    const subject = this.OPTION(() => this.SUBRULE(this.expression));
    const branches: Case['branches'][number][] = [];
    this.AT_LEAST_ONE(() => {
      this.CONSUME(token('WHEN'));
      for (const sign of ['IS', '=', '<>', '<', '<=', '>', '>=', '=~', 'STARTS', 'ENDS', 'CONTAINS'] as const)
        this.refuse(sign, 'a comparison without its left side', 'write CASE WHEN x > 1 THEN …');
      const test = this.SUBRULE2(this.expression);
      this.refuse(',', 'a second value after WHEN', 'write CASE WHEN x IN [1, 2] THEN …');
      this.CONSUME(token('THEN'));
      const when = subject ? operation('=', [subject, test], test.span) : test;
      branches.push({ when, result: this.SUBRULE3(this.expression) });
    });
    const otherwise = this.OPTION2(() => {
      this.CONSUME(token('ELSE'));
      return this.SUBRULE4(this.expression);
    });
    this.CONSUME(token('END'));
    return { kind: 'case', branches, otherwise };
  });

  /** Of the next token as an operator after an operand; -1 if it is none. */
  private precedence(): number {
    const next = this.LA(1);
    const operator = tokenMatcher(next, Operator) || this.sees(1, 'IS', 'STARTS', 'ENDS');
    return operator ? PRECEDENCE.get(next.tokenType.name)! : -1;
  }
}
