import { type IToken, type ParserMethod, tokenMatcher } from 'chevrotain';
import { QueryError, unsupported } from '../query-error.js';
import { LabelGrammar } from './label-grammar.js';
import { ANY_LABEL } from './label-sets.js';
import { countOf, nameOf } from './literals.js';
import { selectedPaths, startsSelector } from './path-selector.js';
import { Identifier, Numeral, Parameter, spanOf, token, Word } from './tokens.js';
import type { ElementPattern, Entry, Expression, Length, Pattern, RelationshipPattern } from './tree.js';

const GROUP_HINT = 'repeat one relationship, as in (a)-[:CALLS]->{1,3}(b)';
const UNBOUNDED = Number.POSITIVE_INFINITY;

export abstract class PatternGrammar extends LabelGrammar {
  protected abstract readonly expression: ParserMethod<[], Expression>;

  protected readonly pattern = this.RULE('pattern', (): Pattern => {
    const path = this.OPTION({
      GATE: () => this.sees(2, '='),
      DEF: () => {
        const name = nameOf(this.CONSUME(Identifier));
        this.CONSUME(token('='));
        return name;
      },
    });
    const shortest = (): Pattern => {
      const how = this.OR2([
        { ALT: () => this.CONSUME(token('SHORTESTPATH')) },
        { ALT: () => this.CONSUME(token('ALLSHORTESTPATHS')) },
      ]);
      this.CONSUME(token('('));
      const chain = this.SUBRULE(this.chain);
      this.CONSUME(token(')'));
      return { ...chain, path, shortest: how.tokenType === token('SHORTESTPATH') ? 'one' : 'all' };
    };
    const selected = (): Pattern => {
      const words: IToken[] = [this.CONSUME2(Identifier)];
      this.MANY(() =>
        words.push(this.OR3([Word, Numeral, Parameter].map((type) => ({ ALT: () => this.CONSUME3(type) })))),
      );
      const shortest = this.ACTION(() => selectedPaths(words));
      return { ...this.SUBRULE3(this.chain), path, shortest, selector: shortest !== undefined };
    };
    return this.OR<Pattern>({
      IGNORE_AMBIGUITIES: true,
      ERR_MSG: 'a pattern, such as (f:Function)',
      DEF: [
        { ALT: () => ({ ...this.SUBRULE2(this.chain), path, shortest: undefined }) },
        { ALT: shortest },
        { GATE: () => startsSelector(this.LA(1)), ALT: selected },
      ],
    });
  });

  private readonly chain = this.RULE('chain', (): Pick<Pattern, 'nodes' | 'relationships'> => {
    const nodes = [this.SUBRULE(this.node)];
    const relationships: RelationshipPattern[] = [];
    this.MANY({
      GATE: () => this.seesRelationship(1),
      DEF: () => {
        relationships.push(this.SUBRULE(this.relationship));
        nodes.push(this.SUBRULE2(this.node));
      },
    });
    this.refuse('(', 'a pattern in parentheses', GROUP_HINT);
    return { nodes, relationships };
  });

  private readonly node = this.RULE('node', (): ElementPattern => {
    const start = this.offset();
    this.CONSUME(token('('));
    this.refuse('(', 'a pattern in parentheses', GROUP_HINT);
    const element = this.SUBRULE(this.element, { ARGS: [false] });
    this.CONSUME(token(')'));
    return { ...element, span: this.spanFrom(start) };
  });

  private readonly relationship = this.RULE('relationship', (): RelationshipPattern => {
    const start = this.offset();
    const left = this.OPTION(() => this.CONSUME(token('<')));
    this.CONSUME(token('-'));
    for (const next of ['>', '('] as const) this.refuse(next, 'an arrow with one dash', 'write -->, <-- or --');
    const element = this.OPTION2(() => {
      this.CONSUME(token('['));
      const inside = this.SUBRULE(this.element, { ARGS: [true] });
      this.CONSUME(token(']'));
      return inside;
    });
    this.CONSUME2(token('-'));
    const right = this.OPTION3(() => this.CONSUME(token('>')));
    const direction = !left === !right ? 'either' : left ? 'left' : 'right';
    const repeats = this.OPTION4(() => this.SUBRULE(this.quantifier));
    const span = this.spanFrom(start);
    this.ACTION(() => {
      if (element?.length && repeats) throw new QueryError('this relationship is repeated twice', span, 'keep one way');
      if (element?.length && element.where) throw unsupported('WHERE beside *', span, 'write -[r WHERE …]->+');
    });
    const bare = { ...ANY_LABEL, variable: undefined, properties: [], where: undefined };
    return { ...bare, ...element, length: repeats ?? element?.length, direction, span };
  });

  private readonly element = this.RULE(
    'element',
    (repeats: boolean): Omit<RelationshipPattern, 'direction' | 'span'> => {
      const variable = this.OPTION(() => nameOf(this.CONSUME(Identifier)));
      this.refuse('IS', 'IS before a label', 'write a colon');
      const labels = this.OPTION2(() => this.SUBRULE(this.labels, { ARGS: [true] })) ?? ANY_LABEL;
      const length = this.OPTION4({ GATE: () => repeats, DEF: () => this.SUBRULE(this.length) });
      this.ACTION(() => {
        if (tokenMatcher(this.LA(1), Parameter))
          throw unsupported(
            'a parameter as the properties of a pattern',
            spanOf(this.LA(1)),
            'write {name: $map.name}',
          );
        if (this.sees(1, '=')) throw unsupported('a pattern in parentheses', spanOf(this.LA(1)), GROUP_HINT);
      });
      const properties = this.OPTION3(() => this.SUBRULE(this.entries)) ?? [];
      const where = this.OPTION5(() => {
        this.CONSUME(token('WHERE'));
        return this.SUBRULE(this.expression);
      });
      return { ...labels, variable, length, properties, where };
    },
  );

  protected readonly entries = this.RULE('entries', (): Entry[] => {
    const entries: Entry[] = [];
    this.CONSUME(token('{'));
    this.MANY_SEP({ SEP: token(','), DEF: () => entries.push(this.SUBRULE(this.entry)) });
    this.CONSUME(token('}'));
    return entries;
  });

  protected readonly entry = this.RULE('entry', (): Entry => {
    const key = nameOf(this.CONSUME(Word));
    this.CONSUME(token(':'));
    return { key, value: this.SUBRULE(this.expression) };
  });

  private readonly length = this.RULE('length', (): Length => {
    this.CONSUME(token('*'));
    return this.bounds('..', 1) ?? { min: 1, max: UNBOUNDED };
  });

  /** After an arrow: `+`, `*` or `{1,3}`. */
  private readonly quantifier = this.RULE('quantifier', (): Length => {
    const from = (spelling: '+' | '*', min: number) => () => {
      this.CONSUME(token(spelling));
      return { min, max: UNBOUNDED };
    };
    const braced = () => {
      const span = spanOf(this.CONSUME(token('{')));
      const length = this.bounds(',', 0);
      this.CONSUME(token('}'));
      return this.ACTION(() => {
        if (length && length.min <= length.max) return length;
        throw new QueryError('a quantifier needs its bounds, the lower first', span, 'write {2} or {1,3}');
      });
    };
    return this.OR([{ ALT: from('+', 1) }, { ALT: from('*', 0) }, { ALT: braced }]);
  });

  private bounds(between: '..' | ',', least: number): Length | undefined {
    const count = (index: number) =>
      this.option(index, () => {
        const numeral = this.consume(index, Numeral);
        return this.ACTION(() => countOf(numeral));
      });
    const min = count(1);
    const max =
      this.OPTION(() => {
        this.CONSUME(token(between));
        return count(2) ?? UNBOUNDED;
      }) ?? min;
    return max === undefined ? undefined : { min: min ?? least, max };
  }

  /** Whether a parenthesis opens a node with a relationship after it, rather than an expression. */
  protected seesPattern(from = 1): boolean {
    let at = from + (tokenMatcher(this.LA(from + 1), Identifier) ? 2 : 1);
    if (!this.sees(from, '(') || !this.sees(at, ')', ':', '{', 'WHERE')) return false;
    for (let depth = 1; depth > 0; at++) {
      if (this.LA(at).image === '') return false;
      if (this.sees(at, '(')) depth++;
      if (this.sees(at, ')')) depth--;
    }
    return this.seesRelationship(at) && (this.sees(at + 1, '[') || this.sees(at + 2, '(', '>', '[', '-', '{', '*'));
  }

  private seesRelationship(at: number): boolean {
    const dash = this.sees(at, '<') ? at + 1 : at;
    return this.sees(dash, '-') && this.sees(dash + 1, '-', '[', '>', '(');
  }
}
