import { bindCalls, bindLibraryCalls } from './calls/bind.js';
import { nameParameters } from './calls/parameters.js';
import type { Signatures } from './calls/signatures.js';
import type { Draft } from './draft.js';
import { removeCanary } from './frame/canary.js';
import { promoteMore, promoteSlots } from './frame/promote.js';
import { narrow } from './simplify/narrow.js';

export interface Pass {
  readonly name: string;
  /** It notes what values are to become, and `tidy` then carries that out. False if it has changed nothing. */
  readonly run: (draft: Draft, signatures: Signatures) => unknown;
}

/** These look at one function alone. What they leave is all that its callers need to know. */
export const LOCAL_PASSES: readonly Pass[] = [
  { name: 'registers', run: () => {} },
  { name: 'canary', run: (draft, { traits }) => removeCanary(draft, traits) },
  { name: 'stack slots', run: promoteSlots },
  { name: 'library calls', run: bindLibraryCalls },
];

/** These need the signatures of its callees, and its own. */
export const FINAL_PASSES: readonly Pass[] = [
  { name: 'calls and returns', run: bindCalls },
  { name: 'more stack slots', run: promoteMore },
  { name: 'widths', run: narrow },
  { name: 'parameters', run: nameParameters },
];
