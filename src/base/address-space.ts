import { readFileSync } from 'node:fs';
import { BingraphError } from './errors.js';

/** Without this, Node reserves 10 GB of addresses for each WebAssembly memory. It cannot be set once Node runs. */
const CHECKED_BOUNDS = '--disable-wasm-trap-handler';

/** Of the systems that Node runs on, Linux is the one that enforces `ulimit -v`. */
function isLimited(): boolean {
  try {
    return /^Max address space +\d/m.test(readFileSync('/proc/self/limits', 'latin1'));
  } catch {
    return false;
  }
}

/** What a new Node process needs to run WebAssembly under this one's limit on addresses. Usually nothing. */
export function addressSpaceFlags(): string[] {
  return isLimited() && process.allowedNodeEnvironmentFlags.has(CHECKED_BOUNDS) ? [CHECKED_BOUNDS] : [];
}

export function wasStartedWith(flag: string): boolean {
  return process.execArgv.includes(flag) || (process.env.NODE_OPTIONS ?? '').includes(flag);
}

/** A `BingraphError` if WebAssembly could not start for want of addresses, and otherwise the error itself. */
export function explainAddressSpace(cause: unknown): unknown {
  if (!/memory/i.test(String(cause)) || !isLimited()) return cause;
  const other = wasStartedWith(CHECKED_BOUNDS) ? '' : `, or start Node (20.15 or later) with ${CHECKED_BOUNDS}`;
  return new BingraphError(`ulimit -v leaves too few addresses for WebAssembly; raise it${other}`, { cause });
}
