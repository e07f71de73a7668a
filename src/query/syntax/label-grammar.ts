import { EmbeddedActionsParser, type ParserMethod } from 'chevrotain';
import { type Span, unsupported } from '../query-error.js';
import { ANY_LABEL, both, complement, either, onlyLabel } from './label-sets.js';
import { nameOf } from './literals.js';
import { MESSAGES } from './syntax-error.js';
import { type Spelling, spanOf, token, VOCABULARY, Word } from './tokens.js';
import type { LabelSet } from './tree.js';

/**
 * The lowest layer of the grammar. Chevrotain runs every rule once on dummy tokens to record it, so whatever looks
 * into a result, or may throw, goes in an ACTION. One token of lookahead keeps that analysis short; gates do the rest.
 */
export abstract class LabelGrammar extends EmbeddedActionsParser {
  /** Checking the grammar is left to the tests, as it costs start-up time. */
  constructor(validate: boolean) {
    super(VOCABULARY, { maxLookahead: 1, skipValidations: !validate, errorMessageProvider: MESSAGES });
  }

  /** Without `alternatives`, a bar is left to end a comprehension. */
  protected readonly labels = this.RULE('labels', (alternatives: boolean): LabelSet => {
    const span = spanOf(this.CONSUME(token(':')));
    this.refuse(':', 'a type predicate');
    const set = this.SUBRULE(this.labelUnion, { ARGS: [alternatives] });
    this.refuse(':', 'a second label', 'a node has one label; write :A|B for either');
    this.ACTION(() => {
      if (set.others || set.names.length > 0) return;
      throw unsupported('a label expression that nothing meets', span, 'a node has one label; write :A|B for either');
    });
    return set;
  });

  private readonly labelUnion: ParserMethod<[alternatives: boolean], LabelSet> = this.RULE(
    'labelUnion',
    (alternatives: boolean): LabelSet => {
      let set = this.SUBRULE(this.labelIntersection);
      this.MANY({
        GATE: () => alternatives,
        DEF: () => {
          this.CONSUME(token('|'));
          this.OPTION(() => this.CONSUME(token(':')));
          const next = this.SUBRULE2(this.labelIntersection);
          set = this.ACTION(() => either(set, next));
        },
      });
      return set;
    },
  );

  private readonly labelIntersection = this.RULE('labelIntersection', (): LabelSet => {
    const sets: LabelSet[] = [];
    this.AT_LEAST_ONE_SEP({ SEP: token('&'), ERR_MSG: 'a name', DEF: () => sets.push(this.SUBRULE(this.label)) });
    return this.ACTION(() => sets.reduce(both));
  });

  private readonly label: ParserMethod<[], LabelSet> = this.RULE('label', (): LabelSet => {
    const negated = () => {
      this.CONSUME(token('!'));
      const set = this.SUBRULE(this.label);
      return this.ACTION(() => complement(set));
    };
    const any = () => {
      this.CONSUME(token('%'));
      return ANY_LABEL;
    };
    const grouped = () => {
      this.CONSUME(token('('));
      const set = this.SUBRULE(this.labelUnion, { ARGS: [true] });
      this.CONSUME(token(')'));
      return set;
    };
    const named = () => onlyLabel(nameOf(this.CONSUME(Word)));
    return this.OR({ ERR_MSG: 'a name', DEF: [{ ALT: named }, { ALT: negated }, { ALT: any }, { ALT: grouped }] });
  });

  protected sees(at: number, ...spellings: Spelling[]): boolean {
    return spellings.some((spelling) => this.LA(at).tokenType === token(spelling));
  }

  /** Names the construct that starts with this token in openCypher, in place of a syntax error. */
  protected refuse(spelling: Spelling, what: string, hint?: string): void {
    this.ACTION(() => {
      if (this.sees(1, spelling)) throw unsupported(what, spanOf(this.LA(1)), hint);
    });
  }

  protected offset(): number {
    return this.LA(1).startOffset;
  }

  protected spanFrom(start: number): Span {
    return { start, end: spanOf(this.LA(0)).end };
  }
}
