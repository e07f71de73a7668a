import type { Known } from '../../dataflow/values.js';
import { THUMB } from '../../isa/isa.js';
import { type CodeMap, DATA, ENTRY } from '../code/code-map.js';
import type { Block, Resolution } from '../code/routine.js';

/**
 * ARM's division routines jump some way into the unrolled loop that follows the jump. No table or check tells how
 * far, so the only target that is known is the loop's start.
 */
export function intoUnrolledLoop(code: CodeMap, block: Block, target: Known): Resolution | undefined {
  const { view } = code;
  if (view.isa.name !== 'arm' || block.exit !== 'jump' || target?.kind !== 'indexed') return undefined;
  const mode = block.mode & THUMB;
  const { address } = code.codeAt(target.value - view.origin);
  let readsTable = false;
  view.forEachInstruction(block.start, block.end, block.mode, ({ ops }) => {
    readsTable ||= ops.some((op) => op.kind === 'load');
  });
  const follows = address >= block.end && address <= code.skipPadding(block.end, mode, ENTRY | DATA);
  if (readsTable || !follows || code.has(address, ENTRY | DATA)) return undefined;
  return { targets: [{ address, mode }], complete: false, fixed: false, leaves: false, tables: [] };
}
