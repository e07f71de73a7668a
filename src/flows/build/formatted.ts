import { readString } from '../../base/read-string.js';
import { formatArguments } from '../../effects/format.js';
import type { CType } from '../../effects/prototype.js';
import type { Globals } from '../memory/globals.js';
import type { LibraryCall } from '../memory/library-call.js';

/** The types of the arguments that a call's format consumes, by position. They are undefined if it is no constant. */
export function formattedTypes(known: LibraryCall, globals: Globals): Map<number, CType | undefined> {
  const { format, prototype } = known.effect;
  if (!format || format.list !== undefined) return new Map();
  const first = prototype ? known.types.length : format.argument + 1;
  const positions = [...known.arguments.keys()].slice(first);
  const given = known.arguments[format.argument];
  const bytes = given?.op === 'address' ? globals.constantAt(given.number) : undefined;
  const found = bytes && readString(bytes);
  const isFitting = found && (found.encoding === 'utf-16' || found.encoding === 'utf-32') === (format.wide === true);
  const types = isFitting ? formatArguments(found.text, format.style) : undefined;
  // Where floating point is passed as integers are, only the form knows which argument is which.
  const plain = types?.some(({ kind }) => kind === 'float') ? undefined : types;
  return new Map(positions.map((position, index) => [position, plain?.[index]]));
}
