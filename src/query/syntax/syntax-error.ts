import {
  EOF,
  type IParserErrorMessageProvider,
  type IRecognitionException,
  type IToken,
  type TokenType,
} from 'chevrotain';
import { didYouMean } from '../../base/suggest.js';
import { QueryError, unsupported } from '../query-error.js';
import { KEYWORDS, spanOf } from './tokens.js';

const READ_ONLY = 'queries only read the graph';

/** Words that start something in Cypher or GQL which this language lacks, each with advice. */
const UNSUPPORTED = new Map([
  ...[
    'CREATE',
    'MERGE',
    'DELETE',
    'DETACH',
    'SET',
    'REMOVE',
    'FOREACH',
    'LOAD',
    'INSERT',
    'DROP',
    'ALTER',
    'NODETACH',
  ].map((word) => [word, READ_ONLY] as const),
  ['CALL', 'use WITH, EXISTS { } or COUNT { }; `bingraph schema` describes the graph'],
  ...['LET', 'NEXT', 'YIELD'].map((word) => [word, 'use WITH'] as const),
  ...['EXCEPT', 'INTERSECT', 'OTHERWISE'].map((word) => [word, 'use EXISTS { } in WHERE'] as const),
  ...['EXPLAIN', 'PROFILE'].map((word) => [word, 'use --explain'] as const),
  ...['USING', 'CYPHER'].map((word) => [word, 'leave it out; the plan takes no hints'] as const),
  ['SHOW', '`bingraph schema` describes the graph'],
  ['FILTER', 'use WITH * WHERE'],
  ['FOR', 'use UNWIND'],
  ['FINISH', 'end with RETURN'],
  ['WHEN', 'use CASE, or UNION'],
  ['NULLS', 'null sorts last; to have it first, order by "x IS NULL DESC, x"'],
  ['SELECT', 'this is openCypher: MATCH (f:Function) RETURN f.name'],
  ['GROUP', 'the columns that do not aggregate are the groups'],
]);

function oneOf(paths: TokenType[][]): string {
  const labels = [...new Set(paths.flatMap(([first]) => first?.LABEL ?? []))];
  return labels.length > 1 ? `${labels.slice(0, -1).join(', ')} or ${labels.at(-1)}` : labels.join('');
}

/** Each message is what the parser expected. */
export const MESSAGES: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: ({ expected }) => oneOf([[expected]]),
  buildNotAllInputParsedMessage: () => 'another clause or the end of the query',
  buildNoViableAltMessage: (options) => options.customUserDescription ?? oneOf(options.expectedPathsPerAlt.flat()),
  buildEarlyExitMessage: (options) => options.customUserDescription ?? oneOf(options.expectedIterationPaths),
};

export function syntaxError({ token: found, message }: IRecognitionException, tokens: readonly IToken[]): QueryError {
  if (found.tokenType === EOF) {
    const end = tokens.length > 0 ? spanOf(tokens.at(-1)!).end : 0;
    return new QueryError(`expected ${message}, but the query ends`, { start: end, end });
  }
  const span = spanOf(found);
  const word = found.image.toUpperCase();
  const index = tokens.indexOf(found);
  const advice = UNSUPPORTED.get(word);
  if (word === '{' && message.includes('"MATCH"')) return unsupported('a query in braces', span);
  if (advice) return unsupported(found.image, span, advice);
  if (tokens[index - 1]?.image === ';') return unsupported('a second statement', span, 'run one at a time');
  const inUse = tokens[0]?.tokenType.name === 'USE' && message.includes('"MATCH"');
  const keyword = KEYWORDS.includes(word);
  const hint = [
    word.length > 2 && !keyword && didYouMean(word, KEYWORDS),
    inUse && "a run's name may need quotes: USE 'libc.so.6'",
    keyword && message === 'a name' && `as a name, write \`${found.image}\``,
  ].find((each) => typeof each === 'string');
  return new QueryError(`expected ${message}, but found ${JSON.stringify(found.image)}`, span, hint);
}
