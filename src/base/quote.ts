const LONGEST_QUOTED = 120;

/** A string's text between quotes, cut if it is long. Still to be escaped for the terminal. */
export function quoteText(text: string, longest = LONGEST_QUOTED): string {
  const characters = [...text];
  const kept = characters.slice(0, longest).join('').replace(/["\\]/g, '\\$&');
  return `"${kept}"${characters.length > longest ? '…' : ''}`;
}

/** JSON allows these raw, but a terminal obeys them. */
const RAW_CONTROLS = /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g;

/** Like `JSON.stringify`, but safe to print. */
export function jsonString(text: string): string {
  return JSON.stringify(text).replace(RAW_CONTROLS, unicodeEscape);
}

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}
