import { BingraphError } from '../base/errors.js';
import { argumentWord } from '../effects/argument-word.js';
import type { Effect } from '../effects/effect.js';
import { Library } from '../effects/library.js';
import type { ConcurrencyOptions, Named, UnitInput } from './input.js';
import type { Interpreter } from './interpret/interpreter.js';
import { planCalls } from './plan.js';
import type { Procedure } from './procedure.js';
import type { Thread } from './threads.js';
import { Unit } from './unit.js';

/** Indexes the binaries, binds their imports, and gives library functions their effects. */
export function prepareUnits(inputs: readonly UnitInput[], options: ConcurrencyOptions): Unit[] {
  const units = inputs.map((input, index) => new Unit(index, input));
  const procedures = units.flatMap((unit) => unit.procedures);
  // One configuration may describe a whole operating system, of which a program uses a part. Its addresses are the program's.
  const { effects = [] } = options;
  const byName = effects.filter((entry) => typeof entry.function === 'string');
  const libraries = inputs.map(({ image }, index) => new Library(index === 0 ? effects : byName, image));
  const effectOf = ({ unit, info }: Procedure) => libraries[unit.index]!.effectOf(info);
  for (const procedure of procedures) {
    const { info, unit } = procedure;
    const link = inputs[unit.index]!.links?.get(info.address);
    const definition = link && units[link.unit]?.procedureAt(link.function);
    const effect = effectOf(procedure);
    procedure.definition = definition;
    procedure.pops = effect?.pops;
    if (!effect || effect.partial) continue;
    // A library of the program's own has defined a function under a name of the C library's.
    const isNamesake = definition && effect.prototype && !effect.action && !effectOf(definition);
    if (isNamesake && unit.view.image.platform !== 'windows' && !libraries[unit.index]!.isReplaced(info)) continue;
    procedure.effect = effect;
    procedure.inputs = inputsOfEffect(effect, procedure);
  }
  planCalls(procedures);
  return units;
}

/** An action may look at any argument. */
function inputsOfEffect(effect: Effect, { unit: { view } }: Procedure): number {
  const { reads = [], writes = [], returns, frees, action } = effect;
  const others = [
    frees,
    returns?.kind === 'argument' ? returns.argument : undefined,
    returns?.kind === 'heap' ? returns.through : undefined,
  ];
  const indexes = [
    ...[...reads, ...writes].map(({ pointer }) => pointer),
    ...others.filter((index) => index !== undefined),
  ];
  const subjects =
    action && ['lock', 'unlock', 'wait', 'notify'].includes(action.kind)
      ? Object.values(action).filter((value) => typeof value === 'number')
      : undefined;
  return action && !subjects
    ? -1
    : [...indexes, ...(subjects ?? [])].reduce((bits, index) => bits | (1 << argumentWord(effect, index, view)), 0);
}

export function describe(unit: Unit, named: Named): string {
  return typeof named === 'number' ? unit.format(named) : `"${named}"`;
}

/** The threads that no code is seen to start, and what runs before the first of them. */
export function rootThreads(interpreter: Interpreter, units: readonly Unit[], options: ConcurrencyOptions) {
  const program = units[0]!;
  const { entry, kind } = program.view.image;
  const defined = (name: string) => program.proceduresNamed(name).find(({ info }) => info.kind !== 'import');
  const main =
    defined('sc_main') ?? program.procedures.find(({ info }) => info.reasons.includes('main')) ?? defined('main');
  const start = main ?? (entry !== null && kind !== 'library' ? program.procedureAt(entry) : undefined);
  const threads: Thread[] = start ? [interpreter.threads.add('main', start)] : [];
  for (const { function: named, name, multiple, holds } of options.threads ?? []) {
    const [procedure] = program.proceduresNamed(named);
    if (!procedure)
      throw new BingraphError(
        `the configuration starts a thread at ${describe(program, named)}, which is no function; give its name or its address`,
      );
    const locks = holds === undefined ? [] : interpreter.heap.named(holds).refs;
    const startsHolding = locks.map((ref) => ({ ref, shared: false, certain: true, kind: 'lock' as const }));
    threads.push(
      Object.assign(interpreter.threads.add('entry', procedure), {
        name,
        startsAgain: multiple ?? false,
        startsHolding,
      }),
    );
  }
  if (threads.length === 0)
    interpreter.limits.add(
      'The binary has no main function, so nothing was analysed: name its threads in a configuration.',
    );
  const setUp = units
    .toReversed()
    .flatMap(({ procedures }) => procedures.filter(({ info }) => info.reasons.includes('initializer')));
  return { threads, setUp };
}
