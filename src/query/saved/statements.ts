import { BingraphError } from '../../base/errors.js';
import { parseStatement } from '../syntax/parse.js';
import { Parameter, tokenize } from '../syntax/tokens.js';
import type { Statement } from '../syntax/tree.js';

export interface ParsedStatement extends Statement {
  /** The names of those that it uses. */
  readonly parameters: readonly string[];
}

/** The statements between semicolons, of which there is at least one. Their spans count from the start of `text`. */
export function parseStatements(text: string): ParsedStatement[] {
  const parts = [{ start: 0, end: 0, parameters: [] as string[] }];
  for (const { image, startOffset, tokenType } of tokenize(text)) {
    const part = parts.at(-1)!;
    if (image === ';') parts.push({ start: startOffset + 1, end: 0, parameters: [] });
    else part.end = startOffset + image.length;
    if (tokenType === Parameter) part.parameters.push(image.slice(1));
  }
  const filled = parts.filter(({ end }) => end > 0);
  if (filled.length === 0) {
    const remark = /[^\s;]/.test(text) ? ' but for comments' : '';
    throw new BingraphError(`the query is empty${remark}; write one such as MATCH (f:Function) RETURN f.name`);
  }
  return filled.map(({ start, end, parameters }) => ({
    ...parseStatement(' '.repeat(start) + text.slice(start, end)),
    parameters,
  }));
}
