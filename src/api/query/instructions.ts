import type { CompiledQuery } from '../../query/compile.js';
import type { InstructionSource, InstructionSources } from '../../query/instruction-table.js';
import type { StoredRun } from '../../store/runs/runs.js';
import type { Session } from '../session.js';

/** What `execute` needs to read the binaries of `runs`. Loads nothing for a query that reads none. */
export async function instructionsFor(
  session: Session,
  query: CompiledQuery,
  runs: readonly StoredRun[],
): Promise<InstructionSources> {
  const sources = new Map<number, InstructionSource>();
  if (!query.reads.has('Instruction') && !query.reads.has('Data.bytes')) return sources;
  const { openInstructions } = await import('../inspect/instructions.js');
  for (const run of runs) if (!sources.has(run.id)) sources.set(run.id, await openInstructions(session, run));
  return sources;
}
