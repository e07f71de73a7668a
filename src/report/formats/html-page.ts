import { createHash } from 'node:crypto';
import { type Html, html } from './html.js';

interface Page {
  readonly title: string;
  /** Our own CSS and JavaScript, never data. Nothing else may style the page or run in it. */
  readonly style: string;
  readonly script: string;
  readonly body: Iterable<Html>;
}

/** The colours and the plain elements that every report shares. */
const BASE_STYLE = `
:root { color-scheme: light dark; --page: #fff; --panel: #f5f6f8; --text: #1c2128; --faint: #59626d; --rule: #d5dae0;
  --accent: #0a5bc4; --chosen: #dcebff; --bad: #b3202c; --good: #17692f }
@media (prefers-color-scheme: dark) {
  :root { --page: #12151a; --panel: #1b2027; --text: #e3e8ee; --faint: #9aa4b0; --rule: #333b45;
    --accent: #79b4ff; --chosen: #1c3252; --bad: #ff8f8f; --good: #6fd68a }
}
* { box-sizing: border-box }
[hidden] { display: none !important }
body { margin: 0; background: var(--page); color: var(--text); font: 14px/1.45 system-ui, sans-serif }
h1 { font-size: 1.3rem; margin: 0; overflow-wrap: anywhere }
h2 { font-size: 1rem; margin: 0; overflow-wrap: anywhere }
p { margin: .25rem 0 }
a { color: var(--accent) }
table { border-collapse: collapse }
th { text-align: left }
summary { cursor: pointer }
button, input, select { font: inherit; color: inherit; background: var(--page); border: 1px solid var(--rule);
  border-radius: 5px; padding: .2rem .5rem }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -2px }
.faint { color: var(--faint) }
`;

/** One self-contained HTML document, as lines. Its policy lets it load nothing. */
export function* pageLines({ title, style, script, body }: Page): Generator<string> {
  const css = BASE_STYLE + style;
  const policy = `default-src 'none'; style-src ${digest(css)}; script-src ${digest(script)}; base-uri 'none'; form-action 'none'`;
  yield '<!doctype html>';
  yield '<html lang="en"><head><meta charset="utf-8">';
  yield `<meta http-equiv="Content-Security-Policy" content="${policy}">`;
  yield '<meta name="viewport" content="width=device-width, initial-scale=1">';
  yield html`<title>${title}</title>`.markup;
  yield `<style>${css}</style></head><body>`;
  for (const part of body) yield part.markup;
  yield `<script>${script}</script></body></html>`;
}

function digest(source: string): string {
  return `'sha256-${createHash('sha256').update(source).digest('base64')}'`;
}
