import { formatAddress, type Rva } from '../base/address.js';
import { BingraphError } from '../base/errors.js';
import type { Register } from '../isa/ops.js';
import type { ProgramFunction } from '../partition/program.js';
import type { SearchOptions } from './options.js';
import type { SearchResult } from './result.js';
import { stepOf } from './run/callbacks.js';
import { decodeInstruction, execute, type Instruction } from './run/execute.js';
import { callLibrary, isSummarised } from './run/library.js';
import { startState } from './run/start.js';
import { Path } from './search/path.js';
import { PATH_ENDS, Search } from './search/search.js';
import type { State } from './search/state.js';
import { settingsFrom } from './settings.js';
import { startZ3 } from './solve/z3.js';
import type { Subject } from './subject.js';

const PROGRESS_MILLISECONDS = 100;

/** Executes a function symbolically, until it reaches `target` or has no path or no time left. */
export function explore(
  subject: Subject,
  entry: Rva,
  target: Rva | undefined,
  options: SearchOptions = {},
): SearchResult {
  const settings = settingsFrom(options);
  const start = subject.functions.get(entry)!;
  if (subject.isa.name === 'arm')
    throw new BingraphError('paths can be checked in x86-64, x86 and AArch64 code, and this is 32-bit ARM');
  if (start.kind === 'import')
    throw new BingraphError(`${start.name} is imported; check it in the library that defines it`);
  if (target !== undefined && !subject.isCode(target)) {
    throw new BingraphError(
      `no instruction starts at ${formatAddress(subject.absolute(target))}; \`bingraph show\` lists a function's addresses`,
    );
  }
  startZ3();
  return new Explorer(new Search(subject, start, settings, options), target).run();
}

class Explorer {
  private readonly instructions = new Map<Rva, Instruction | undefined>();
  private readonly summarised = new Map<ProgramFunction, boolean>();
  private readonly seen = new Set<string>();
  private readonly lasting: readonly Register[];
  private isReached = false;
  private lastProgress = performance.now();

  constructor(
    private readonly search: Search,
    private readonly target: Rva | undefined,
  ) {
    this.lasting = search.subject.isa.registers.flatMap(({ role }, register) =>
      role === 'temporary' ? [] : [register],
    );
  }

  run(): SearchResult {
    const { search } = this;
    const { follow } = search.options;
    let state: State | undefined = startState(search, search.entry.address);
    for (; state && !this.isReached && !search.isOutOfTime(); state = search.frontier.pop()) {
      try {
        this.runBlock(new Path(search, state));
        search.enqueue(state);
      } catch (thrown) {
        if (thrown !== PATH_ENDS) throw thrown;
      }
      this.showProgress();
    }
    const isExhaustive = search.limits.size === 0 && search.approximations.size === 0 && !follow;
    const missed = isExhaustive ? 'unreachable' : 'unknown';
    return {
      verdict: this.target === undefined ? null : this.isReached ? 'reachable' : missed,
      findings: [...search.findings.values()].sort((a, b) => Number(a.address - b.address)),
      limits: [...search.limits],
      approximations: [...search.approximations.values()],
      followed: follow ? { taken: search.followed, steps: follow.length } : null,
      statistics: search.statistics(),
    };
  }

  private runBlock(path: Path): void {
    const { state, subject } = path;
    do this.step(path);
    while (!subject.startsBlock(state.next) && !subject.functions.has(state.next) && !this.search.isOutOfTime());
  }

  private step(path: Path): void {
    const { search } = this;
    const { state, subject } = path;
    const { next: address, resumeAt } = state;
    const callee = this.summaryAt(path);
    const instruction = callee ? undefined : this.instructionAt(path);
    const mnemonic = instruction?.shape.mnemonic ?? null;
    state.resumeAt = undefined;
    if (resumeAt === undefined) {
      if (instruction) state.site = address;
      if (state.steps >= search.settings.maxLength) {
        search.limits.add('length');
        throw PATH_ENDS;
      }
      if (instruction && subject.startsBlock(address)) this.enterBlock(path);
      if (address === this.target) this.reach(path, callee !== undefined);
      state.steps++;
      search.steps++;
      search.options.beforeStep?.(stepOf(path, address, mnemonic));
    }
    if (instruction) {
      if (!instruction.isModelled) search.withoutSemantics.add(address);
      execute(path, instruction, resumeAt ?? 0);
    } else {
      path.begin(0);
      callLibrary(path, callee!);
    }
    search.options.afterStep?.(stepOf(path, address, mnemonic));
  }

  /** The function that the path is about to enter, if it is not stepped into. */
  private summaryAt({ state, subject }: Path): ProgramFunction | undefined {
    const callee = subject.functions.get(state.next);
    if (!callee || callee === this.search.entry) return undefined;
    if (!this.summarised.has(callee)) this.summarised.set(callee, isSummarised(subject, callee));
    return this.summarised.get(callee) ? callee : undefined;
  }

  private instructionAt(path: Path): Instruction {
    const { next } = path.state;
    if (!this.instructions.has(next)) this.instructions.set(next, decodeInstruction(this.search, next));
    const instruction = this.instructions.get(next);
    if (instruction) return instruction;
    path.approximate('undecodable');
    throw PATH_ENDS;
  }

  private enterBlock(path: Path): void {
    const { state } = path;
    // A path that is followed may go round a loop that changes nothing.
    if (!this.search.options.follow) {
      const hash = state.hash(this.lasting);
      if (this.seen.has(hash)) {
        this.search.duplicateStates++;
        throw PATH_ENDS;
      }
      this.seen.add(hash);
    }
    path.enter(state.next);
  }

  private reach(path: Path, isLibrary: boolean): never {
    const { state, subject, terms } = path;
    if (isLibrary) path.enter(state.next);
    const message = `${subject.functions.has(state.next) ? subject.nameAt(state.next) : 'the instruction'} is reachable`;
    this.search.report(path, 'reach', message, terms.true, { mode: 'must', model: state.model }, state.next);
    this.isReached = true;
    throw PATH_ENDS;
  }

  private showProgress(): void {
    const { options } = this.search;
    if (!options.onProgress || performance.now() - this.lastProgress < PROGRESS_MILLISECONDS) return;
    this.lastProgress = performance.now();
    options.onProgress(this.search.statistics());
  }
}
