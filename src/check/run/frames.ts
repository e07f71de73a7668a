/** Calls and returns, as the calling convention has them. */
import type { Rva } from '../../base/address.js';
import type { Expr, Register } from '../../isa/ops.js';
import { type Place, STACK } from '../memory/place.js';
import { pin, stackOffset, stackPointer } from '../memory/pointers.js';
import type { Path } from '../search/path.js';
import { PATH_ENDS } from '../search/search.js';
import type { Frame } from '../search/state.js';
import { bare, offsetOf, type Term } from '../solve/term.js';

/** How many arguments a function of unknown type is taken to have, where all are on the stack. */
const STACK_ARGUMENTS = 6;
/** Where x86 and x86-64 keep the stack protector's value in thread-local storage. */
const CANARY_OFFSETS: Readonly<Record<number, number>> = { 4: 0x14, 8: 0x28 };

const stackOf = ({ state }: Path) => state.spaces.get(STACK)!;

function argumentSlot(path: Path, index: number): Term {
  const { convention, pointerSize } = path.subject.isa;
  return path.word(stackOffset(path) + convention.stackArguments + (index - convention.arguments.length) * pointerSize);
}

/** At a function's entry. */
export function argument(path: Path, index: number): Term {
  const { convention, pointerSize } = path.subject.isa;
  const register = convention.arguments[index];
  return register === undefined
    ? stackOf(path).read(argumentSlot(path, index), pointerSize)
    : path.state.registers[register]!;
}

/** All that may be arguments of a function whose type is not known. */
export function possibleArguments(path: Path): Term[] {
  const length = path.subject.isa.convention.arguments.length || STACK_ARGUMENTS;
  return Array.from({ length }, (_, index) => argument(path, index));
}

/** At a function's entry. */
function returnAddress(path: Path): Term {
  const { convention, pointerSize } = path.subject.isa;
  const { linkRegister } = convention;
  return linkRegister === null
    ? stackOf(path).read(path.word(stackOffset(path)), pointerSize)
    : path.state.registers[linkRegister]!;
}

/** What a frame is before its function has done anything. */
function freshFrame(path: Path, owner: Rva): Pick<Frame, 'owner' | 'unsaved' | 'guards' | 'leftover'> {
  const { preserved, linkRegister, results } = path.subject.isa.convention;
  const saved = linkRegister === null ? preserved : [...preserved, linkRegister];
  return {
    owner,
    leftover: path.state.registers[results[0]!]!,
    unsaved: new Map(saved.map((register) => [register, path.state.registers[register]!])),
    guards: linkRegister === null ? [stackOffset(path)] : [],
  };
}

export function pushFrame(path: Path, owner: Rva): void {
  const { state, subject } = path;
  const { convention, pointerSize } = subject.isa;
  const pinned: Frame['pinned'][number][] = [];
  for (const [index, before] of possibleArguments(path).entries()) {
    const [after, register] = [pin(path, before), convention.arguments[index]];
    if (after === before) continue;
    if (register === undefined) {
      // A saved frame pointer or the address of the GOT may lie where an argument would.
      if (!convention.preserved.some((kept) => state.registers[kept] === before))
        stackOf(path).write(argumentSlot(path, index), after);
    } else {
      state.registers[register] = after;
      pinned.push({ register, before, after });
    }
  }
  const top = stackOffset(path) + (convention.linkRegister === null ? pointerSize : 0);
  const isCaught = state.frames.length > 0 && (state.frame.isCaught || subject.hasEdges(state.site, 'exception'));
  state.frames = [
    ...state.frames,
    { ...freshFrame(path, owner), top, returnAddress: returnAddress(path), pinned, isCaught },
  ];
}

/** A tail call hands the frame to another function. */
export function reuseFrame(path: Path, owner: Rva): void {
  const { state, subject } = path;
  const isEmpty = stackOffset(path) + subject.isa.pointerSize >= state.frame.top;
  if (isEmpty) state.frame = { ...state.frame, ...freshFrame(path, owner) };
}

export function popFrame(path: Path, target: Term): void {
  const { state, subject } = path;
  const { returnAddress: expected, pinned, top } = state.frame;
  const isExpected = path.terms.compare('eq', target, expected);
  if (bare(target) !== bare(expected) && path.likelihood(path.terms.not(isExpected), 'may')) {
    path.approximate('return');
    path.assume(isExpected);
  }
  if (state.frames.length === 1) throw PATH_ENDS;
  // A compiler that knows the callee may keep a value in an argument register across the call.
  for (const { register, before, after } of pinned)
    if (state.registers[register] === after) state.registers[register] = before;
  state.frames = state.frames.slice(0, -1);
  stackOf(path).forgetBelow(top);
  state.next = subject.relative(state.model.evaluate(expected));
}

/** Leaves a function that was not run, with every register that it need not keep unknown. */
export function returnFrom(path: Path, name: string, result: Term | undefined, poppedArguments = 0): void {
  const { state, subject } = path;
  const { registers, convention, pointerSize, stackPointer: stackRegister } = subject.isa;
  const target = returnAddress(path);
  const popped = convention.linkRegister === null ? 1 + poppedArguments : 0;
  state.registers[stackRegister] = stackPointer(path, stackOffset(path) + popped * pointerSize);
  const value = result ?? path.unknown(`the result of ${name}`, subject.pointerBits);
  for (const [register, { role, bits, name: registerName }] of registers.entries()) {
    const isKept = register === stackRegister || convention.preserved.includes(register);
    if (!isKept && (role === 'general' || role === 'vector')) {
      state.registers[register] = path.terms.symbol(
        path.terms.source('unknown', `${registerName} after ${name}`, state.unknowns),
        bits,
      );
    }
  }
  state.unknowns++;
  path.set(convention.results[0]!, value);
  popFrame(path, target);
}

/** Clang makes room for a variable by pushing the result register, which holds nothing yet. */
export function reservesSlot({ state, subject }: Path, pushed: Expr): boolean {
  const { arguments: passed, results } = subject.isa.convention;
  const [result] = results as [Register];
  // Where arguments are on the stack by convention, a compiler may pass one in this register among its own functions.
  if (passed.length === 0 || passed.includes(result)) return false;
  return pushed.kind === 'register' && pushed.register === result && state.registers[result] === state.frame.leftover;
}

/** Notes a store that saves a register or the canary, which is where the frame's variables end. */
export function noteGuard(path: Path, place: Place, stored: Expr, value: Term): void {
  const { state, subject } = path;
  const offset = place.key === STACK ? offsetOf(place.offset) : undefined;
  const { frame } = state;
  if (offset === undefined || offset >= frame.top || value.bits !== subject.pointerBits) return;
  if (stored.kind !== 'register') return;
  const saved = [...frame.unsaved].find(
    ([register, original]) =>
      original === value &&
      (register === stored.register || subject.isa.registers[stored.register]!.role === 'temporary'),
  );
  if (!saved && !isCanary(path, value)) return;
  const unsaved = new Map(frame.unsaved);
  if (saved) unsaved.delete(saved[0]);
  state.frame = { ...frame, unsaved, guards: [...frame.guards, offset] };
}

function isCanary({ subject: { isa } }: Path, value: Term): boolean {
  if (value.kind !== 'content') return false;
  const { name } = value.source;
  const isThreadLocal = isa.registers.some((register) => register.role === 'thread' && register.name === name);
  return (
    name === '&__stack_chk_guard' || (isThreadLocal && offsetOf(value.operands[0]!) === CANARY_OFFSETS[isa.pointerSize])
  );
}
