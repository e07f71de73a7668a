import type { Span, Transfer } from '../../effects/effect.js';
import type { CType } from '../../effects/prototype.js';
import { isTextType, type LibraryCall } from '../memory/library-call.js';
import { stepsOf } from '../paths/offsets.js';
import { BEHIND, bytesAt, textOf } from '../paths/range.js';
import { COPY, copyOut, FLAT, fromBase, inverse, NUMBER, pop, push, type Steps, window } from '../paths/step.js';
import type { Builder } from './builder.js';
import { formattedTypes } from './formatted.js';

const AS_TEXT: Steps = [window(textOf()), FLAT];
const FROM_TEXT: Steps = [pop(textOf()), NUMBER];
const FROM_BYTES: Steps = [pop(BEHIND), NUMBER];

/** A node that data leaves or enters a library function by, with the steps from or to a plain number. */
type End = readonly [node: number, steps: Steps];

/** What the result of a library function is taken for. */
export function resultSteps({ effect }: LibraryCall): Steps {
  const type = effect.prototype?.result;
  if (type && type.kind !== 'pointer') return [NUMBER];
  return isTextType(type) && effect.returns?.kind !== 'argument' ? AS_TEXT : [];
}

/** The edges of a call that the table of library functions describes. */
export class LibraryEdges {
  private readonly formatted: ReadonlyMap<number, CType | undefined>;

  constructor(
    private readonly builder: Builder,
    private readonly known: LibraryCall,
  ) {
    this.formatted = formattedTypes(known, builder.globals);
  }

  connect(): void {
    const { builder, known } = this;
    const { memory } = builder;
    const { call, effect } = known;
    for (const [position, value] of known.arguments.entries()) {
      const node = this.argument(position);
      const read = this.readSteps(position);
      builder.depart(value, call.statement, node, read);
      if (read.at(-1)?.kind === 'copy') builder.link(value, node, [NUMBER]);
      const steps = this.writeSteps(position);
      if (steps) memory.writeBack(value, call.statement, this.written(position), steps);
    }
    for (const transfer of this.transfers) this.connectTransfer(transfer);
    this.connectReturned();
    const isDescribed = effect.transfers || effect.input || effect.action;
    if (!isDescribed && (effect.partial || (!effect.prototype && !effect.returns && !effect.copies))) this.noteLosses();
  }

  private get transfers(): readonly Transfer[] {
    const { transfers, copies, reads: [read] = [], writes: [write] = [] } = this.known.effect;
    if (transfers || !copies || !read || !write) return transfers ?? [];
    return [{ from: read.pointer, to: write.pointer, how: write.size === undefined ? 'text' : 'bytes' }];
  }

  private argument(position: number): number {
    return this.builder.graph.numbering.argument(this.known.call, position);
  }

  private written(position: number): number {
    return this.builder.graph.numbering.written(this.known.call, position);
  }

  private typeAt(position: number): CType | undefined {
    return this.known.types[position] ?? this.formatted.get(position);
  }

  private get scans(): boolean {
    return this.known.effect.format?.style === 'scanf';
  }

  private readSteps(position: number): Steps {
    const { known } = this;
    const span = known.readAt(position);
    const type = this.typeAt(position);
    if (!span) {
      const isPrinted = !this.scans && this.formatted.has(position);
      return ((isPrinted || known.returnedPosition === position) && isTextType(type)) || known.listsText(position)
        ? AS_TEXT
        : [];
    }
    if (known.isText(span) && span.size === undefined) return [window(textOf(known.sizeOf(span))), FLAT];
    if (this.isSized(span)) return copyOut(known.sizeOf(span));
    return type?.kind === 'pointer' && isTextType(type.to) ? [pop(BEHIND), ...AS_TEXT, push(BEHIND)] : [];
  }

  /** The size of a structure differs between platforms, so the table has only a least one. */
  private isSized({ pointer, size }: Span): boolean {
    const type = this.typeAt(pointer);
    return typeof size === 'object' && !(type?.kind === 'pointer' && ['opaque', 'pointer'].includes(type.to.kind));
  }

  /** Undefined if nothing is written there. */
  private writeSteps(position: number): Steps | undefined {
    const { known, builder } = this;
    const span = this.formatted.has(position) ? undefined : known.writeAt(position);
    const type = this.typeAt(position);
    const arriving = this.transfers.filter(({ to }) => to === position);
    if (!known.writesThrough(position)) return undefined;
    const slot = bytesAt(0, builder.globals.pointerSize);
    const leadsToText = arriving.some(({ how, through }) => through && how === 'text');
    if (leadsToText) return [pop(slot), ...AS_TEXT, push(slot)];
    if (arriving.some(({ through }) => through)) return [COPY, window(slot)];
    const flat = arriving.some(({ how }) => how === 'bytes') ? [] : [FLAT];
    if (span && this.isSized(span)) return [...flat, ...inverse(copyOut(known.sizeOf(span)))];
    if (span ? known.isText(span) : isTextType(type)) return [FLAT, COPY, window(textOf(span && known.sizeOf(span)))];
    const element = type?.kind === 'pointer' && (!span || span.size !== undefined) ? type.to : undefined;
    if (element?.kind === 'pointer') return [COPY, window(slot)];
    if (element?.kind !== 'integer' && element?.kind !== 'float') return [window(BEHIND)];
    const size = typeof element.bits === 'number' ? element.bits / 8 : builder.globals.pointerSize;
    return [FLAT, COPY, window(bytesAt(0, Math.max(size, (span && known.sizeOf(span)) ?? 0)))];
  }

  private connectTransfer({ from, to, how, through }: Transfer): void {
    const { graph, globals } = this.builder;
    const { call, effect } = this.known;
    if (how === 'bytes' && typeof from === 'number' && to !== 'formatted') {
      const targets = to === 'result' ? call.results.map(({ id }) => id) : [this.written(to)];
      const steps = through ? [push(bytesAt(0, globals.pointerSize))] : [];
      if (this.has(from) && this.has(to)) for (const node of targets) graph.connect(this.argument(from), node, steps);
      return;
    }
    const middle = graph.node(call.site);
    for (const position of this.positionsOf(from))
      for (const [node, steps] of this.sourcesAt(position)) graph.connect(node, middle, steps);
    const slot = push(bytesAt(0, globals.pointerSize));
    const list = [[push(BEHIND)], [push(BEHIND), push(BEHIND)]];
    for (const position of this.positionsOf(to)) {
      const outer = position === effect.format?.list ? list : [through ? [slot] : []];
      for (const steps of outer) graph.connect(middle, this.written(position), [push(textOf()), ...steps]);
    }
    const isPointer = effect.prototype ? effect.prototype.result.kind === 'pointer' : how === 'text';
    if (to === 'result')
      for (const { id } of call.results) graph.connect(middle, id, isPointer ? [push(textOf())] : []);
  }

  private has(end: number | 'result'): boolean {
    return end === 'result' || end < this.known.arguments.length;
  }

  private positionsOf(end: Transfer['to']): number[] {
    const list = this.known.effect.format?.list;
    if (end === 'result') return [];
    if (end === 'formatted' && list === undefined) return [...this.formatted.keys()];
    return [end === 'formatted' ? list! : end].filter((position) => this.has(position));
  }

  private sourcesAt(position: number): End[] {
    const node = this.argument(position);
    const type = this.typeAt(position);
    const ends = (...all: Steps[]) => all.map((steps): End => [node, steps]);
    if (position === this.known.effect.format?.list) {
      // A `va_list` is a pointer to the arguments, or to a structure with such pointers.
      const [outer, inner] = [pop(BEHIND), [[NUMBER], FROM_TEXT]];
      return ends(
        ...inner.flatMap((steps) => [
          [outer, ...steps],
          [outer, outer, ...steps],
        ]),
      );
    }
    if (!type) return ends([NUMBER], FROM_TEXT);
    if (type.kind !== 'pointer' || (this.formatted.has(position) && !isTextType(type))) return ends([NUMBER]);
    if (type.to.kind === 'pointer') return ends([pop(bytesAt(0, this.builder.globals.pointerSize)), ...FROM_TEXT]);
    return ends(FROM_BYTES);
  }

  /** A result that points into an argument has what lay there, and what was written there. */
  private connectReturned(): void {
    const { graph, pointers } = this.builder;
    const { call, effect, returnedPosition: position } = this.known;
    if (position === undefined) return;
    const isMoved = effect.returns?.kind === 'argument' && effect.returns.within && !effect.returns.atStart;
    const steps = isMoved ? fromBase(stepsOf(1)) : [];
    for (const { id } of call.results) {
      if (effect.input && this.known.writeAt(position)) {
        graph.connect(this.written(position), id, [...AS_TEXT, ...steps]);
        continue;
      }
      for (const other of this.known.returnsInto(pointers.libraryCalls.values())) {
        if (!other.replacesText(position)) graph.connect(graph.numbering.argument(other.call, position), id, steps);
        if (this.transfers.some(({ to }) => to === position)) graph.connect(this.written(position), id, steps);
      }
    }
  }

  private noteLosses(): void {
    const { graph } = this.builder;
    const { call, arguments: given } = this.known;
    const name = graph.unit.lifter.source.functionAt(call.callees[0]!)?.name ?? 'the callee';
    const loss = { kind: 'unknown-import', message: `What ${name} does with data is known only in part.` } as const;
    for (const { id } of call.results) graph.losses.set(id, { ...loss, isForward: false });
    for (const position of given.keys()) {
      if (this.typeAt(position) && !this.known.isPointer(position)) continue;
      graph.losses.set(this.argument(position), { ...loss, isForward: true });
      graph.losses.set(this.written(position), { ...loss, isForward: false });
    }
  }
}
