import type { Rva } from '../../base/address.js';
import { helperNamed } from '../../dataflow/stand-ins/helpers.js';
import { THUMB } from '../../isa/isa.js';
import type { ImageSymbol } from '../../load/image.js';
import { ENTRY, FUNCTION_ALIGNMENT } from '../code/code-map.js';
import type { Detector } from '../detectors.js';
import type { Explorer } from '../explore/explorer.js';
import { neverReturns } from '../explore/no-return.js';
import { settle } from '../explore/settle.js';
import { seedDelayLoaders } from './delay-loads.js';

const COLD_PART = /\.cold(\.\d+)?$/;

/** Starts a routine wherever the file says that one is. */
export function seedEntries(explorer: Explorer, detectors: ReadonlySet<Detector>): void {
  const { code } = explorer;
  const { image } = code.view;
  const coldParts = new Set<Rva>();
  const postponed: { start: Rva; follows: Rva }[] = [];
  for (const { kind, name, address, size } of image.symbols) {
    if (kind === 'data' && size > 0) explorer.markData(address, address + size);
    else if (COLD_PART.test(name)) coldParts.add(address);
  }
  for (const { address, size } of image.dataInCode ?? []) explorer.markData(address, address + size);
  for (const { address, thumb, reason } of image.entries) explorer.add(address, thumb ? THUMB : 0, reason);
  for (const symbol of image.symbols) {
    if (!coldParts.has(symbol.address) && (symbol.exported || detectors.has('symbol'))) seedSymbol(explorer, symbol);
  }
  seedDelayLoaders(explorer);
  for (const { address } of code.patchableEntries) explorer.add(address, 0, 'table');
  // No edge leads to these imports, since the calls of them stand for something else.
  for (const { name, slots } of image.imports) {
    if (helperNamed(name, code.view.isa)) explorer.add(slots[0]!.address, 0, 'import');
  }
  for (const resolver of image.resolvedSlots.values()) {
    const { address, mode } = code.codeAt(resolver);
    explorer.add(address, mode, 'pointer');
  }
  // Unwind data does not say which ARM instruction set it describes, but Windows uses only Thumb.
  if (image.arch === 'arm' && image.platform !== 'windows') return;
  for (const { start, end, fragment, parent, follows } of code.ranges) {
    if (code.has(start, ENTRY) && image.listsAllFunctions) continue;
    if (fragment || parent !== undefined || coldParts.has(start)) continue;
    // Traced alone, a cold part runs through much of its parent, so the parent gets the first go at it.
    // MinGW puts cold parts last. One that begins with a landing pad has a no-op before it, which nothing leads to.
    const hidesLandingPad = code.paddingAt(start, 0) === 1 && code.paddingAt(start + 1, 0) === 0;
    if (follows !== undefined && (follows > start || hidesLandingPad) && !code.has(start, ENTRY)) {
      postponed.push({ start, follows });
      continue;
    }
    // Hand-written code may open its unwind record before the padding that aligns it.
    const aligned =
      start % FUNCTION_ALIGNMENT === 0 || code.has(start, ENTRY) ? start : code.skipPadding(start, 0, ENTRY);
    explorer.add(
      aligned % FUNCTION_ALIGNMENT === 0 && aligned > start + 1 && aligned < end ? aligned : start,
      image.arch === 'arm' ? THUMB : 0,
      'unwind',
    );
  }
  settle(explorer);
  for (const { start, follows } of postponed) {
    const isTaken = explorer.referenced.has(start) || code.pointedAt.isCertain(start) || code.has(start, ENTRY);
    const parent = explorer.routines.get(follows);
    const isCold = parent && (parent.blocks.has(start) || parent.blocks.has(start + 1));
    if (isTaken || !isCold) explorer.add(start, 0, 'unwind');
  }
}

function seedSymbol(explorer: Explorer, { name, kind, address, exported, thumb }: ImageSymbol): void {
  const { code } = explorer;
  if (kind === 'data' || (kind === 'label' && !(exported && code.isCode(address)))) return;
  if (kind === 'label' && (code.rangeAt(address)?.start ?? address) !== address) return;
  const routine = explorer.add(address, thumb ? THUMB : 0, exported ? 'export' : 'symbol');
  // These leave by an indirect jump, which would be taken for a tail call, or by raising an exception.
  if (routine && /longjmp|^_Unwind_(SjLj_)?Resume$|^_CxxThrowException$/.test(name) && neverReturns(name))
    routine.returnIsFixed = true;
}
