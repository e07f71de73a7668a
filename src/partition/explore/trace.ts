import type { Rva } from '../../base/address.js';
import { type Mode, type Shape, THUMB } from '../../isa/isa.js';
import { BOUNDARY, COVERED, type CodeMap, CUT, DATA, ENTRY, INSTRUCTION, LEADER } from '../code/code-map.js';
import { hasPrologue } from '../code/prologue.js';
import { Block, compact, type Routine } from '../code/routine.js';

const NO_BYTES = new Uint8Array(0);

/**
 * Decodes a block up to its transfer of control, the next known start or an instruction in `lasts`, and adds the
 * addresses in it to `referenced`.
 */
export function trace(
  code: CodeMap,
  routine: Routine,
  block: Block,
  referenced: Set<Rva>,
  lasts: ReadonlyMap<Rva, unknown>,
): void {
  const { view } = code;
  const { decoder } = view;
  const { flags, low } = code;
  const segment = view.image.memory.segmentAt(block.start);
  const [bytes, base] = segment?.executable ? [segment.bytes, compact(segment.address)] : [NO_BYTES, 0];
  let { start: address, start: last, mode } = block;
  for (;;) {
    const shape = bytes === NO_BYTES ? null : decoder.decode(bytes, address - base, address, mode);
    if (!shape) {
      block.exit = 'invalid';
      routine.undecodable = [...routine.undecodable, address];
      break;
    }
    flags[address - low]! |= INSTRUCTION;
    last = address;
    address += shape.size;
    for (let at = last - low; at < address - low; at++) flags[at]! |= COVERED;
    mode = decoder.nextMode;
    if (shape.fields.length > 0 && shape.targetField < 0) noteAddresses(code, routine, shape, referenced);
    if (shape.flow !== 'next' && endsBlock(code, shape, block, address, mode)) break;
    if (lasts.size > 0 && lasts.has(last)) break;
    const next = flags[address - low]!;
    if (next & (ENTRY | BOUNDARY | DATA | CUT) || (next & LEADER && routine.blocks.has(address))) break;
  }
  block.last = compact(last);
  block.end = compact(address);
  block.endMode = mode;
  if (address - block.start > routine.longest) routine.longest = address - block.start;
}

function noteAddresses(code: CodeMap, routine: Routine, { fields }: Shape, referenced: Set<Rva>): void {
  const { view } = code;
  for (let i = 0; i < fields.length; i++) {
    const { role, bits } = fields[i]!;
    if (role !== 'address' && (bits < 32 || view.image.relocatable)) continue;
    const value = view.decoder.values[i]!;
    if (role !== 'address' && !view.couldBePointer(value)) continue;
    const address = (role === 'address' ? value : value - view.origin) >>> 0;
    referenced.add(address);
    routine.handlesCodePointers ||=
      view.importAt(address) !== undefined || code.isCode(view.pointerAt(address) ?? address);
  }
}

function endsBlock(code: CodeMap, shape: Shape, block: Block, next: Rva, mode: Mode): boolean {
  const { view } = code;
  if (shape.targetField >= 0) {
    const target = compact(view.decoder.values[shape.targetField]!);
    if (shape.flow === 'call' && target === next && !startsFunction(code, next, mode)) return false;
    block.target = target;
    block.targetMode = (mode & THUMB) ^ (shape.switchesMode ? THUMB : 0);
  }
  block.exit = shape.flow;
  block.conditional = shape.conditional;
  return true;
}

/** A call of the next instruction mostly reads the program counter, or is one that a linker left unresolved. */
function startsFunction(code: CodeMap, address: Rva, mode: Mode): boolean {
  return code.has(address, ENTRY | BOUNDARY) || hasPrologue(code.view, address, mode);
}

/**
 * Makes `address` the start of a block, if it is an instruction inside one of the routine's blocks.
 * The old object stays the tail, because whatever waits on a block waits on its end.
 */
export function splitAt(code: CodeMap, routine: Routine, address: Rva): Block | undefined {
  if (!code.has(address, INSTRUCTION)) return undefined;
  for (let start = address - 1; start > address - routine.longest; start--) {
    const tail = code.has(start, LEADER) ? routine.blocks.get(start) : undefined;
    if (tail && tail.end > address && split(code, routine, tail, address)) return tail;
  }
  return undefined;
}

function split(code: CodeMap, routine: Routine, tail: Block, address: Rva): boolean {
  const head = new Block(tail.start, tail.mode);
  head.endMode = tail.mode;
  while (head.end < address) {
    head.last = head.end;
    head.end += code.view.decode(head.last, head.endMode)!.size;
    head.endMode = code.view.decoder.nextMode;
  }
  if (head.end !== address) return false;
  head.continues = true;
  tail.start = head.end;
  tail.mode = head.endMode;
  routine.blocks.set(head.start, head).set(tail.start, tail);
  code.set(address, LEADER);
  return true;
}
