import type { ParserMethod } from 'chevrotain';
import { unsupported } from '../query-error.js';
import { nameOf } from './literals.js';
import { PatternGrammar } from './pattern-grammar.js';
import { Identifier, token, Word } from './tokens.js';
import type {
  Clause,
  Comprehension,
  Entry,
  Expression,
  ExpressionBody,
  MapExpression,
  Name,
  Reduction,
} from './tree.js';

function variableNamed({ text, span }: Name): Expression {
  return { kind: 'variable', name: text, span };
}

/** The expressions that build a list or a map, or fold a list. */
export abstract class CollectionGrammar extends PatternGrammar {
  protected abstract readonly operators: ParserMethod<[lowest: number, barEnds: boolean], Expression>;

  /** After a bracket, `x IN list` starts a comprehension, unless a comma makes it the first item of a list. */
  protected seesComprehension(): boolean {
    if (!this.sees(2, 'IN')) return false;
    for (let at = 3, depth = 0, cases = 0; depth >= 0 && this.LA(at).image !== ''; at++) {
      if (depth === 0 && cases === 0 && this.sees(at, ',', 'WHERE', '|')) return !this.sees(at, ',');
      depth += Number(this.sees(at, '(', '[', '{')) - Number(this.sees(at, ')', ']', '}'));
      cases += Number(this.sees(at, 'CASE')) - Number(cases > 0 && this.sees(at, 'END'));
    }
    return true;
  }

  protected readonly comprehension = this.RULE('comprehension', (): Comprehension => {
    const variable = nameOf(this.CONSUME(Identifier));
    this.CONSUME(token('IN'));
    const list = this.SUBRULE(this.operators, { ARGS: [0, true] });
    const filter = this.OPTION(() => {
      this.CONSUME(token('WHERE'));
      return this.SUBRULE2(this.operators, { ARGS: [0, true] });
    });
    const result = this.OPTION2(() => {
      this.CONSUME(token('|'));
      return this.SUBRULE(this.expression);
    });
    return { kind: 'comprehension', quantifier: undefined, variable, list, filter, result };
  });

  /** It stands for the rows of `MATCH pattern WHERE condition RETURN result`. */
  protected readonly patternComprehension = this.RULE('patternComprehension', (): ExpressionBody => {
    const start = this.offset();
    const pattern = this.SUBRULE(this.pattern);
    const where = this.OPTION(() => {
      this.CONSUME(token('WHERE'));
      return this.SUBRULE(this.operators, { ARGS: [0, true] });
    });
    this.CONSUME(token('|'));
    const expression = this.SUBRULE(this.expression);
    const span = this.spanFrom(start);
    const plain = { distinct: false, star: false, order: [], skip: undefined, limit: undefined, where: undefined };
    const clauses: Clause[] = [
      { kind: 'match', optional: false, patterns: [pattern], where, span },
      { kind: 'return', ...plain, items: [{ expression, alias: undefined }], span },
    ];
    return { kind: 'pattern-comprehension', query: { branches: [clauses], unions: [] } };
  });

  protected readonly reduction = this.RULE('reduction', (): Reduction => {
    const accumulator = nameOf(this.CONSUME(Identifier));
    this.CONSUME(token('='));
    const initial = this.SUBRULE(this.expression);
    this.CONSUME(token(','));
    const variable = nameOf(this.CONSUME2(Identifier));
    this.CONSUME(token('IN'));
    const list = this.SUBRULE(this.operators, { ARGS: [0, true] });
    this.CONSUME(token('|'));
    return { kind: 'reduce', accumulator, initial, variable, list, result: this.SUBRULE2(this.expression) };
  });

  protected readonly mapProjection = this.RULE('mapProjection', (): MapExpression => {
    const subject = variableNamed(nameOf(this.CONSUME(Identifier)));
    const entries: Entry[] = [];
    let star = false;
    const property = () => {
      const key = nameOf(this.CONSUME(Word));
      entries.push({ key, value: { kind: 'property', subject, key, span: key.span } });
    };
    const all = () => {
      this.CONSUME(token('*'));
      star = true;
    };
    const selector = () => {
      this.CONSUME(token('.'));
      this.OR2([{ ALT: property }, { ALT: all }]);
    };
    const variable = () => {
      const key = nameOf(this.CONSUME2(Identifier));
      entries.push({ key, value: variableNamed(key) });
    };
    this.CONSUME(token('{'));
    this.ACTION(() => {
      if (this.sees(1, 'MATCH', 'OPTIONAL', 'WITH', 'UNWIND', 'RETURN', '(') && !this.sees(2, ':'))
        throw unsupported(
          'a subquery other than EXISTS, COUNT and COLLECT',
          subject.span,
          'use a pattern comprehension',
        );
    });
    const entry = { GATE: () => this.sees(2, ':'), ALT: () => void entries.push(this.SUBRULE(this.entry)) };
    this.MANY_SEP({
      SEP: token(','),
      DEF: () => this.OR({ IGNORE_AMBIGUITIES: true, DEF: [{ ALT: selector }, entry, { ALT: variable }] }),
    });
    this.CONSUME(token('}'));
    return { kind: 'map', subject, star, entries };
  });
}
