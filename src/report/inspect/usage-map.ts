import { USAGES, type Usage, type UsageCounts, type UsageMap } from '../../api/inspect/usage-map.js';
import { formatAddress } from '../../base/address.js';
import { jsonDocument } from '../formats/document.js';
import { escapeTerminal } from '../formats/escape.js';
import { formatRows, type RowFormat } from '../formats/rows.js';
import { displayWidth, truncate } from '../formats/width.js';

/** The marks differ in shape, so that colour adds to them but is not needed. */
const STYLES: Readonly<Record<Usage, { mark: string; color: number }>> = {
  code: { mark: '█', color: 32 },
  data: { mark: '▒', color: 34 },
  padding: { mark: '·', color: 90 },
  unused: { mark: '?', color: 33 },
};

const NAME_WIDTH = 18;
const COLUMNS = ['name', 'address', 'size', 'permissions', ...USAGES];

/** `table` draws bars, `json` is one object, and the other formats have a row for each section. */
export function formatUsageMap(map: UsageMap, format: RowFormat, color = false): Iterable<string> {
  if (format === 'json') return [jsonDocument(map)];
  if (format === 'table') return drawing(map, color);
  const rows = map.sections.map((section) => [
    section.name,
    formatAddress(section.address),
    section.size,
    section.permissions,
    ...USAGES.map((usage) => section[usage]),
  ]);
  return formatRows({ columns: COLUMNS, rows }, format);
}

function drawing({ sections, total }: UsageMap, color: boolean): string[] {
  const numbers = (counts: UsageCounts) => USAGES.map((usage) => String(counts[usage]));
  const outside = USAGES.map((usage) => sections.reduce((rest, section) => rest - section[usage], total[usage]));
  const lines = [
    { cells: ['section', 'address', ...USAGES], bar: '' },
    ...sections.map((section) => ({
      cells: [truncate(escapeTerminal(section.name), NAME_WIDTH), formatAddress(section.address), ...numbers(section)],
      bar: bar(section.parts, color),
    })),
    ...(outside.some(Boolean) ? [{ cells: ['(no section)', '', ...outside.map(String)], bar: '' }] : []),
    { cells: ['total', '', ...numbers(total)], bar: '' },
  ];
  const widths = lines[0]!.cells.map((_, column) =>
    lines.reduce((most, { cells }) => Math.max(most, displayWidth(cells[column]!)), 0),
  );
  const align = (cell: string, column: number) => {
    const padding = ' '.repeat(widths[column]! - displayWidth(cell));
    return column === 0 ? cell + padding : padding + cell;
  };
  const legend = USAGES.map((usage) => `${bar([usage], color)} ${usage}`).join('   ');
  return [
    ...lines.map((line) => [...line.cells.map(align), line.bar].join('  ').trimEnd()),
    '',
    `${legend} (of no known use)`,
  ];
}

function bar(parts: readonly Usage[], color: boolean): string {
  const marks = parts.map((usage, index) => {
    const style = STYLES[usage];
    return color && usage !== parts[index - 1] ? `\x1b[${style.color}m${style.mark}` : style.mark;
  });
  return marks.join('') + (color ? '\x1b[39m' : '');
}
