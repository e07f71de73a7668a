/** The state at a function's entry. */
import type { Rva } from '../../base/address.js';
import { readConstant } from '../memory/constants.js';
import { IMAGE, STACK } from '../memory/place.js';
import { stackPointer } from '../memory/pointers.js';
import { AddressSpace } from '../memory/space.js';
import { Path } from '../search/path.js';
import type { Search } from '../search/search.js';
import { State } from '../search/state.js';
import { offsetOf, type Source, type Term } from '../solve/term.js';
import { pushFrame } from './frames.js';

/** Later ones are still unknown, but a witness shows them as memory. */
const NAMED_ARGUMENTS = 16;

/** The image, with what is writable taken from `source`. */
export function imageSpace(context: Pick<Path, 'terms' | 'subject'>, source: Source): AddressSpace {
  const { terms, subject } = context;
  return new AddressSpace(terms, subject.pointerBits, (offset) => {
    const address = offsetOf(offset);
    return (address === undefined ? undefined : readConstant(context, address, 1)) ?? terms.content(source, offset, 1);
  });
}

function stackSpace({ terms, subject }: Search): AddressSpace {
  const { convention, pointerSize } = subject.isa;
  const [own, callers] = [terms.source('uninitialized', 'uninitialised stack'), terms.source('caller-stack', 'sp')];
  const word = (value: number) => terms.constant(value, subject.pointerBits);
  const initial = (offset: Term) =>
    terms.select(
      terms.compare('slt', offset, word(0)),
      terms.content(own, offset, 1),
      terms.content(callers, offset, 1),
    );
  const space = new AddressSpace(terms, subject.pointerBits, initial);
  for (let index = convention.arguments.length; index < NAMED_ARGUMENTS; index++) {
    const slot = convention.stackArguments + (index - convention.arguments.length) * pointerSize;
    space.write(word(slot), terms.symbol(terms.source('argument', `arg${index}`, index), subject.pointerBits));
  }
  return space;
}

export function startState(search: Search, entry: Rva): State {
  const { terms, subject } = search;
  const { isa } = subject;
  const registers = isa.registers.map(({ name, bits, role }, register) => {
    const index = isa.convention.arguments.indexOf(register);
    if (index >= 0) return terms.symbol(terms.source('argument', `arg${index}`, index), bits);
    return terms.symbol(terms.source('unknown', role === 'thread' ? name : `${name} at the entry`), bits);
  });
  registers[isa.stackPointer] = stackPointer(search, 0);
  const state = new State(entry, registers);
  state.spaces.set(STACK, stackSpace(search));
  state.spaces.set(IMAGE, imageSpace(search, terms.source('globals', 'globals')));
  pushFrame(new Path(search, state), entry);
  return state;
}
