import type { Draft } from '../draft.js';
import type { Value } from '../value.js';
import { newMark } from '../walk.js';
import type { Algebra } from './algebra.js';
import { constantAt } from './constant-memory.js';
import { sweep } from './sweep.js';

const MOST_ROUNDS = 12;

/** Carries out the replacements that a pass has noted, simplifies all that follows from them, and removes dead code. */
export function tidy(draft: Draft): void {
  foldPhis(draft);
  do substitute(draft);
  while (foldPhis(draft) + foldLoads(draft) > 0);
  sweep(draft);
}

function current(value: Value): Value {
  let last = value;
  while (last.replacement) last = last.replacement;
  if (last !== value) value.replacement = last;
  return last;
}

/** Phis that merge one value with each other are that value. Only a loop with several entries has more than one such. */
function foldWebs({ blocks }: Draft): number {
  const phis = blocks.flatMap((block) => block.phis.filter((phi) => !phi.replacement));
  const guesses = new Map<Value, Value>();
  for (let [changed, rounds] = [true, 0]; changed; rounds++) {
    if (rounds === MOST_ROUNDS) return 0;
    changed = false;
    for (const phi of phis) {
      let only: Value | undefined;
      for (const operand of phi.operands) {
        const value = current(operand);
        const guess = value.op === 'phi' ? guesses.get(value) : value;
        if (guess && guess !== phi && guess !== only) only = only ? phi : guess;
      }
      changed ||= only !== guesses.get(phi);
      if (only) guesses.set(phi, only);
    }
  }
  const redundant = phis.filter((phi) => (guesses.get(phi) ?? phi) !== phi);
  for (const phi of redundant) phi.replacement = guesses.get(phi);
  return redundant.length;
}

/** A phi that merges one value with itself is that value. */
function foldPhis(draft: Draft): number {
  const { blocks, algebra, loops } = draft;
  let folded = loops.some(({ isReducible }) => !isReducible) ? foldWebs(draft) : 0;
  for (let before = -1; folded > before; ) {
    before = folded;
    for (const { phis } of blocks) {
      for (const phi of phis) {
        if (phi.replacement) continue;
        let only: Value | undefined;
        for (const operand of phi.operands) {
          const value = current(operand);
          if (value !== phi && value !== only) only = only ? phi : value;
        }
        if (only === phi) continue;
        phi.replacement = only ?? algebra.leaf('undefined', phi.bits);
        folded++;
      }
    }
  }
  return folded;
}

function foldLoads({ blocks, algebra }: Draft): number {
  let folded = 0;
  for (const { statements } of blocks) {
    for (const statement of statements) {
      if (statement.op !== 'load') continue;
      statement.replacement = constantAt(algebra, statement.a, statement.bits);
      if (statement.replacement) folded++;
    }
  }
  return folded;
}

function substitute({ blocks, algebra }: Draft): void {
  const mark = newMark();
  const update = (list: Value[]) => {
    let kept = 0;
    for (const value of list) {
      if (value.replacement) continue;
      list[kept++] = value;
      const { operands } = value;
      for (let i = 0; i < operands.length; i++) {
        const operand = operands[i]!;
        const isSettled =
          operand.mark === mark || (!operand.replacement && (operand.block >= 0 || operand.operands.length === 0));
        if (!isSettled) resolve(algebra, operand, mark);
        if (operand.replacement) operands[i] = operand.replacement;
      }
    }
    if (kept < list.length) list.length = kept;
  };
  for (const block of blocks) {
    if (block.phis.length > 0) update(block.phis);
    update(block.statements);
  }
}

/** Leaves in `replacement` what a value finally becomes, if it changes. Expressions can be too deep for recursion. */
function resolve(algebra: Algebra, root: Value, mark: number): void {
  const open = [root];
  while (open.length > 0) {
    const value = open[open.length - 1]!;
    const { replacement, operands } = value;
    const waiting = open.length;
    if (value.mark !== mark && replacement) {
      if (replacement.mark !== mark) open.push(replacement);
      else value.replacement = replacement.replacement ?? replacement;
    } else if (value.mark !== mark && value.block < 0) {
      let changes = false;
      for (const operand of operands) {
        if (operand.mark !== mark) open.push(operand);
        else changes ||= operand.replacement !== undefined;
      }
      if (changes && open.length === waiting) {
        algebra.site = value.site;
        value.replacement = algebra.reapply(
          value,
          operands.map((operand) => operand.replacement ?? operand),
        );
        continue;
      }
    }
    if (open.length > waiting) continue;
    value.mark = mark;
    open.pop();
  }
}
