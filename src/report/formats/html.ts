import { escapeTerminal } from './escape.js';

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

/** Markup that `html` made, and so will not escape again. */
export class Html {
  constructor(readonly markup: string) {}
}

type Content = Html | string | number | readonly Content[];

/** A template whose values stay text, in an element or in a quoted attribute. Controls are spelled out. */
export function html(markup: TemplateStringsArray, ...values: readonly Content[]): Html {
  return new Html(markup.reduce((sum, part, at) => sum + markupOf(values[at - 1]!) + part));
}

function markupOf(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (typeof content === 'object') return content.map(markupOf).join('');
  return escapeTerminal(String(content)).replace(/[&<>"']/g, (character) => ENTITIES[character]!);
}

/** Data for the page's script, which a browser neither parses nor runs until asked. No `<` in it can end the element. */
export function jsonElement(id: string, data: unknown): Html {
  const json = new Html(JSON.stringify(data).replaceAll('<', '\\u003c'));
  return html`<script type="application/json" id="${id}">${json}</script>`;
}
