import type { Alignment } from '../compare/align.js';
import { type ChangeKind, listChanges } from '../compare/changes.js';
import type { ComparedPair } from '../diff.js';
import { NONE } from '../keys.js';
import type { SharedNames } from './names.js';
import type { DiffLine, DiffListing, DiffRow } from './result.js';
import { ListedSide, type Spelling } from './side.js';

/** A function without a partner, which is NONE. */
type Unmatched = Pick<ComparedPair, 'before' | 'after'>;

/** Instructions by their index in each run's `Code`, or NONE. */
interface AlignedRow {
  readonly i: number;
  readonly j: number;
  readonly changes: readonly ChangeKind[];
}

export function listPair(names: SharedNames, pair: ComparedPair | Unmatched): DiffListing {
  const [a, b] = [new ListedSide(names, names.before, pair.before), new ListedSide(names, names.after, pair.after)];
  const compared = 'alignment' in pair ? pair : undefined;
  const aligned = compared ? inNewOrder(compared) : oneSided(names, pair);
  labelBlocks(a, b, aligned, compared?.alignment);
  const spell = (side: ListedSide, key: 'i' | 'j', index: number) => {
    // The difference between two strings may lie past the cut.
    const altered = new Set(aligned.filter((row) => row.changes.length > 0).map((row) => row[key]));
    return index === NONE ? undefined : side.spell((at) => altered.has(at));
  };
  const [before, after] = [spell(a, 'i', pair.before), spell(b, 'j', pair.after)];
  const moved = new Set(compared?.alignment.moved.map(([, j]) => j));
  const rows = aligned.flatMap((row) => {
    const [x, y] = [before?.get(row.i), after?.get(row.j)];
    const first = { ...rowOf(x?.line, y?.line, row.changes), moved: moved.has(row.j) };
    if (compared && row.changes.length === 0) {
      // The building of an address may differ, or be on one side only, and still be no change.
      first.status = 'equal';
      // The comparison knows more kinds of sameness than names do.
      if (x && y && a.code.shape[row.i] === b.code.shape[row.j]) first.old = { ...x.line, operands: y.line.operands };
    }
    return [first, ...caseRows(a, b, x, y, row), ...(x && y ? dataRows(a, b, x.line, y.line, row) : [])];
  });
  const changes = compared?.changes ?? [];
  return {
    status: !before ? 'added' : !after ? 'removed' : changes.length > 0 ? 'changed' : 'unchanged',
    old: before ? a.describe() : null,
    new: after ? b.describe() : null,
    changes,
    rows,
  };
}

/** An alignment has its moved blocks last. Here they go where the new function has them. */
function inNewOrder({ alignment, differences }: ComparedPair): AlignedRow[] {
  let place = NONE;
  const rows = Array.from(alignment.before, (i, row) => {
    const j = alignment.after[row]!;
    if (j !== NONE) place = j;
    return { i, j, changes: listChanges(differences[row]!), place };
  });
  return rows.sort((x, y) => x.place - y.place);
}

function oneSided(names: SharedNames, { before, after }: Unmatched): AlignedRow[] {
  const [{ start }, index] = before === NONE ? [names.after.index.code, after] : [names.before.index.code, before];
  return Array.from({ length: start[index + 1]! - start[index]! }, (_, k) => {
    const at = start[index]! + k;
    return { i: before === NONE ? NONE : at, j: after === NONE ? NONE : at, changes: [] };
  });
}

/** Blocks are numbered from the top. Two share a label if they start in one row, or else if they are matched. */
function labelBlocks(a: ListedSide, b: ListedSide, rows: readonly AlignedRow[], alignment?: Alignment): void {
  const starts = (side: ListedSide, at: number) => at !== NONE && side.code.leader[at] === at;
  const partners = new Map(rows.filter(({ i, j }) => starts(a, i) && starts(b, j)).map(({ i, j }) => [i, j]));
  const taken = new Set(partners.values());
  for (const [i, j] of alignment?.blocks ?? []) if (!partners.has(i) && !taken.has(j)) partners.set(i, j);
  let count = 0;
  const labelNew = (j: number) => b.labels.get(j) ?? b.labels.set(j, `L${count++}`).get(j)!;
  for (const { i, j } of rows) {
    if (starts(a, i)) a.labels.set(i, partners.has(i) ? labelNew(partners.get(i)!) : `L${count++}`);
    if (starts(b, j)) labelNew(j);
  }
}

function rowOf(before: DiffLine | undefined, after: DiffLine | undefined, changes: readonly ChangeKind[]): DiffRow {
  const status = !before ? 'added' : !after ? 'removed' : changes.length > 0 ? 'changed' : 'equal';
  return { status, changes, moved: false, old: before ?? null, new: after ?? null };
}

function caseRows(a: ListedSide, b: ListedSide, x: Spelling | undefined, y: Spelling | undefined, row: AlignedRow) {
  const entries = (side: ListedSide, spelling?: Spelling) =>
    spelling?.cases.map((target, entry) => detail(spelling.line, '.case', `${entry}: ${side.targetText(target)}`)) ??
    [];
  return detailRows(entries(a, x), entries(b, y), row.changes.includes('structure') ? ['structure'] : []);
}

/** The content of a table is listed only if it differs. */
function dataRows(a: ListedSide, b: ListedSide, x: DiffLine, y: DiffLine, { i, j, changes }: AlignedRow): DiffRow[] {
  const [before, after] = changes.includes('data') ? [a.tableOf(i), b.tableOf(j)] : [];
  if (!before || !after) return [];
  const rows = detailRows(
    a.pieces(before.address, before.size).map((piece) => detail(x, '.data', piece)),
    b.pieces(after.address, after.size).map((piece) => detail(y, '.data', piece)),
    ['data'],
  );
  return rows.some(({ status }) => status !== 'equal') ? rows : [];
}

function detail({ block }: DiffLine, mnemonic: string, operands: string): DiffLine {
  return { address: null, block, startsBlock: false, mnemonic, operands };
}

function detailRows(
  before: readonly DiffLine[],
  after: readonly DiffLine[],
  changes: readonly ChangeKind[],
): DiffRow[] {
  return Array.from({ length: Math.max(before.length, after.length) }, (_, k) =>
    rowOf(before[k], after[k], before[k]?.operands === after[k]?.operands ? [] : changes),
  );
}
