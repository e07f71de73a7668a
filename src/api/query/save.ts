import { BingraphError } from '../../base/errors.js';
import { compileQuery } from '../../query/compile.js';
import { showingPlace } from '../../query/query-error.js';
import { queryText } from '../../query/saved/find.js';
import { type ParameterDeclaration, readHeader } from '../../query/saved/header.js';
import { parseStatements } from '../../query/saved/statements.js';
import { type WrittenQuery, writeSavedQuery } from '../../query/saved/write.js';
import { QueryParameters } from './parameters.js';

/** Stand in for the required parameters while a query is checked. */
const SAMPLES: Record<ParameterDeclaration['type'], string> = {
  string: 'a',
  integer: '1',
  float: '1.5',
  boolean: 'true',
  address: '0x1',
  run: 'a',
};

/** Two, since a saved query may be meant for relationships between runs. */
const ANY_RUNS = { ids: [1, 2], chosen: [1, 2], half: undefined };

export interface SaveOptions {
  /** Goes at the top of the header. */
  readonly description?: string;
  /** Whether an existing file may be overwritten. */
  readonly replace?: boolean;
  /** Only for the check, which needs a value for each parameter that the header does not declare. */
  readonly textParameters?: Readonly<Record<string, string>>;
}

export function saveQuery(name: string, textOrName: string, options: SaveOptions = {}): WrittenQuery {
  const { description = '', replace = false, textParameters = {} } = options;
  if (/[\r\n]/.test(description)) throw new BingraphError('a description is one line; put more in the header');
  const text = (description === '' ? '' : `// ${description}\n`) + queryText(textOrName);
  showingPlace(text, () => check(text, textParameters));
  return writeSavedQuery(name, text, replace);
}

function check(text: string, given: Readonly<Record<string, string>>): void {
  const statements = parseStatements(text);
  const declared = readHeader(text).parameters.map((each) => ({
    ...each,
    default: each.default ?? SAMPLES[each.type],
  }));
  const parameters = new QueryParameters(statements, declared, { textParameters: given });
  for (const statement of statements) compileQuery(statement.query, text, ANY_RUNS, parameters.sourcesFor(statement));
}
