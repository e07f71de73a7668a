import type { Effect, Span } from '../../effects/effect.js';
import { type CType, numberedParameters } from '../../effects/prototype.js';
import type { Call } from '../../ir/form.js';
import { isConstant, type Value } from '../../ir/value.js';
import { argumentsOf, countIn } from './values.js';

/** A `wchar_t` is no wider anywhere. */
const WIDE_UNIT = 4;

export const isTextType = (type: CType | undefined): boolean =>
  type?.kind === 'pointer' && type.to.kind === 'integer' && (type.to.name === 'char' || type.to.bits === 'wchar');

/** A call of a function that the table knows. Arguments are named by position. */
export class LibraryCall {
  readonly arguments: readonly Value[];
  readonly types: readonly CType[];

  constructor(
    readonly call: Call,
    readonly effect: Effect,
  ) {
    this.arguments = argumentsOf(call);
    this.types = effect.prototype ? numberedParameters(effect.prototype).map(({ type }) => type) : [];
  }

  readAt(position: number): Span | undefined {
    return this.effect.reads?.find(({ pointer }) => pointer === position);
  }

  writeAt(position: number): Span | undefined {
    return this.effect.writes?.find(({ pointer }) => pointer === position);
  }

  writesThrough(position: number): boolean {
    const { format, transfers, prototype } = this.effect;
    const firstUnnamed = prototype ? this.types.length : (format?.argument ?? 0) + 1;
    const isScanned =
      format?.style === 'scanf' && (format.list === undefined ? position >= firstUnnamed : position === format.list);
    return isScanned || this.writeAt(position) !== undefined || (transfers ?? []).some(({ to }) => to === position);
  }

  isPointer(position: number): boolean {
    const type = this.types[position];
    return type ? type.kind === 'pointer' : (this.readAt(position) ?? this.writeAt(position)) !== undefined;
  }

  isText({ pointer, size }: Span): boolean {
    return this.types[pointer] ? isTextType(this.types[pointer]) : size === undefined;
  }

  /** An unnamed argument that goes on with the texts before it, as those of `execl` do. */
  listsText(position: number): boolean {
    const { types, effect } = this;
    return position >= types.length && !effect.format && types.length > 1 && types.slice(-2).every(isTextType);
  }

  /** The most bytes of a span, if constants say so. */
  sizeOf({ size, limit, wide }: Span): number | undefined {
    if (typeof size === 'number') return size;
    const factors = size?.arguments ?? (limit === undefined ? undefined : [limit]);
    const unit = size ? (size.unit ?? 1) : wide ? 'wchar' : 1;
    const counts = factors?.map((position) => countIn(this.arguments[position]) ?? Number.NaN);
    return counts?.reduce((a, b) => a * b, unit === 'wchar' ? WIDE_UNIT : unit) || undefined;
  }

  /** It puts new text in the place of what was there. */
  replacesText(position: number): boolean {
    const transfers = this.effect.transfers?.filter(({ to }) => to === position) ?? [];
    return (
      transfers.length > 0 && transfers.every(({ how, appends, through }) => how === 'text' && !appends && !through)
    );
  }

  /** The position of the argument that the result points into. */
  get returnedPosition(): number | undefined {
    return this.effect.returns?.kind === 'argument' ? this.effect.returns.argument : undefined;
  }

  /** The position of the pointer to a pointer whose text the result points into, as that of `strsep` does. */
  get returnedSlot(): number | undefined {
    const { returns, transfers, prototype } = this.effect;
    const from =
      returns || !isTextType(prototype?.result) ? undefined : transfers?.find(({ to }) => to === 'result')?.from;
    const type = typeof from === 'number' && from < this.arguments.length ? this.types[from] : undefined;
    return type?.kind === 'pointer' && isTextType(type.to) ? (from as number) : undefined;
  }

  /** The calls whose argument the result points into. Given null, `strtok` goes on with the text of an earlier call. */
  returnsInto(calls: Iterable<LibraryCall>): LibraryCall[] {
    const position = this.returnedPosition;
    if (position === undefined || !this.arguments[position]) return [];
    const isGiven = ({ arguments: values }: LibraryCall) => values[position] && !isConstant(values[position], 0);
    return isGiven(this) ? [this] : [...calls].filter((other) => other.effect === this.effect && isGiven(other));
  }
}

/** By their statements. */
export function libraryCallsOf(calls: readonly Call[]): Map<Value, LibraryCall> {
  return new Map(calls.flatMap((call) => (call.effect ? [[call.statement, new LibraryCall(call, call.effect)]] : [])));
}
