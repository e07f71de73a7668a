import { formatAddress, type Rva, unsignedAddress } from '../../base/address.js';
import { quoteText } from '../../base/quote.js';
import { floorIndex } from '../../base/search.js';
import { formatOperands } from '../../isa/format.js';
import type { Shape } from '../../isa/isa.js';
import { FLOW_KINDS } from '../../partition/program.js';
import { type Code, TARGET } from '../index/code.js';
import type { Places } from '../index/places.js';
import type { ListedRun, SharedNames } from './names.js';
import type { DiffLine, ListedFunction } from './result.js';

const BYTES_PER_PIECE = 8;

/** An instruction, and what it points to beyond its operands. */
export interface Spelling {
  readonly line: DiffLine;
  /** The rows of `Code.targets` that are the entries of its jump table. */
  readonly cases: readonly number[];
}

/** One version of a function, spelled without anything that depends on where it was put. */
export class ListedSide {
  readonly code: Code;
  /** By a block's first instruction. Whoever aligns the sides fills it. */
  readonly labels = new Map<number, string>();
  private readonly places: Places;

  constructor(
    private readonly names: SharedNames,
    private readonly run: ListedRun,
    private readonly index: number,
  ) {
    this.code = run.index.code;
    this.places = run.index.places;
  }

  /** By instruction. Strings are cut short, unless `inFull` holds for their instruction. */
  spell(inFull: (at: number) => boolean): Map<number, Spelling> {
    const spellings = new Map<number, Spelling>();
    const { blocks } = this.run.opened.program;
    const instructions = this.instructions();
    for (const block of this.run.index.functions[this.index]!.blocks) {
      this.places.view.forEachInBlock(blocks, block, (shape, site) => {
        const at = instructions.get(site);
        if (at !== undefined) spellings.set(at, this.spellInstruction(shape, at, inFull(at)));
      });
    }
    return spellings;
  }

  describe(): ListedFunction {
    const { run, program } = this.run.opened;
    const { address, name, blocks } = this.run.index.functions[this.index]!;
    const instructions = this.instructions();
    const sites = Uint32Array.from(instructions.keys()).sort();
    // A block of nothing but padding stands for the instruction after it.
    const firstSite = (block: number) => sites[floorIndex(sites, program.blocks.address[block]! - 1) + 1];
    const labelOf = (block: number) => this.labels.get(instructions.get(firstSite(block)!)!);
    const own = new Set(blocks);
    const { source, target, kind } = program.flows;
    const flows: ListedFunction['flows'][number][] = [];
    for (const block of blocks) {
      if (!(firstSite(block)! < program.blocks.address[block]! + program.blocks.size[block]!)) continue;
      for (let row = floorIndex(source, block - 1) + 1; source[row] === block; row++) {
        const [from, to] = [labelOf(block), own.has(target[row]!) && labelOf(target[row]!)];
        if (from && to) flows.push({ from, to, kind: FLOW_KINDS[kind[row]!]! });
      }
    }
    return { address: unsignedAddress(run.base + address), name, run: run.name, flows };
  }

  targetText(row: number, inFull = false): string {
    const { kind, value, size } = this.code.targets;
    if (kind[row] === TARGET.function) return this.names.ofFunction(this.run, value[row]!);
    if (kind[row] === TARGET.label) return this.labels.get(this.code.leader[value[row]!]!)!;
    if (kind[row] === TARGET.distance) return 'distance';
    return kind[row] === TARGET.data ? this.dataText(value[row]!, size[row]!, inFull) : 'nowhere';
  }

  /** The read-only table whose address an instruction takes, if there is one. */
  tableOf(at: number): { address: Rva; size: number } | undefined {
    const { kind, value, size } = this.code.targets;
    const row = this.targetRows(at).find(
      (row) => kind[row] === TARGET.data && size[row] === 0 && this.places.holdsConstant(value[row]!),
    );
    if (row === undefined) return undefined;
    const { spans } = this.run.index;
    const { own, whole } = spans.at(value[row]!);
    return { address: value[row]!, size: spans.usedSize(value[row]!, own, whole) };
  }

  /** A few bytes each, after their offset. A pointer is spelled by what it points to. */
  pieces(address: Rva, size: number): string[] {
    return Array.from({ length: Math.ceil(size / BYTES_PER_PIECE) }, (_, piece) => {
      const offset = piece * BYTES_PER_PIECE;
      const words: string[] = [];
      for (let at = address + offset; at < address + Math.min(size, offset + BYTES_PER_PIECE); ) {
        const pointee = this.pointeeText(at, true);
        words.push(pointee ?? this.hexByte(at));
        at += pointee === undefined ? 1 : (this.places.linkAt(at)?.size ?? this.places.view.isa.pointerSize);
      }
      return `+${formatAddress(offset)}: ${words.join(' ')}`;
    });
  }

  private instructions(): Map<Rva, number> {
    const found = new Map<Rva, number>();
    const { start, address } = this.code;
    for (let at = start[this.index]!; at < start[this.index + 1]!; at++) found.set(address[at]!, at);
    return found;
  }

  private targetRows(at: number): number[] {
    const first = this.code.firstTarget[at]!;
    return Array.from({ length: this.code.firstTarget[at + 1]! - first }, (_, k) => first + k);
  }

  private spellInstruction(shape: Shape, at: number, inFull: boolean): Spelling {
    const { decoder, image } = this.places.view;
    const { kind, value } = this.code.targets;
    const isLabel = (row: number) => kind[row] === TARGET.label || kind[row] === TARGET.nowhere;
    let unspelled = this.targetRows(at);
    let cases: number[] = [];
    const operands = formatOperands(shape, decoder, image.base, (field) => {
      const { role } = shape.fields[field]!;
      if (role === 'page') return 'page';
      if (role !== 'address' && !(this.code.addressWords[at]! & (1 << field))) return undefined;
      const row =
        unspelled.find((row) => kind[row] === TARGET.data && value[row] === decoder.values[field]) ?? unspelled[0];
      if (row === undefined) return undefined;
      const isTable = field !== shape.targetField && isLabel(row) && unspelled.filter(isLabel).length > 1;
      if (isTable) cases = unspelled.filter(isLabel);
      unspelled = unspelled.filter((other) => (isTable ? !isLabel(other) : other !== row));
      return isTable ? 'jump_table' : this.targetText(row, inFull);
    });
    if (cases.length === 0 && unspelled.filter(isLabel).length > 1) {
      cases = unspelled.filter(isLabel);
      unspelled = unspelled.filter((row) => !isLabel(row));
    }
    const notes = new Set(unspelled.map((row) => this.targetText(row, inFull)));
    const line = {
      address: unsignedAddress(this.run.opened.run.base + this.code.address[at]!),
      block: this.labels.get(this.code.leader[at]!)!,
      startsBlock: this.code.leader[at] === at,
      mnemonic: shape.mnemonic,
      operands: notes.size > 0 ? `${operands} ; ${[...notes].join(', ')}`.trimStart() : operands,
    };
    return { line, cases };
  }

  /** A string by its text, a constant by its value, and anything else by its name. */
  private dataText(address: Rva, size: number, inFull: boolean): string {
    const isConstant = this.places.holdsConstant(address);
    if (isConstant && size > 0) return `=${this.valueText(address, size, inFull)}`;
    const text = this.places.textAt(address);
    return text === undefined ? this.names.ofData(this.run, address) : quoted(text, inFull);
  }

  private valueText(address: Rva, size: number, inFull: boolean): string {
    const pointee = size === this.places.view.isa.pointerSize ? this.pointeeText(address, inFull) : undefined;
    if (pointee !== undefined) return pointee;
    const digits = Array.from({ length: size }, (_, byte) => this.hexByte(address + size - 1 - byte));
    return formatAddress(BigInt(`0x${digits.join('')}`));
  }

  private pointeeText(site: Rva, inFull: boolean): string | undefined {
    const pointer = this.places.linkAt(site)?.target;
    if (pointer === undefined) return this.places.importAt(site);
    const callee = this.places.functionAt(pointer);
    if (callee !== undefined) return this.names.ofFunction(this.run, callee);
    const text = this.places.textAt(pointer);
    // An address that has no symbol would read as changed whenever it moved.
    return text === undefined ? (this.places.nameAt(pointer) ?? 'pointer') : quoted(text, inFull);
  }

  private hexByte(address: Rva): string {
    return this.places.byteAt(address).toString(16).padStart(2, '0');
  }
}

function quoted(text: string, inFull: boolean): string {
  return quoteText(text, inFull ? Number.POSITIVE_INFINITY : undefined);
}
