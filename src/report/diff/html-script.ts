/** Runs in the report. It sets only `textContent`, and draws one function at a time from that function's data. */
export const DIFF_SCRIPT = `
const byId = (id) => document.getElementById(id);
const list = byId('list');
const ranked = [...list.tBodies[0].rows];
let rows = ranked;
let current;

function add(parent, tag, className, text) {
  const element = parent.appendChild(document.createElement(tag));
  if (className) element.className = className;
  if (text !== undefined) element.textContent = text;
  return element;
}

function drawLine(row, line, side, differs, widths) {
  const cell = add(row, 'td', !line ? 'none' : (differs ? side : '') + (line[1] ? ' start' : ''));
  if (!line) return;
  const [address, label, ...stretches] = line;
  const box = add(cell, 'div');
  const mark = !differs ? ' ' : side === 'old' ? '-' : '+';
  add(box, 'span', 'faint', mark + ' ' + address.padStart(widths[0]) + ' ' + label.padEnd(widths[1]) + ' ');
  const code = add(box, 'code');
  stretches.forEach((text, at) => add(code, at % 2 ? 'mark' : 'span', '', text));
}

function show(row) {
  current?.querySelector('a').removeAttribute('aria-current');
  current?.querySelector('a').setAttribute('tabindex', '-1');
  current = row;
  const link = row.querySelector('a');
  link.setAttribute('aria-current', 'true');
  link.tabIndex = 0;
  const data = JSON.parse(byId('data-' + link.hash.slice(1)).textContent);
  byId('name').textContent = link.textContent;
  byId('facts').textContent = data.facts;
  const table = byId('code');
  table.replaceChildren();
  const sides = ['old', 'new'].filter((side) => data[side]);
  const head = table.createTHead().insertRow();
  for (const side of sides) add(head, 'th', '', data[side]).scope = 'col';
  const lines = data.rows.flatMap((item) => (typeof item === 'string' ? [] : item.slice(2))).filter(Boolean);
  const widths = [0, 1].map((part) => lines.reduce((most, line) => Math.max(most, line[part].length), 0));
  const body = table.createTBody();
  for (const item of data.rows) {
    const tr = add(body, 'tr');
    if (typeof item === 'string') add(tr, 'td', 'fold', item).colSpan = sides.length;
    else {
      tr.title = item[1];
      for (const side of sides) drawLine(tr, item[side === 'old' ? 2 : 3], side, item[0], widths);
    }
  }
  byId('detail').scrollTop = 0;
}

function choose(row) {
  if (!row) return;
  show(row);
  history.replaceState(null, '', row.querySelector('a').hash);
  row.querySelector('a').focus();
}

function filter() {
  const [text, status, kind] = ['text', 'status', 'kind'].map((id) => byId(id).value.toLowerCase());
  for (const row of ranked) {
    const [, statusCell, name, , , changes] = row.cells;
    row.hidden = !name.textContent.toLowerCase().includes(text) || (status !== '' && statusCell.textContent !== status)
      || !changes.textContent.includes(kind);
  }
  const shown = rows.filter((row) => !row.hidden);
  byId('count').textContent = shown.length + ' of ' + ranked.length;
  if (shown.length > 0 && (!current || current.hidden)) show(shown[0]);
}

function sort(header) {
  const direction = header.ariaSort === 'ascending' ? -1 : 1;
  for (const other of header.parentElement.cells) other.removeAttribute('aria-sort');
  header.ariaSort = direction > 0 ? 'ascending' : 'descending';
  const numeric = header.classList.contains('number');
  const keyed = ranked.map((row) => [row.cells[header.cellIndex].textContent, row]);
  const order = numeric ? (a, b) => parseFloat(a) - parseFloat(b) : new Intl.Collator('en').compare;
  keyed.sort(([a], [b]) => (a && b ? direction * order(a, b) : !a - !b));
  rows = keyed.map(([, row]) => row);
  const body = list.tBodies[0];
  body.replaceChildren();
  for (const row of rows) body.append(row);
  list.parentElement.scrollTop = 0;
}

function follow() {
  const row = ranked[Number(location.hash.slice(2)) - 1];
  if (!row) return;
  show(row);
  row.scrollIntoView({ block: 'nearest' });
}

list.addEventListener('click', (event) => {
  const header = event.target.closest('th');
  event.preventDefault();
  if (header) sort(header);
  else choose(event.target.closest('tbody tr'));
});
addEventListener('keydown', (event) => {
  if (event.target.matches('input, select') || event.ctrlKey || event.metaKey || event.altKey) return;
  const step = { j: 1, k: -1, ...(list.contains(event.target) && { ArrowDown: 1, ArrowUp: -1 }) }[event.key];
  const shown = rows.filter((row) => !row.hidden);
  if (step) choose(shown[shown.indexOf(current) + step]);
  else if (event.key === '/') byId('text').focus();
  else return;
  event.preventDefault();
});
byId('filters').addEventListener('input', filter);
addEventListener('hashchange', follow);
follow();
filter();
`;
