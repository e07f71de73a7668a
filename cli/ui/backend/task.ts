import type { Database } from '../../../src/index.js';

/**
 * Each lane is a process, which does one job at a time. The words say what a slow one is doing.
 * A key that needs an answer from a quick lane waits for it, so typing ahead is safe.
 */
export const LANES = {
  list: null,
  code: null,
  values: 'Recovering arguments',
  query: 'Running the query',
  diff: 'Comparing',
  threads: 'Analysing the threads',
  analysis: 'Analysing',
} as const;

export type LaneName = keyof typeof LANES;

/** Work for a child process. Its arguments and result are plain data; the first argument is its subject. */
export interface Task<Args extends unknown[] = never, Result = unknown> {
  readonly name: string;
  readonly lane: LaneName;
  /** A task that `writes` puts every answer out of date, but for the `lasting` ones. */
  readonly trait?: 'writes' | 'lasting' | undefined;
  run(database: Database, ...args: Args): Result | Promise<Result>;
}

export function task<Args extends unknown[], Result>(
  name: string,
  lane: LaneName,
  run: (database: Database, ...args: Args) => Result | Promise<Result>,
  trait?: Task['trait'],
): Task<Args, Result> {
  return { name, lane, run, trait };
}

export interface Job {
  readonly task: Task;
  readonly args: readonly unknown[];
}

export interface Failure {
  readonly message: string;
  /** Where in a query's text, and the message without its excerpt. */
  readonly fault?: { readonly start: number; readonly end: number; readonly summary: string };
}

/** With neither `value` nor `failure`, it is on its way. */
export interface Answer<Result = unknown> {
  readonly value?: Result;
  readonly failure?: Failure;
  /** The value, or until it comes the task's last one. Drawing this spares a flicker; never act on it. */
  readonly shown?: Result | undefined;
}

/** Looks an answer up, and never waits. What is missing is fetched, and the screen is drawn again. */
export type Read = <Args extends unknown[], Result>(task: Task<Args, Result>, ...args: Args) => Answer<Result>;

export interface Request {
  readonly task: string;
  readonly args: readonly unknown[];
}

export type Reply = { readonly answer: Answer } | { readonly progress: string } | { readonly warning: string };

export function keyOf(value: unknown): string {
  return JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? `${part}n` : part));
}
