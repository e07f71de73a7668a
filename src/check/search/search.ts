import type { Rva } from '../../base/address.js';
import type { ProgramFunction } from '../../partition/program.js';
import type { SearchOptions, SearchSettings } from '../options.js';
import type { Approximation, Finding, Limit, Statistics } from '../result.js';
import type { Model } from '../solve/model.js';
import { Solver } from '../solve/solver.js';
import type { Term } from '../solve/term.js';
import { Terms } from '../solve/terms.js';
import type { Subject } from '../subject.js';
import { Frontier } from './frontier.js';
import type { State, Trail } from './state.js';
import { stepsOf, witnessOf } from './witness.js';

/** Thrown to leave a path that cannot go on. */
export const PATH_ENDS = Symbol('the path ends');

/** Whether a condition holds on a path, with an input for which it does. */
export type Likelihood = { readonly mode: 'may' | 'must'; readonly model: Model } | undefined;

/** What all the paths from one entry share: the work left, the limits, and what has been found. */
export class Search {
  readonly terms = new Terms();
  readonly solver: Solver;
  readonly frontier = new Frontier<State>();
  readonly limits = new Set<Limit>();
  readonly approximations = new Map<Approximation['kind'], Approximation>();
  readonly findings = new Map<string, Finding>();
  readonly withoutSemantics = new Set<Rva>();
  steps = 0;
  duplicateStates = 0;
  /** The most steps of the path to follow that any state has taken. */
  followed = 0;
  private paths = 1;
  private readonly visits = new Map<Rva, number>();
  private readonly started = performance.now();
  private readonly deadline: number;

  constructor(
    readonly subject: Subject,
    readonly entry: ProgramFunction,
    readonly settings: SearchSettings,
    readonly options: SearchOptions,
  ) {
    this.deadline = this.started + settings.timeout * 1000;
    this.solver = new Solver(settings.solverTimeout * 1000, this.deadline);
  }

  isOutOfTime(): boolean {
    if (performance.now() >= this.deadline) this.limits.add('time');
    return this.limits.has('time');
  }

  /** Counts one more path, if the limit allows it. */
  admitPath(): boolean {
    if (this.paths >= this.settings.maxPaths) this.limits.add('paths');
    else this.paths++;
    return !this.limits.has('paths');
  }

  enqueue(state: State): void {
    const { order, maxLength } = this.settings;
    // A fork has yet to take its branch, so where it leads counts as new.
    const visits = state.resumeAt === undefined ? (this.visits.get(state.next) ?? 0) : 0;
    const ranks = { shortest: state.steps, longest: -state.steps, coverage: visits + state.steps / (maxLength + 1) };
    this.frontier.push(state, ranks[order]);
  }

  /** Ends the path if it strays from the one to follow. */
  arrive({ address, fails, length }: Trail): void {
    const { follow } = this.options;
    if (follow) {
      const wanted = follow[length - 1];
      if (wanted?.address !== this.subject.absolute(address) || (wanted.fails ?? false) !== fails) throw PATH_ENDS;
      this.followed = Math.max(this.followed, length);
    }
    this.visits.set(address, (this.visits.get(address) ?? 0) + 1);
  }

  approximate(kind: Approximation['kind'], site: Rva): void {
    if (!this.approximations.has(kind)) this.approximations.set(kind, { kind, ...this.subject.placeAt(site) });
  }

  /** Keeps the first finding of a check at an instruction, unless a later one is more certain. */
  report(
    { state }: { readonly state: State },
    check: string,
    message: string,
    condition: Term,
    { mode, model }: NonNullable<Likelihood>,
    site = state.site,
  ): void {
    const key = `${site} ${check}`;
    const known = this.findings.get(key);
    if (known && (known.mode === 'must' || mode === 'may')) return;
    const { subject } = this;
    const witness = witnessOf(subject, state, condition, model);
    this.findings.set(key, { check, mode, message, ...subject.placeAt(site), witness, path: stepsOf(subject, state) });
  }

  statistics(): Statistics {
    const { subject, entry, visits, solver } = this;
    return {
      paths: this.paths,
      steps: this.steps,
      blocksReached: [...visits.keys()].filter((address) => subject.startsBlock(address)).length,
      functionBlocksReached: entry.blocks.filter((block) => visits.has(subject.program.blocks.address[block]!)).length,
      functionBlocks: entry.blocks.length,
      duplicateStates: this.duplicateStates,
      solverCalls: solver.calls,
      solverTimeouts: solver.timeouts,
      withoutSemantics: this.withoutSemantics.size,
      seconds: (performance.now() - this.started) / 1000,
    };
  }
}
