import { BingraphError } from '../../base/errors.js';

/** A place in a regular expression, and the flags that hold there. */
export class Cursor {
  flags = '';
  private readonly text: string;
  private offset = 0;

  constructor(readonly pattern: string) {
    const quoted = (text: string) => [...text].map((each) => `\\x{${each.codePointAt(0)!.toString(16)}}`).join('');
    this.text = pattern.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (whole, text?: string) =>
      text === undefined ? whole : quoted(text),
    );
  }

  has(flag: string): boolean {
    return this.flags.includes(flag);
  }

  /** Reads what `form` matches here, if it does. `form` must be sticky. */
  take(form: RegExp): RegExpExecArray | undefined {
    if (this.has('x')) this.takeAdjacent(/(?:[ \t-\r]|#[^\n\r]*)+/y);
    return this.takeAdjacent(form);
  }

  /** The same, where blanks count even under `(?x)`. */
  takeAdjacent(form: RegExp): RegExpExecArray | undefined {
    form.lastIndex = this.offset;
    const match = form.exec(this.text) ?? undefined;
    if (match) this.offset = form.lastIndex;
    return match;
  }

  fault(cause: string): BingraphError {
    return new BingraphError(
      `${JSON.stringify(this.pattern)} is not a regular expression (${cause}); =~ takes Java's syntax`,
    );
  }

  unsupported(what: string): BingraphError {
    return new BingraphError(`${what} is not supported in the regular expression ${JSON.stringify(this.pattern)}`);
  }
}
