/** Finds the calls that reach a helper through a register, as guarded calls on AArch64 and in loops do. */
import type { Rva } from '../../base/address.js';
import type { Shape } from '../../isa/isa.js';
import type { Register } from '../../isa/ops.js';
import { type Helper, type Helpers, slotRead } from './helpers.js';
import type { RawCode, RawInstruction } from './raw-code.js';

const PAGE_MASK = 0xfff;
/** How many bytes of an x86 load can come before its displacement. */
const LONGEST_OPCODE = 3;
const DISPLACEMENT_SIZE = 4;
/** How many instructions after a load are looked at. */
const MAX_REACH = 2000;

type Load = readonly [instruction: RawInstruction, slot: Rva];

/** By the address of the jump or call. A compiler never lets another value meet a helper's address in one register. */
export function findHeldHelpers(code: RawCode, helpers: Helpers): Map<Rva, Helper> {
  const { image, isa } = code.view;
  const sites = new Map<Rva, Helper>();
  const slots = new Set([...image.pointers.keys(), ...helpers.named.keys()].filter((slot) => helpers.behind(slot)));
  if (slots.size === 0) return sites;
  for (const { role, address, size } of image.sections) {
    if (role !== 'code') continue;
    const loads = isa.alignment === 1 ? loadsByDisplacement : loadsByPage;
    for (const [load, slot] of loads(code, address, address + size, slots)) {
      for (const site of transfersThrough(code, load)) sites.set(site, helpers.behind(slot)!);
    }
  }
  return sites;
}

/** Instructions of any length cannot be told apart without tracing, but the slot's address shows in their bytes. */
function loadsByDisplacement(code: RawCode, start: Rva, end: Rva, slots: ReadonlySet<Rva>): Load[] {
  const bytes = code.view.image.memory.bytesAt(start, end - start);
  const isRelative = code.view.isa.pointerSize === 8;
  let [lowest, highest] = [Number.POSITIVE_INFINITY, 0];
  for (const slot of slots) [lowest, highest] = [Math.min(lowest, slot), Math.max(highest, slot)];
  const loads: Load[] = [];
  for (let offset = 0, word = 0; offset < bytes.length; offset++) {
    word = (word >>> 8) | (bytes[offset]! << 24);
    const after = start + offset + 1;
    const slot = isRelative ? after + word : (word >>> 0) - code.origin;
    if (slot < lowest || slot > highest || !slots.has(slot)) continue;
    for (let opcode = LONGEST_OPCODE; opcode > 0; opcode--) {
      const load = code.at(after - DISPLACEMENT_SIZE - opcode);
      if (load?.end !== after || slotRead(code, load.shape, load.values[0]!) !== slot) continue;
      loads.push([load, slot]);
      break;
    }
  }
  return loads;
}

function loadsByPage(code: RawCode, start: Rva, end: Rva, slots: ReadonlySet<Rva>): Load[] {
  const pages = new Map<Register, Rva>();
  const loads: Load[] = [];
  for (let address = start; address < end; address += code.view.isa.alignment) {
    const instruction = code.at(address);
    if (!instruction) continue;
    const { shape, values } = instruction;
    for (const op of shape.ops) {
      if (op.kind === 'load' && op.address.kind === 'binary' && op.address.left.kind === 'register') {
        const page = op.address.right.kind === 'field' ? pages.get(op.address.left.register) : undefined;
        const slot = page === undefined || values[0]! > PAGE_MASK ? -1 : page + values[0]!;
        if (slots.has(slot)) loads.push([instruction, slot]);
      }
      if (op.kind === 'set' && shape.fields[0]?.role === 'page') pages.set(op.target, values[0]!);
      else if (op.kind === 'set' || op.kind === 'load') pages.delete(op.target);
    }
  }
  return loads;
}

/** The registers that hold a value after an instruction, given those that did before it. */
function holdersAfter({ ops }: Shape, before: readonly Register[], isSource: boolean): Register[] {
  let holders = [...before];
  for (const op of ops) {
    if (op.kind !== 'set' && op.kind !== 'load') continue;
    const holds = op.kind === 'load' ? isSource : op.value.kind === 'register' && holders.includes(op.value.register);
    holders = holders.filter((register) => register !== op.target);
    if (holds) holders.push(op.target);
  }
  return holders;
}

/** The jumps and calls through the register that `load` fills, or through a copy of it. */
function transfersThrough(code: RawCode, load: RawInstruction): Rva[] {
  const { registers, convention } = code.view.isa;
  const lasting = (holders: Register[]) => holders.filter((register) => registers[register]!.role === 'general');
  const sites: Rva[] = [];
  const seen = new Set<Rva>();
  const paths: [Rva, Register[]][] = [[load.end, lasting(holdersAfter(load.shape, [], true))]];
  for (let path = paths.pop(); path && seen.size < MAX_REACH; path = paths.pop()) {
    const [address, before] = path;
    const instruction = before.length === 0 || seen.has(address) ? undefined : code.at(address);
    if (!instruction) continue;
    seen.add(address);
    const { shape, target, end } = instruction;
    const holders = holdersAfter(shape, before, false);
    const last = shape.ops.at(-1);
    const through = last?.kind === 'jump' || last?.kind === 'call' ? last.target : undefined;
    if (through?.kind === 'register' && holders.includes(through.register)) sites.push(address);
    const after = lasting(holders).filter((held) => shape.flow !== 'call' || convention.preserved.includes(held));
    if (shape.flow === 'jump' && target !== undefined) paths.push([target, after]);
    if (shape.flow === 'next' || shape.flow === 'call' || shape.conditional) paths.push([end, after]);
  }
  return sites;
}
