import { BingraphError } from '../../base/errors.js';
import { suggest } from '../../base/suggest.js';

const PARAMETER_TYPES = ['string', 'integer', 'float', 'boolean', 'address', 'run'] as const;
const LEADING_COMMENTS = /^\s*(?:(?:\/\/[^\n]*|\/\*[\s\S]*?\*\/)\s*)*/;
const COMMENT_MARKS = /^\s*(?:\/\/+|\/\*+|\*+(?!\/))?|\*+\/\s*$/g;
const DECLARATION_START = /^\$\w+\s*[:=]/;
const DECLARATION = /^\$(\w+)\s*:\s*(\w+)(?:\s*=\s*(?:'([^']*)'|"([^"]*)"|(?!--\s)(\S.*?)))?(?:\s+--\s+(.*))?$/;

export interface ParameterDeclaration {
  readonly name: string;
  /** A `run` is a run's name or a binary's path. The query sees that run, and gets its name as a string. */
  readonly type: (typeof PARAMETER_TYPES)[number];
  /** As it would be given on the command line; null if a value is required. */
  readonly default: string | null;
  readonly description: string;
}

export interface Header {
  readonly description: string;
  readonly parameters: readonly ParameterDeclaration[];
}

/** Reads the leading comment. Lines such as `$name: type = default -- description` declare; the rest describe. */
export function readHeader(text: string): Header {
  const lines = LEADING_COMMENTS.exec(text)![0].split('\n');
  const prose: string[] = [];
  const parameters: ParameterDeclaration[] = [];
  for (const [index, written] of lines.entries()) {
    const line = written.replace(COMMENT_MARKS, '').trim();
    if (DECLARATION_START.test(line)) parameters.push(readDeclaration(line, index + 1, parameters));
    else if (line !== '') prose.push(line);
  }
  return { description: prose.join(' '), parameters };
}

function readDeclaration(line: string, number: number, earlier: readonly ParameterDeclaration[]): ParameterDeclaration {
  const fault = (message: string) => new BingraphError(`line ${number} of the header: ${message}`);
  const [, name, written = '', single, double, bare, description = ''] = DECLARATION.exec(line) ?? [];
  if (name === undefined) throw fault('write a parameter as "$name: type = default -- description"');
  if (earlier.some((each) => each.name === name)) throw fault(`$${name} is declared twice; keep one`);
  const type = PARAMETER_TYPES.find((each) => each === written.toLowerCase());
  if (!type) throw fault(`$${name} is declared as "${written}"; ${suggest(written, PARAMETER_TYPES)}`);
  return { name, type, default: single ?? double ?? bare ?? null, description };
}
