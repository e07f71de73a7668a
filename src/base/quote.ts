const LONGEST_QUOTED = 120;

/** A string's text between quotes, cut if it is long. Still to be escaped for the terminal. */
export function quoteText(text: string, longest = LONGEST_QUOTED): string {
  const characters = [...text];
  const kept = characters.slice(0, longest).join('').replace(/["\\]/g, '\\$&');
  return `"${kept}"${characters.length > longest ? '…' : ''}`;
}
