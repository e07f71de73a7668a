import type { Verdict } from '../result.js';

export interface Judgement {
  readonly verdict: Verdict;
  readonly reason: string;
}

export const SEVERITY: Readonly<Record<Verdict, number>> = { race: 0, possible: 1, protected: 2 };

/** The less alarming of two judgements; the first if they are equal. */
export function milder(a: Judgement, b: Judgement | undefined): Judgement {
  return b && SEVERITY[b.verdict] > SEVERITY[a.verdict] ? b : a;
}
