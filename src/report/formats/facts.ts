import { escapeTerminal } from './escape.js';

export type Fact = readonly [label: string, value: string];

/** Indented labels with their values lined up. */
export function factLines(facts: readonly Fact[]): string[] {
  const width = facts.reduce((most, [label]) => Math.max(most, label.length), 0);
  return facts.map(([label, value]) => `  ${label.padEnd(width)}  ${escapeTerminal(value)}`);
}
