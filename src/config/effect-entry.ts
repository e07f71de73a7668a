/** An entry of the `effects` section. It reads as an `Effect`, so that is what a run stores. */
import { isScalar } from 'yaml';
import type { Action, Effect, Result, Size, Span, Subject } from '../effects/effect.js';
import { argument, argumentIn, checkDescription, DESCRIPTION } from './effect-description.js';
import { byteCount, type Field, flag, list, nameOrAddress, optional, type Place, record, scalar } from './fields.js';

const INTEGER = /^(-?\d+|0x[\da-f]+)$/i;
const ACTION_KEYS = ['creates_thread', 'joins', 'locks', 'unlocks', 'waits', 'notifies'] as const;

function integerIn(written: string): number | undefined {
  return INTEGER.test(written) && Number.isSafeInteger(Number(written)) ? Number(written) : undefined;
}

/** A number, `arg` with a slip in it, or a truth value was hardly meant as a name. */
function subjectIn(written: string): Subject | undefined {
  return argumentIn(written) ?? (/^(arg\s*\d|-?\d|(true|false|yes|no|)$)/i.test(written) ? undefined : written);
}

const integer = scalar('a whole number', integerIn);

const subject = scalar('an argument such as arg0, or a name such as interrupts', subjectIn);

const awaited = scalar('true, an argument such as arg0, or the name of an event', (written) =>
  /^(true|yes)$/i.test(written) ? true : subjectIn(written),
);

const size = scalar(
  'a number of bytes, an argument, or a product such as arg1 * arg2',
  (written, place): Size | undefined => {
    if (/^\d/.test(written)) return byteCount(place);
    const factors = written.split('*').map((factor) => argumentIn(factor.trim()));
    return factors.every((factor) => factor !== undefined) ? { arguments: factors } : undefined;
  },
);

const sizedSpan = record({ pointer: argument, size: optional(size) });

const span: Field<Span> = (place) => (isScalar(place.node) ? { pointer: argument(place) } : sizedSpan(place));

const spans: Field<readonly Span[]> = (place) => (isScalar(place.node) ? [span(place)] : list(span)(place));

const NAMED_RESULTS = new Map<string, Result>([
  ['heap', { kind: 'heap', mayFail: true }],
  ['thread-local', { kind: 'thread-local' }],
  ['opaque', { kind: 'opaque' }],
]);

const result = scalar(
  'a number, an argument such as arg0, heap, thread-local or opaque',
  (written): Result | undefined => {
    const [value, index] = [integerIn(written), argumentIn(written)];
    if (value !== undefined) return { kind: 'constant', value };
    return index === undefined ? NAMED_RESULTS.get(written) : { kind: 'argument', argument: index };
  },
);

const writtenEntry = record({
  function: nameOrAddress,
  ...DESCRIPTION,
  reads: optional(spans),
  writes: optional(spans),
  frees: optional(argument),
  result: optional(result),
  creates_thread: optional(record({ entry: argument, argument: optional(argument), handle: optional(argument) })),
  joins: optional(argument),
  locks: optional(subject),
  shared: optional(flag),
  attempt: optional(record({ success: integer, failure: integer })),
  unlocks: optional(subject),
  waits: optional(awaited),
  notifies: optional(subject),
});

type WrittenEntry = ReturnType<typeof writtenEntry>;

export function effectEntry(place: Place): { readonly function: string; readonly effect: Effect } {
  const entry = writtenEntry(place);
  check(entry, place);
  const { reads, writes, frees, result: returns, prototype, format, transfers, input, may_return: mayReturn } = entry;
  const behaviour = { reads, writes, frees, returns, action: actionOf(entry) };
  const description = { prototype, format, transfers, input, mayReturn };
  const says = (part: object) => Object.values(part).some((value) => value !== undefined);
  const partial = (says(description) && !says(behaviour)) || undefined;
  const effect = { ...behaviour, ...description, partial };
  checkDescription(effect, place);
  return { function: entry.function, effect };
}

function check(entry: WrittenEntry, place: Place): void {
  const { locks, shared, attempt } = entry;
  const actions = ACTION_KEYS.filter((key) => entry[key] !== undefined);
  if (actions.length > 1) place.fail(`has both ${actions[0]} and ${actions[1]}; keep one, or describe what it calls`);
  if (locks === undefined && (shared !== undefined || attempt))
    place.fail(`has ${attempt ? 'attempt' : 'shared'}, which says how it locks; add locks`);
  if (attempt && entry.result) place.fail('has both attempt and result; leave out result');
  if (attempt && attempt.success === attempt.failure) place.fail('has one result for success and failure; give two');
}

function actionOf(entry: WrittenEntry): Action | undefined {
  const { creates_thread, joins, locks, shared, attempt, unlocks, waits, notifies } = entry;
  if (creates_thread) return { kind: 'create', ...creates_thread };
  if (joins !== undefined) return { kind: 'join', handle: joins };
  if (locks !== undefined)
    return { kind: 'lock', lock: locks, shared, attempt: attempt && [attempt.success, attempt.failure] };
  if (unlocks !== undefined) return { kind: 'unlock', lock: unlocks };
  if (waits !== undefined) return { kind: 'wait', boundary: 'wait', event: waits === true ? undefined : waits };
  return notifies === undefined ? undefined : { kind: 'notify', event: notifies };
}
