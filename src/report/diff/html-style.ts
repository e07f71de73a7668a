/** The list and the chosen function lie beside each other, or one above the other in a narrow window. */
export const DIFF_STYLE = `
:root { --old: #ffecec; --old-word: #ffbcbc; --new: #e4f9e8; --new-word: #9fe8b0 }
@media (prefers-color-scheme: dark) { :root { --old: #351c20; --old-word: #7a2a31; --new: #152e1e; --new-word: #1f6135 } }
body { display: flex; flex-direction: column; height: 100vh }
header { padding: .7rem 1rem; border-bottom: 1px solid var(--rule); max-height: 50vh; overflow: auto; flex: none }
header table { margin: .3rem 0 .6rem }
header td, header th { padding: .1rem 1.2rem .1rem 0; vertical-align: top }
header td:last-child { overflow-wrap: anywhere }
header details details { margin-left: 1rem }
main { flex: 1; min-height: 0; display: grid; grid-template: minmax(0, 1fr) / minmax(34rem, 2fr) minmax(0, 3fr) }
@media (max-width: 1100px) { main { grid-template: minmax(0, 2fr) minmax(0, 3fr) / minmax(0, 1fr) } }
nav { display: flex; flex-direction: column; border: solid var(--rule); border-width: 0 1px 1px 0 }
.bar { display: flex; flex-wrap: wrap; gap: .5rem; align-items: center; padding: .5rem 1rem }
.bar input { flex: 1; min-width: 6rem }
.scroll { overflow: auto; scroll-padding-top: 2.2rem }
#list { width: 100%; table-layout: fixed }
#list th { position: sticky; top: 0; background: var(--panel) }
#list th button { width: 100%; border: 0; background: none; font-weight: 600; text-align: inherit; cursor: pointer;
  white-space: nowrap; padding: .3rem .4rem }
[aria-sort=ascending] button::after { content: " ↑" }
[aria-sort=descending] button::after { content: " ↓" }
#list td { padding: .2rem .4rem; border-top: 1px solid var(--rule); overflow-wrap: anywhere; vertical-align: baseline;
  cursor: pointer }
#list td:last-child { font-size: 12px; color: var(--faint) }
#list td:nth-child(-n + 2) { white-space: nowrap }
#list .number { text-align: right; font-variant-numeric: tabular-nums }
#list th:nth-child(1) { width: 3.2rem }
#list th:nth-child(2) { width: 5.2rem }
#list th:nth-child(4) { width: 4.2rem }
#list th:nth-child(5) { width: 5.2rem }
#list th:nth-child(6) { width: 28% }
#list tr:has([aria-current]) { background: var(--chosen) }
#list a { display: block; text-decoration: none; outline-offset: 1px }
.added { color: var(--good) }
.removed { color: var(--bad) }
#detail { overflow: auto; padding: .7rem 1rem }
#code { width: 100%; table-layout: fixed; margin-top: .5rem; border: 1px solid var(--rule);
  font: 12px/1.5 ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace }
#code th { background: var(--panel); padding: .3rem .5rem; overflow-wrap: anywhere; vertical-align: top }
#code td { padding: 0 .4rem; vertical-align: top }
#code td + td, #code th + th { border-left: 1px solid var(--rule) }
#code td > div { display: flex; white-space: pre }
#code code { font: inherit; white-space: pre-wrap; overflow-wrap: anywhere; min-width: 0 }
#code .start { border-top: 1px dotted var(--rule) }
#code .old { background: var(--old) }
#code .new { background: var(--new) }
#code .none, #code .fold { background: var(--panel); color: var(--faint) }
#code .fold { text-align: center; padding: .15rem }
mark { color: inherit; font-weight: 700; border-radius: 2px }
.old mark { background: var(--old-word) }
.new mark { background: var(--new-word) }
`;
