import type { Rva } from '../../base/address.js';
import type { State } from '../../dataflow/constant-machine.js';
import { fieldUses } from '../../isa/field-uses.js';
import { type Mode, type Shape, THUMB } from '../../isa/isa.js';
import { BOUNDARY, COVERED, DATA, ENTRY, INSTRUCTION } from '../code/code-map.js';
import { savesRegister } from '../code/prologue.js';
import { NOWHERE } from '../code/routine.js';
import { switchHelperAt } from '../resolve/switch-helpers.js';
import type { Explorer } from './explorer.js';

/** What following the code at an address shows, without anything being believed yet. */
export interface Probe {
  instructions: number;
  /** Instructions that compilers do not emit. */
  rare: number;
  /** Calls of, and jumps to, known functions. */
  knownCalls: number;
  /** Returns that leave the stack as it was found. */
  returns: number;
  /** It runs into undecodable bytes or data, or transfers to a place where no instruction can start. */
  broken: boolean;
  /** It takes more off the stack than it put there, so it is the rest of some function. */
  unbalanced: boolean;
  /** It jumps over a function to unknown code, as a detached part of a function does. */
  strays: boolean;
  /** The end of the instructions that run straight on from the start. */
  runEnd: Rva;
  /** It saves a register within its first few instructions. */
  savesEarly: boolean;
  /** Some path ends in a trap, or in a call that never returns. */
  endsDead: boolean;
  /** It runs straight into a function that is known by its prologue alone, and so is that function's true start. */
  leadsUpTo: Rva;
  /** A place inside known code that it goes on at. */
  joins: Rva;
}

/** Enough to tell code from data; what is believed is traced in full afterwards. */
const MAX_INSTRUCTIONS = 600;
const PROLOGUE_LENGTH = 4;

export function probe(explorer: Explorer, start: Rva, mode: Mode): Probe {
  const { machine } = explorer;
  const result: Probe = {
    instructions: 0,
    rare: 0,
    knownCalls: 0,
    returns: 0,
    broken: false,
    unbalanced: false,
    strays: false,
    runEnd: start,
    savesEarly: false,
    endsDead: false,
    leadsUpTo: NOWHERE,
    joins: NOWHERE,
  };
  machine.enter();
  const walk: Walk = { explorer, result, seen: new Set(), literals: new Set(), paths: [] };
  walk.paths.push({ address: start, mode, state: machine.save(), afterCall: false });
  for (let path = walk.paths.pop(); path && !result.broken; path = walk.paths.pop()) followPath(walk, path);
  return result;
}

interface Path {
  address: Rva;
  mode: Mode;
  readonly state: State;
  /** Straight after a call that may never return, where anything can follow. */
  afterCall: boolean;
}

interface Walk {
  readonly explorer: Explorer;
  readonly result: Probe;
  readonly seen: Set<Rva>;
  readonly literals: Set<Rva>;
  readonly paths: Path[];
}

function followPath(walk: Walk, path: Path): void {
  const { explorer, result, seen, literals } = walk;
  const { code, machine } = explorer;
  machine.restore(path.state);
  for (let first = true; result.instructions < MAX_INSTRUCTIONS && !seen.has(path.address); first = false) {
    const { address } = path;
    const isKnown = code.has(address, COVERED | ENTRY);
    const shape =
      isKnown || code.has(address, DATA) || literals.has(address) ? null : code.view.decode(address, path.mode);
    if (!shape || (!first && code.has(address, BOUNDARY))) {
      if (isKnown && code.has(address, INSTRUCTION) && !code.has(address, ENTRY)) result.joins = address;
      else if (!first && address === result.runEnd && isOnlyPattern(explorer, address)) result.leadsUpTo = address;
      else if (!path.afterCall && !(first && code.has(address, ENTRY))) result.broken = true;
      return;
    }
    seen.add(address);
    if (shape.nature !== 'padding') result.instructions += shape.length;
    if (shape.nature === 'rare' && path.afterCall) return;
    if (shape.nature === 'rare') result.rare++;
    const { values, nextMode } = code.view.decoder;
    const target = shape.targetField < 0 ? NOWHERE : values[shape.targetField]!;
    if (shape.fields[0]?.role === 'address' && fieldUses(shape)[0]![0]!.access === 'read') literals.add(values[0]!);
    machine.step(shape, address);
    if (address === result.runEnd) {
      result.runEnd += shape.size;
      result.savesEarly ||= result.instructions <= PROLOGUE_LENGTH && savesRegister(code.view.isa, shape);
    }
    path.address += shape.size;
    path.mode = nextMode;
    if (!goesOn(walk, path, shape, target)) return;
  }
}

function isOnlyPattern({ routines }: Explorer, address: Rva): boolean {
  return routines.get(address)?.reasons.every((reason) => reason === 'pattern') ?? false;
}

function goesOn({ explorer, result, paths }: Walk, path: Path, shape: Shape, target: Rva): boolean {
  const { code, machine, routines } = explorer;
  const { isa } = code.view;
  const { height } = machine;
  const callee = routines.get(target);
  if (shape.targetField >= 0 && !callee && !code.view.importAt(target)) {
    const isPlace = code.isCode(target) && (!code.has(target, COVERED | DATA) || code.has(target, INSTRUCTION));
    if (!isPlace) result.broken ||= !path.afterCall;
    if (!isPlace) return false;
  }
  const returnAddress = shape.flow === 'return' && isa.convention.linkRegister === null ? isa.pointerSize : 0;
  const popsArguments = returnAddress > 0 && shape.fields.length > 0;
  if (height !== undefined && height > returnAddress && !popsArguments && !path.afterCall) result.unbalanced = true;
  if (shape.flow === 'return' && height === undefined && result.instructions <= PROLOGUE_LENGTH)
    result.unbalanced = true;
  // Returning with something left on the stack goes to no return address.
  if (shape.flow === 'return' && height !== undefined && height < returnAddress && !path.afterCall)
    result.broken = true;
  if (shape.flow === 'return' && height === returnAddress) result.returns++;
  if (callee || (machine.target?.kind === 'import' && shape.flow !== 'next')) result.knownCalls++;
  result.endsDead ||= shape.flow === 'halt' || (shape.flow === 'call' && callee?.mayReturn === false);
  if (shape.flow === 'call') {
    if (path.mode & THUMB && target !== NOWHERE && switchHelperAt(code, target, shape.switchesMode ? 0 : THUMB))
      return false;
    if (target !== path.address) machine.returnFromCall(callee?.popped ?? 0);
    path.afterCall = true;
    return shape.conditional || !callee || callee.mayReturn;
  }
  if (shape.flow === 'jump' && target !== NOWHERE && !callee) {
    const [low, high] = [Math.min(target, path.address), Math.max(target, path.address)];
    result.strays ||= !code.has(target, COVERED) && code.find(low, high, ENTRY) < high;
    paths.push({ address: target, mode: path.mode & THUMB, state: machine.save(), afterCall: path.afterCall });
  }
  return shape.flow === 'next' || shape.conditional;
}
