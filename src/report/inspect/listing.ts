import type { DisassembledBlock, DisassembledInstruction, Disassembly } from '../../api/inspect/disassembly.js';
import { formatAddress } from '../../base/address.js';
import { quoteText } from '../../base/quote.js';
import type { Rows } from '../../base/rows.js';
import { jsonDocument } from '../formats/document.js';
import { escapeTerminal } from '../formats/escape.js';
import { formatRows, type RowFormat } from '../formats/rows.js';

const MNEMONIC_WIDTH = 7;
const OPERANDS_WIDTH = 32;
const LABELS_PER_LINE = 6;

/** Select Graphic Rendition codes, from the few that read well on both light and dark terminals. */
const STYLES = { label: 1, address: 2, comment: 32, mnemonic: 36 } as const;

/** Edges to the next instruction, which need no label. */
const IMPLICIT_FLOWS = new Set(['fallthrough', 'call_return']);

/** Edges whose targets the operands do not show. */
const HIDDEN_FLOWS = { switch: 'cases', exception: 'on exception' } as const;

type Paint = (style: keyof typeof STYLES, text: string) => string;

/** `table` is a listing for people, `json` is one object, and the other formats have a row for each instruction. */
export function formatDisassembly(disassembly: Disassembly, format: RowFormat, color = false): Iterable<string> {
  if (format === 'json') return [jsonDocument(disassembly)];
  if (format !== 'table') return formatRows(instructionRows(disassembly), format);
  const paint: Paint = (style, text) =>
    color ? `\x1b[${STYLES[style]}m${escapeTerminal(text)}\x1b[0m` : escapeTerminal(text);
  return listingLines(disassembly, paint);
}

function instructionRows({ blocks }: Disassembly): Rows {
  return {
    columns: ['block', 'address', 'bytes', 'mnemonic', 'operands', 'targets'],
    rows: blocks.flatMap((block) =>
      block.instructions.map(({ address, bytes, mnemonic, operands, targets }) => {
        const names = [...new Set(targets.map((target) => target.name))];
        return [formatAddress(block.address), formatAddress(address), bytes, mnemonic, operands, names];
      }),
    ),
  };
}

function* listingLines(disassembly: Disassembly, paint: Paint): Generator<string> {
  const { blocks } = disassembly;
  yield paint('comment', `; ${heading(disassembly)}`);
  for (const line of disassembly.comment?.split('\n') ?? []) yield paint('comment', `; ${line}`);
  for (const { name, offset, size, exact } of disassembly.locals ?? []) {
    const place = `${offset < 0 ? '-' : '+'} ${formatAddress(Math.abs(offset))}`;
    yield paint(
      'comment',
      `; ${name}: ${exact ? '' : 'up to '}${size} ${size === 1 ? 'byte' : 'bytes'} at entry sp ${place}`,
    );
  }
  for (const limit of disassembly.limits ?? []) yield paint('comment', `; note: ${limit}`);
  const labels = new Map(blocks.map((block) => [block.address, block.label]));
  const explicit = blocks.flatMap((block) => block.successors).filter((edge) => !IMPLICIT_FLOWS.has(edge.kind));
  const labelled = new Set([disassembly.address, ...explicit.map((edge) => edge.address)]);
  let end: bigint | undefined;
  let shown: string | undefined;
  for (const block of inReadingOrder(disassembly)) {
    if (block.address !== end || labelled.has(block.address)) yield* ['', paint('label', `${block.label}:`)];
    for (const instruction of block.instructions) {
      const source = instruction.source && `${instruction.source.file}:${instruction.source.line}`;
      if (source && source !== shown) yield `  ${paint('address', `; ${source}`)}`;
      shown = source ?? shown;
      yield instructionLine(instruction, paint);
    }
    for (const note of exitNotes(block, labels)) yield `  ${paint('comment', `; ${note}`)}`;
    end = block.address + BigInt(block.size);
  }
}

function heading({ name, symbol, address, size, kind, mayReturn, blocks }: Disassembly): string {
  const facts = [`${size} bytes in ${blocks.length} ${blocks.length === 1 ? 'block' : 'blocks'}`];
  if (kind !== 'code') facts.push(kind);
  if (!mayReturn) facts.push('never returns');
  if (symbol !== null && symbol !== name) facts.push(`symbol ${symbol}`);
  return `${name} at ${formatAddress(address)}: ${facts.join(', ')}`;
}

/** From the entry on, and then any cold part that the linker put before it. */
function inReadingOrder({ blocks, address }: Disassembly): DisassembledBlock[] {
  return [...blocks.filter((block) => block.address >= address), ...blocks.filter((block) => block.address < address)];
}

/** One line of the listing, without colour. */
export function plainInstructionLine(instruction: DisassembledInstruction): string {
  return instructionLine(instruction, (_style, text) => escapeTerminal(text));
}

function instructionLine(instruction: DisassembledInstruction, paint: Paint): string {
  const notes = targetNotes(instruction);
  const { mnemonic } = instruction;
  const operands = escapeTerminal(instruction.symbolicOperands);
  const gap = ' '.repeat(Math.max(1, MNEMONIC_WIDTH + 1 - mnemonic.length));
  const start = `  ${paint('address', formatAddress(instruction.address))}  ${paint('mnemonic', mnemonic)}${gap}`;
  if (notes.length === 0) return (start + operands).trimEnd();
  return `${start}${operands.padEnd(OPERANDS_WIDTH)} ${paint('comment', `; ${notes.join(', ')}`)}`;
}

/** What the operands leave unsaid: arguments, variables, the text of strings, and targets that are reached through a register. */
function targetNotes({ targets, operands, symbolicOperands, call, variable }: DisassembledInstruction): string[] {
  const notes = targets.flatMap(({ name, text }) => {
    if (text !== null) return quoteText(text);
    if (call?.startsWith(`${name}(`)) return [];
    return symbolicOperands !== operands && symbolicOperands.includes(name) ? [] : name;
  });
  return [...new Set([variable ?? [], call ?? [], notes].flat())];
}

function exitNotes({ successors, complete }: DisassembledBlock, labels: ReadonlyMap<bigint, string>): string[] {
  const notes = Object.entries(HIDDEN_FLOWS).flatMap(([kind, title]) => {
    const targets = successors.filter((edge) => edge.kind === kind);
    const names = targets.map(({ address }) => labels.get(address) ?? formatAddress(address));
    const lines = Array.from({ length: Math.ceil(names.length / LABELS_PER_LINE) }, (_, line) =>
      names.slice(line * LABELS_PER_LINE, (line + 1) * LABELS_PER_LINE),
    );
    return lines.map((line) => `${title}: ${line.join(', ')}`);
  });
  return complete ? notes : [...notes, 'some successors are unknown'];
}
