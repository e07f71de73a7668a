/** Controls, line separators, lone surrogates, and the invisible formatting characters that reorder or hide text. */
const UNPRINTABLE = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;
const PLAIN_ASCII = /^[ -~]*$/;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

export function isPlainAscii(text: string): boolean {
  return PLAIN_ASCII.test(text);
}

/** Text as one line that a terminal shows and does not obey. */
export function escapeTerminal(text: string): string {
  return isPlainAscii(text) ? text : text.replace(UNPRINTABLE, escapeCharacter);
}

function escapeCharacter(character: string): string {
  const code = character.codePointAt(0)!;
  const digits = code.toString(16);
  return SHORT_ESCAPES[character] ?? (code <= 0xff ? `\\x${digits.padStart(2, '0')}` : `\\u{${digits}}`);
}
