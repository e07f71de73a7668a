/** The keys of an `effects` entry that describe a function without taking the place of its code. */
import { isScalar } from 'yaml';
import { BingraphError } from '../base/errors.js';
import type { Effect, Format, Transfer } from '../effects/effect.js';
import { parsePrototype } from '../effects/parse-prototype.js';
import { numberedParameters } from '../effects/prototype.js';
import { type Field, flag, list, optional, type Place, record, scalar } from './fields.js';

const ARGUMENT = /^arg(1?\d)$/;

export function argumentIn(written: string): number | undefined {
  const digits = ARGUMENT.exec(written)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

export const argument = scalar('an argument from arg0 to arg19', argumentIn);

const among = <const Word extends string>(words: readonly Word[], written: string) =>
  words.find((word) => word === written);

const prototype = scalar(
  'a C declaration in quotes, such as "int send_all(int fd, const char *text)"',
  (written, place) => {
    try {
      return parsePrototype(written);
    } catch (error) {
      if (error instanceof BingraphError) place.fail(`is not a C declaration that can be read: ${error.message}`);
      throw error;
    }
  },
);

const fullFormat = record({
  argument,
  style: optional(scalar('printf or scanf', (written) => among(['printf', 'scanf'], written))),
  list: optional(argument),
});

const format: Field<Format> = (place) => {
  if (isScalar(place.node)) return { argument: argument(place), style: 'printf' };
  const written = fullFormat(place);
  return { ...written, style: written.style ?? 'printf' };
};

const writtenTransfer = record({
  from: scalar(
    'an argument such as arg1, or formatted',
    (written) => argumentIn(written) ?? among(['formatted'], written),
  ),
  to: scalar(
    'an argument such as arg0, result or formatted',
    (written) => argumentIn(written) ?? among(['result', 'formatted'], written),
  ),
  how: optional(scalar('bytes, text or number', (written) => among(['bytes', 'text', 'number'], written))),
  appends: optional(flag),
  through: optional(flag),
});

const transfer: Field<Transfer> = (place) => {
  const { from, to, how = 'text', appends, through } = writtenTransfer(place);
  return { from, to, how, appends: appends || undefined, through: through || undefined };
};

export const DESCRIPTION = {
  prototype: optional(prototype),
  format: optional(format),
  transfers: optional(list(transfer)),
  input: optional(flag),
  may_return: optional(flag),
};

export function checkDescription(effect: Effect, place: Place): void {
  const { prototype: declared, format: given, transfers = [], reads = [], writes = [], frees } = effect;
  const ends = transfers.flatMap(({ from, to }) => [from, to]);
  if (ends.includes('formatted') && !given) place.fail('transfers formatted arguments, but has no format; add format');
  if (!declared) return;
  const parameters = numberedParameters(declared);
  const pointers = [given?.argument, given?.list, frees, ...[...reads, ...writes].map(({ pointer }) => pointer)];
  for (const index of [...pointers, ...ends]) {
    if (typeof index === 'number' && index >= parameters.length && !declared.variadic)
      place.fail(
        `uses arg${index}, but its prototype has ${parameters.length} integers and pointers; they count from arg0`,
      );
  }
  const formatted = given && parameters[given.argument];
  if (formatted && formatted.type.kind !== 'pointer')
    place.fail(
      `has arg${given.argument} as its format, but "${formatted.name}" is no pointer; arguments count from arg0`,
    );
}
