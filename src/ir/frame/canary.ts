import type { Traits } from '../calls/traits.js';
import type { Draft } from '../draft.js';
import type { Block } from '../form.js';
import { arrange, unlink } from '../graph/blocks.js';
import type { Value } from '../value.js';

/** The canary is set before anything else happens. */
const FIRST_BLOCKS = 3;

const isSlot = ({ op, a }: Value) => op === 'load' && a.op === 'stack';

/** Removes the checks of a stack protector. The store of the canary is then dead, and marks where objects end. */
export function removeCanary(draft: Draft, traits: Traits): boolean {
  const stores = draft.blocks
    .slice(0, FIRST_BLOCKS)
    .flatMap(({ statements }) => statements.filter(({ op, a }) => op === 'store' && a.op === 'stack'));
  if (removeCookieChecks(draft, stores)) return true;
  let removed = false;
  for (const block of draft.blocks) {
    const exit = block.statements.at(-1)!;
    if (exit.op !== 'branch') continue;
    const test = exit.a.op === 'not' ? exit.a.a : exit.a;
    if (test.op !== 'eq' || test.a.op !== 'load' || test.b.op !== 'load') continue;
    const [slot, guard] = isSlot(test.a) ? [test.a, test.b] : [test.b, test.a];
    const failure = block.successors[test === exit.a ? 1 : 0]!;
    const isCopy = (store: Value) => store.a === slot.a && store.b.op === 'load' && store.b.a === guard.a;
    if (!isSlot(slot) || !reportsSmashing(draft, traits, failure, guard.a)) continue;
    if (
      !stores.some(isCopy) &&
      !draft.blocks.some(({ statements }) => statements.some((each) => each.op === 'store' && isCopy(each)))
    )
      continue;
    draft.frame.barriers.add(slot.a.number);
    forget(draft, [slot, guard]);
    draft.algebra.site = exit.site;
    block.statements[block.statements.length - 1] = draft.algebra.pinned('jump', 0, [], block.index);
    unlink(block, failure);
    removed = true;
  }
  if (!removed) return false;
  const statements = new Set<Value>();
  Object.assign(draft, arrange(draft.blocks));
  for (const block of draft.blocks) for (const statement of block.statements) statements.add(statement);
  for (const statement of draft.calls.keys()) if (!statements.has(statement)) draft.calls.delete(statement);
  draft.returns = draft.returns.filter(({ statement }) => statements.has(statement));
  return true;
}

/** What the check leaves in registers is no argument and no result. */
function forget({ algebra, calls, returns }: Draft, loads: readonly Value[]): void {
  for (const load of loads) load.replacement = algebra.leaf('undefined', load.bits);
  for (const { statement } of [...calls.values(), ...returns]) {
    statement.operands = statement.operands.map((operand) =>
      loads.some(({ a }) => a === operand) ? algebra.leaf('undefined', operand.bits) : operand,
    );
  }
}

/** The block only calls a function that does not return: the C library's, or in a stripped file one without a name. */
function reportsSmashing({ calls }: Draft, { source }: Traits, { statements }: Block, guard: Value): boolean {
  const call = calls.get(statements[0]!);
  const callee = call?.callees.length === 1 ? source.functionAt(call.callees[0]!) : undefined;
  if (!callee || callee.mayReturn) return false;
  return (
    callee.symbol === null ||
    /stack_chk_fail|stack_smash/.test(callee.symbol) ||
    (guard.op === 'add' && guard.a.op === 'entry')
  );
}

/** Microsoft's cookie is mixed with an address in the frame, and a call checks it. */
function removeCookieChecks(draft: Draft, stores: readonly Value[]): boolean {
  const isMixed = ({ op, a, b }: Value) => op === 'xor' && a.op === 'load' && b.op === 'stack';
  const cookie = stores.find(({ b }) => isMixed(b) && b.a.a.op === 'address');
  if (!cookie) return false;
  draft.frame.barriers.add(cookie.a.number);
  const checks = [...draft.calls.values()].filter(
    ({ statement, isTail }) =>
      !isTail && statement.operands.some((operand) => isMixed(operand) && operand.a.a === cookie.a),
  );
  for (const { statement } of checks) {
    statement.replacement = draft.algebra.leaf('undefined', 0);
    draft.calls.delete(statement);
  }
  return true;
}
