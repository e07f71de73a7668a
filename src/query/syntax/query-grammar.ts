import { QueryError } from '../query-error.js';
import { ExpressionGrammar } from './expression-grammar.js';
import { nameOf, stringOf } from './literals.js';
import { Identifier, spanOf, Text, token, Word } from './tokens.js';
import type {
  Clause,
  Expression,
  Match,
  Name,
  Pattern,
  Projection,
  ProjectionItem,
  Query,
  SortItem,
  Statement,
  Unwind,
} from './tree.js';

export class QueryGrammar extends ExpressionGrammar {
  constructor(validate = false) {
    super(validate);
    this.performSelfAnalysis();
  }

  readonly statement = this.RULE('statement', (): Statement => {
    const use = this.OPTION(() => this.SUBRULE(this.use));
    const query = this.SUBRULE(this.query);
    this.OPTION2(() => this.CONSUME(token(';')));
    return { use, query };
  });

  /** The text of a parameter's value. */
  readonly value = this.RULE('value', (): Expression => this.SUBRULE(this.expression));

  private readonly use = this.RULE('use', (): Statement['use'] => {
    this.CONSUME(token('USE'));
    const all = () => {
      this.CONSUME(token('*'));
      return 'all' as const;
    };
    const quoted = (): Name => {
      const text = this.CONSUME(Text);
      return this.ACTION(() => ({ text: stringOf(text), span: spanOf(text) }));
    };
    const listed = () => {
      const names: Name[] = [];
      this.AT_LEAST_ONE_SEP({
        SEP: token(','),
        DEF: () => names.push(this.OR2([{ ALT: () => nameOf(this.CONSUME(Identifier)) }, { ALT: quoted }])),
      });
      return names;
    };
    return this.OR<Statement['use']>([{ ALT: all }, { ALT: listed }]);
  });

  private readonly query = this.RULE('query', (): Query => {
    const branches = [this.SUBRULE(this.clauses)];
    const unions: Query['unions'][number][] = [];
    this.MANY(() => {
      const span = spanOf(this.CONSUME(token('UNION')));
      const how = this.OPTION(() =>
        this.OR((['ALL', 'DISTINCT'] as const).map((word) => ({ ALT: () => this.CONSUME(token(word)) }))),
      );
      unions.push({ all: how?.tokenType === token('ALL'), span });
      branches.push(this.SUBRULE2(this.clauses));
    });
    return { branches, unions };
  });

  /** Between braces, a lone MATCH may leave out its keyword. */
  protected readonly subquery = this.RULE(
    'subquery',
    (): Query =>
      this.OR([
        { ALT: () => this.SUBRULE(this.query) },
        { ALT: () => ({ branches: [[this.SUBRULE(this.patterns)]], unions: [] }) },
      ]),
  );

  private readonly clauses = this.RULE('clauses', (): Clause[] => {
    const clauses: Clause[] = [];
    const alternatives = [
      { ALT: () => this.SUBRULE(this.match) },
      { ALT: () => this.SUBRULE(this.unwind) },
      { ALT: () => this.SUBRULE(this.projection) },
    ];
    this.AT_LEAST_ONE(() => clauses.push(this.OR<Clause>(alternatives)));
    for (const word of ['ORDER', 'SKIP', 'OFFSET', 'LIMIT'] as const)
      this.refuse(
        word,
        `${word} as a clause of its own`,
        'after WITH or RETURN, write ORDER BY, SKIP and LIMIT in that order',
      );
    return clauses;
  });

  private readonly match = this.RULE('match', (): Match => {
    const start = this.offset();
    const optional = this.OPTION(() => this.CONSUME(token('OPTIONAL'))) !== undefined;
    this.CONSUME(token('MATCH'));
    return { ...this.SUBRULE(this.patterns), optional, span: this.spanFrom(start) };
  });

  private readonly patterns = this.RULE('patterns', (): Match => {
    const start = this.offset();
    const patterns: Pattern[] = [];
    this.AT_LEAST_ONE_SEP({ SEP: token(','), DEF: () => patterns.push(this.SUBRULE(this.pattern)) });
    const where = this.OPTION(() => this.SUBRULE(this.where));
    return { kind: 'match', optional: false, patterns, where, span: this.spanFrom(start) };
  });

  private readonly where = this.RULE('where', (): Expression => {
    this.CONSUME(token('WHERE'));
    return this.SUBRULE(this.expression);
  });

  private readonly unwind = this.RULE('unwind', (): Unwind => {
    const start = this.offset();
    this.CONSUME(token('UNWIND'));
    const list = this.SUBRULE(this.expression);
    this.CONSUME(token('AS'));
    return { kind: 'unwind', list, variable: nameOf(this.CONSUME(Identifier)), span: this.spanFrom(start) };
  });

  private readonly projection = this.RULE('projection', (): Projection => {
    const start = this.offset();
    const keyword = this.OR([{ ALT: () => this.CONSUME(token('WITH')) }, { ALT: () => this.CONSUME(token('RETURN')) }]);
    const kind = keyword.tokenType === token('WITH') ? 'with' : 'return';
    const distinct = this.OPTION(() => this.CONSUME(token('DISTINCT'))) !== undefined;
    const items: ProjectionItem[] = [];
    const star = this.sees(1, '*');
    this.OR2({
      ERR_MSG: 'an expression',
      DEF: [{ ALT: () => this.CONSUME(token('*')) }, { ALT: () => items.push(this.SUBRULE(this.item)) }],
    });
    this.MANY(() => {
      this.CONSUME(token(','));
      items.push(this.SUBRULE2(this.item));
    });
    const order = this.OPTION2(() => this.SUBRULE(this.orderBy)) ?? [];
    const count = (spelling: 'SKIP' | 'OFFSET' | 'LIMIT', index: number) =>
      this.option(index, () => {
        this.CONSUME(token(spelling));
        return this.subrule(index, this.expression);
      });
    const skip = count('SKIP', 3);
    const offset = count('OFFSET', 6);
    this.ACTION(() => {
      if (skip && offset) throw new QueryError('OFFSET is another word for SKIP', offset.span, 'keep one');
    });
    const limit = count('LIMIT', 4);
    const where = this.OPTION5({ GATE: () => kind === 'with', DEF: () => this.SUBRULE(this.where) });
    return { kind, distinct, star, items, order, skip: skip ?? offset, limit, where, span: this.spanFrom(start) };
  });

  private readonly item = this.RULE('item', (): ProjectionItem => {
    const expression = this.SUBRULE(this.expression);
    const alias = this.OPTION(() => {
      this.CONSUME(token('AS'));
      return nameOf(this.CONSUME(Word));
    });
    return { expression, alias };
  });

  private readonly orderBy = this.RULE('orderBy', (): SortItem[] => {
    this.CONSUME(token('ORDER'));
    this.CONSUME(token('BY'));
    const items: SortItem[] = [];
    const directions = (['ASC', 'ASCENDING', 'DESC', 'DESCENDING'] as const).map((spelling) => ({
      ALT: () => this.CONSUME(token(spelling)).tokenType.name.startsWith('DESC'),
    }));
    this.AT_LEAST_ONE_SEP({
      SEP: token(','),
      ERR_MSG: 'an expression',
      DEF: () => {
        const expression = this.SUBRULE(this.expression);
        items.push({ expression, descending: this.OPTION(() => this.OR(directions)) ?? false });
      },
    });
    return items;
  });
}
