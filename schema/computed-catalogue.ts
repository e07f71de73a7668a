/** What code does, as the form of each function says. None of it is stored: a query computes what it reads. */
import { COMPUTED, type Label, label, type Relationship, relationship } from './catalogue-model.js';

const BY_ID = ['run_id', 'id'] as const;
const ID = ['integer', 'Its number in its run'] as const;
const EXPLICIT = { explicit: true } as const;
const INDEXED = { index: COMPUTED } as const;
const BY_FUNCTION = { index: COMPUTED, namesFunction: true } as const;

const CALL = label('Call', {
  description: 'A call or a tail call in one function, whether its target is known or not',
  table: COMPUTED,
  key: BY_ID,
  typicalCount: 300_000,
  explicit: true,
  properties: {
    id: ID,
    address: ['address', 'Of the instruction', INDEXED],
    caller: ['string', 'The name of the function that makes it', BY_FUNCTION],
    callee: ['string', 'The name of its target; null if that is unknown or there are several', BY_FUNCTION],
    kind: ['string', 'call, tail or indirect'],
    known: ['boolean', 'Each target has code, in this run or a linked one, or is in the table of library functions'],
    api: ['string', 'The plain name of a library function, without _chk, 64, A or W; null for any other', INDEXED],
    input: ['boolean', 'It reads data from outside the program', INDEXED],
    allocates: ['boolean', 'It allocates memory, and may fail to', INDEXED],
    outcome: [
      'string',
      'Its result is tested, returned, stored, used or ignored; null if it has none',
      { costly: true },
    ],
    text: ['string', 'With its arguments, as C; null if the form of its function lacks it', { costly: true }],
  },
});

const VALUE = label('Value', {
  description: 'An argument, a result, a parameter, or a step between them',
  table: COMPUTED,
  key: BY_ID,
  typicalCount: 3_000_000,
  explicit: true,
  costly: true,
  properties: {
    id: ID,
    function: ['string', 'The name of the function that it is in', BY_FUNCTION],
    role: ['string', 'argument, result, written (by a call, through a pointer), parameter, returned or inner'],
    kind: ['string', 'constant, address, stack, parameter, result, load, computed or merged'],
    constant: ['integer', 'Of a constant, else null'],
    address: ['address', 'Of an address in the image, else null'],
    text: ['string', 'Of the string that it points at, else null'],
    texts: ['list of strings', 'The strings that it may point at, through merges and gettext'],
    literal: ['boolean', 'On every way on which it is not null, it points into a read-only string'],
    use: [
      'string',
      'Of an argument of a library function: command, program, argument, format, path, library, symbol, variable, destination, source or size',
      INDEXED,
    ],
    input: ['boolean', 'It comes from outside: a library function read it, or it is the command line', INDEXED],
    index: ['integer', 'Of a parameter, from 0, else null'],
    site: ['address', "Of its instruction; for a parameter, of its function's entry"],
    expression: ['string', 'As C, cut short'],
  },
});

const LOCAL = label('Local', {
  description: 'An object in a stack frame, whose address is taken',
  table: COMPUTED,
  key: BY_ID,
  typicalCount: 50_000,
  explicit: true,
  costly: true,
  properties: {
    id: ID,
    function: ['string', 'The name of the function that declares it', BY_FUNCTION],
    name: ['string', 'From debug information, or made from its offset'],
    offset: ['integer', "From the stack pointer at the function's entry; null if it is allocated at run time"],
    size: ['integer', 'In bytes; null if it is allocated at run time'],
    exact: ['boolean', 'Debug information gives its bounds; if not, it reaches as far as the use of the frame allows'],
  },
});

export const COMPUTED_LABELS: readonly Label[] = [CALL, VALUE, LOCAL];

/** `more` are further columns of its key. */
function edge(from: Label, to: Label, ...more: string[]) {
  return {
    table: COMPUTED,
    key: ['run_id', 'source', 'target', ...more],
    from: { label: from, column: 'source' },
    to: { label: to, column: 'target' },
  } as const;
}

/** Data flows into and out of linked libraries. */
const ACROSS_RUNS = { ...edge(VALUE, VALUE, 'target_run'), to: { label: VALUE, run: 'target_run', column: 'target' } };

type StoredLabels = Readonly<Record<'FUNCTION' | 'BLOCK' | 'INSTRUCTION' | 'DATA', Label>>;

export function computedRelationships({ FUNCTION, BLOCK, INSTRUCTION, DATA }: StoredLabels): Relationship[] {
  const named: typeof relationship<typeof COMPUTED> = (name, description, edges, properties, more) =>
    relationship(name, description, edges, properties, { ...EXPLICIT, ...more });
  return [
    named('MAKES', "A function's calls, tail calls included", [edge(FUNCTION, CALL)]),
    named('TARGETS', 'What a call may lead to', [edge(CALL, FUNCTION)]),
    named('IN_BLOCK', 'The block that a call ends', [edge(CALL, BLOCK)]),
    named('ARGUMENT', 'A pointer also stands for the bytes behind it at that call', [edge(CALL, VALUE, 'index')], {
      index: ['integer', 'From 0: integers and pointers first, and floating point after them'],
    }),
    named('RESULT', 'What a call returns, if that is used, and what it writes through a pointer', [edge(CALL, VALUE)], {
      argument: ['integer', 'The index of the pointer that it writes through; null for what it returns'],
    }),
    named('TAKES', "A function's parameters", [edge(FUNCTION, VALUE)]),
    named('RETURNS', 'What each return of a function gives back', [edge(FUNCTION, VALUE)]),
    named('DECLARES', "The objects in a function's frame", [edge(FUNCTION, LOCAL)]),
    named(
      'POINTS_AT',
      'What a pointer leads into; several, for a merged one',
      [LOCAL, DATA, FUNCTION].map((target) => edge(VALUE, target)),
      { offset: ['integer', 'Within the target; null if it varies'] },
    ),
    named('PASSED_AS', 'From an argument to one that its callee hands it on as, unchanged', [edge(VALUE, VALUE)]),
    named('FEEDS', 'One step of data flow', [ACROSS_RUNS]),
    named(
      'REACHES',
      'Any number of steps of data flow, where each return matches its call',
      [ACROSS_RUNS],
      {
        steps: ['list of addresses', 'The sites along one way, from where the data comes from', { costly: true }],
        trace: ['list of strings', 'For each of the steps, its function and its call or expression', { costly: true }],
      },
      { costly: true },
    ),
    named('DOMINATES', 'From the last block that every way from the entry to a block passes', [edge(BLOCK, BLOCK)]),
    named('FOLLOWED_BY', 'To the next in its block, or the first of each block that it flows to', [
      edge(INSTRUCTION, INSTRUCTION),
    ]),
  ];
}
