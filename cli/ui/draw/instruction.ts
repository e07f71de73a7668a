import type { DisassembledInstruction } from '../../../src/index.js';
import { type Line, span } from './line.js';

const MNEMONIC_WIDTH = 7;
const LONGEST_STRING = 200;
/** With one group, so that the numbers and labels fall at odd positions of a split. */
const LITERAL = /((?<![\w.])(?:0x[\da-f]+|\d+|loc_[\da-f]+)\b)/;

function quoted(text: string): string {
  return `"${text.slice(0, LONGEST_STRING).replace(/["\\]/g, '\\$&')}"${text.length > LONGEST_STRING ? '…' : ''}`;
}

/** In colour, with strings in place of their names and a note of what the operands do not show. */
export function instructionLine({
  mnemonic,
  symbolicOperands,
  targets,
  call,
  variable,
}: DisassembledInstruction): Line {
  let operands: Line = [span(symbolicOperands)];
  const notes = [variable ?? [], call ?? []].flat().map((text) => span(text, 'faint'));
  for (const { name, text } of new Map(targets.map((target) => [target.name, target])).values()) {
    const shown = text === null ? span(name, 'name') : span(quoted(text), 'string');
    const at = operands.findIndex((part) => !part.style && part.text.includes(name));
    const whole = operands[at]?.text;
    if (whole === undefined) {
      if (!call?.startsWith(`${name}(`)) notes.push(shown);
    } else {
      const start = whole.lastIndexOf(name);
      operands = operands.toSpliced(at, 1, span(whole.slice(0, start)), shown, span(whole.slice(start + name.length)));
    }
  }
  const literals = (text: string) =>
    text
      .split(LITERAL)
      .map((part, at) => span(part, at % 2 ? (part.startsWith('loc_') ? 'title' : 'number') : undefined));
  return [
    span(`${mnemonic.padEnd(MNEMONIC_WIDTH)} `, 'keyword'),
    ...operands.flatMap((part) => (part.style ? part : literals(part.text))),
    ...notes.flatMap((note, at) => [span(at === 0 ? '  ; ' : ', ', 'faint'), note]),
  ].filter(({ text }) => text !== '');
}
