import { eastAsianWidth } from 'get-east-asian-width';
import { isPlainAscii } from './escape.js';

const COMBINING = /[\p{Mn}\p{Me}]/u;
const ELLIPSIS = '…';

/** How many terminal cells escaped text takes. */
export function displayWidth(text: string): number {
  if (isPlainAscii(text)) return text.length;
  let width = 0;
  for (const character of text) width += characterWidth(character);
  return width;
}

/** Escaped text within `width` cells; an ellipsis marks a cut. */
export function truncate(text: string, width: number): string {
  if (displayWidth(text) <= width) return text;
  if (width < 1) return '';
  let kept = '';
  let room = width - 1;
  for (const character of text) {
    room -= characterWidth(character);
    if (room < 0) break;
    kept += character;
  }
  return kept + ELLIPSIS;
}

function characterWidth(character: string): number {
  return COMBINING.test(character) ? 0 : eastAsianWidth(character.codePointAt(0)!);
}
