/** The graph as users see it, over the tables. Checking, SQL, completion and `bingraph schema` all read this. */
import { COMPUTED, type Label, label, type Relationship, relationship } from './catalogue-model.js';
import { COMPUTED_LABELS, computedRelationships } from './computed-catalogue.js';
import { CONCURRENCY_LABELS, CONCURRENCY_RELATIONSHIPS, SEGMENT } from './concurrency-catalogue.js';

const BY_ADDRESS = ['run_id', 'address'] as const;

const RUN = label('Run', {
  description: 'One analysis of one binary',
  table: 'runs',
  key: ['id', 'id'],
  typicalCount: 1,
  properties: {
    name: ['string', 'Unique in the database'],
    path: ['string', 'Where the file was when it was analysed'],
    sha256: ['string', 'Of the file, in hex'],
    format: ['string', 'The file format'],
    arch: ['string', 'The architecture'],
    base: ['address', 'The image base'],
    entry: ['address', 'The entry point, or null'],
    size: ['integer', 'Of the file, in bytes'],
    created: ['string', 'ISO 8601, in UTC'],
    libraries: ['list of strings', 'The libraries that it needs, as the file names them', { since: 2 }],
    hardening: ['list of strings', 'Which it has of pie, nx, relro, bind_now, canary, fortify and cfi', { since: 2 }],
  },
});

const SECTION = label('Section', {
  description: 'A named part of the mapped image',
  table: 'sections',
  key: BY_ADDRESS,
  typicalCount: 30,
  properties: {
    name: ['string', 'As the file gives it'],
    address: ['address', 'Of its first byte'],
    size: ['integer', 'In memory, in bytes'],
    permissions: ['string', 'Such as r-x'],
    file_offset: ['integer', 'Null if it has no bytes in the file'],
  },
});

const FUNCTION = label('Function', {
  description: 'A function, a thunk or an imported symbol',
  table: 'functions',
  key: BY_ADDRESS,
  typicalCount: 20_000,
  properties: {
    name: ['string', 'Demangled, or sub_<hex>', { index: 'functions_by_name' }],
    symbol: ['string', 'As the file spells it, or null', { index: 'functions_by_symbol' }],
    address: ['address', 'Of its entry; of its slot for an import without a stub'],
    rva: ['integer', 'Its offset from the image base'],
    size: ['integer', 'The bytes in its blocks'],
    kind: ['string', 'code, thunk or import'],
    exported: ['boolean', 'Other binaries can link to it'],
    reasons: ['list of strings', 'Why it is believed to be a function'],
    may_return: ['boolean', 'False if it never returns to its caller'],
    block_count: ['integer', 'How many blocks it has'],
    instruction_count: ['integer', 'How many instructions it has'],
    complexity: ['integer', 'Cyclomatic'],
    hash: ['integer', 'Of its instructions and their flow, whatever their position'],
    comment: ['string', "A user's note, or null"],
    aliases: ['list of strings', 'Its other symbols, as the file spells them and demangled', { since: 2 }],
    library: ['string', 'Of an import, if the file says where it comes from; else null', { since: 2 }],
  },
  computed: {
    parameter_count: ['integer', 'Without the unnamed ones of a variadic function; null for an import'],
    frame_size: ['integer', 'In bytes, below the stack pointer at entry; null for an import'],
    stack_delta: ['integer', 'How far a return leaves the stack pointer from where it was at entry, if that is known'],
    limits: ['list of strings', 'Where its values and arguments say less than its code does; null for an import'],
  },
});

const BLOCK = label('Block', {
  description: 'A basic block; a call ends one',
  table: 'blocks',
  key: BY_ADDRESS,
  typicalCount: 400_000,
  properties: {
    address: ['address', 'Of its first instruction'],
    size: ['integer', 'In bytes'],
    instruction_count: ['integer', 'How many instructions it has'],
    hash: ['integer', 'Of its instructions, without the addresses in them'],
    complete: ['boolean', 'All of its successors are known'],
  },
  computed: { loop_depth: ['integer', 'How many loops it lies in'] },
});

const INSTRUCTION = label('Instruction', {
  description: "One instruction of a block, decoded from the run's binary when a query asks for it",
  table: COMPUTED,
  key: BY_ADDRESS,
  typicalCount: 1_500_000,
  properties: {
    address: ['address', 'Of its first byte'],
    size: ['integer', 'In bytes'],
    mnemonic: ['string', 'In lower case, with any prefix'],
    operands: ['string', 'As a disassembler prints them'],
    bytes: ['string', 'In hex'],
    constants: ['list of integers', 'Its immediates, each unsigned in the width of its operand'],
    offsets: ['list of integers', 'The signed displacements of its memory operands'],
    source: ['string', 'file:line, or null without line information'],
  },
});

const DATA = label('Data', {
  description: 'A variable, a string or a table',
  table: 'data',
  key: BY_ADDRESS,
  typicalCount: 50_000,
  properties: {
    name: ['string', 'Demangled, or made from its kind and address'],
    symbol: ['string', 'As the file spells it, or null'],
    address: ['address', 'Of its first byte'],
    size: ['integer', 'In bytes'],
    kind: ['string', 'variable, string, jump_table, vtable or literal'],
    text: ['string', 'Of a string, else null'],
    encoding: ['string', 'Of a string: utf-8, utf-16, utf-32, printk, cfstring or nsstring', { since: 2 }],
    aliases: ['list of strings', 'Its other symbols, as the file spells them and demangled', { since: 2 }],
    exported: ['boolean', 'Other binaries can link to it', { since: 2 }],
  },
  computed: { bytes: ['string', 'In hex, as loaded; null if the file holds none of them', { since: 2 }] },
});

const EXTENT = label('Extent', {
  description: 'A range with one use; extents tile every mapped byte once',
  table: 'extents',
  key: BY_ADDRESS,
  typicalCount: 500_000,
  properties: {
    address: ['address', 'Of its first byte'],
    size: ['integer', 'In bytes'],
    usage: ['string', 'code, data, padding or unused'],
  },
});

type UsesTable = 'blocks' | 'data' | 'extent_blocks' | 'extent_data';

export const LABELS: readonly Label[] = [
  RUN,
  SECTION,
  FUNCTION,
  BLOCK,
  INSTRUCTION,
  DATA,
  EXTENT,
  ...CONCURRENCY_LABELS,
  label('Finding', {
    description: 'A fault, or a way to a target, that `bingraph check` found',
    table: 'findings',
    key: ['run_id', 'id'],
    typicalCount: 20,
    properties: {
      id: ['integer', 'Its number in its run'],
      check: ['string', 'null, bounds, uninitialized, reach, or the name that a callback gave'],
      mode: ['string', 'must if every input on its path has it, or else may'],
      address: ['address', 'Of the instruction'],
      entry: ['address', 'Of the function that was checked'],
      message: ['string', 'What happens there'],
      witness: ['string', 'An input that leads there'],
    },
  }),
  ...COMPUTED_LABELS,
];

export const RELATIONSHIPS: readonly Relationship[] = [
  relationship<'calls'>(
    'CALLS',
    'One for each caller, callee and kind',
    [
      {
        table: 'calls',
        key: ['run_id', 'caller', 'callee', 'kind'],
        from: { label: FUNCTION, column: 'caller' },
        to: { label: FUNCTION, column: 'callee', index: 'calls_by_callee' },
      },
    ],
    { kind: ['string', 'call, tail or indirect'], count: ['integer', 'How many call sites it stands for'] },
  ),
  relationship<'functions' | 'function_blocks' | typeof COMPUTED | 'segment_blocks' | 'segment_library_blocks'>(
    'CONTAINS',
    "A function's entry lies in one section; functions may share a block, and so may segments",
    [
      {
        table: 'functions',
        key: BY_ADDRESS,
        from: { label: SECTION, column: 'section', partial: true },
        to: { label: FUNCTION, column: 'address' },
      },
      {
        table: 'function_blocks',
        key: ['run_id', 'function', 'block'],
        from: { label: FUNCTION, column: 'function' },
        to: { label: BLOCK, column: 'block', index: 'function_blocks_by_block' },
      },
      {
        table: COMPUTED,
        key: ['run_id', 'block', 'address'],
        from: { label: BLOCK, column: 'block' },
        to: { label: INSTRUCTION, column: 'address' },
      },
      {
        table: 'segment_blocks',
        key: ['run_id', 'segment', 'block'],
        from: { label: SEGMENT, column: 'segment' },
        to: { label: BLOCK, column: 'block', index: 'segment_blocks_by_block' },
      },
      {
        id: 'Segment-CONTAINS-LibraryBlock',
        table: 'segment_library_blocks',
        key: ['run_id', 'segment', 'code_run', 'block'],
        from: { label: SEGMENT, column: 'segment' },
        to: { label: BLOCK, run: 'code_run', column: 'block', index: 'segment_library_blocks_by_block' },
      },
    ],
  ),
  relationship<'flows'>(
    'FLOWS',
    'Control flow within a function; a call flows to its return site if it may return',
    [
      {
        table: 'flows',
        key: ['run_id', 'source', 'target', 'kind'],
        from: { label: BLOCK, column: 'source' },
        to: { label: BLOCK, column: 'target', index: 'flows_by_target' },
      },
    ],
    {
      kind: ['string', 'fallthrough, jump, branch, switch, call_return or exception'],
      cases: ['list of integers', 'The values of a switch that its table sends this way, or null', { since: 2 }],
    },
  ),
  relationship<'refs'>(
    'REFERS',
    'A use of an address other than as a direct branch target',
    [DATA, FUNCTION].map((target) => ({
      table: 'refs',
      key: ['run_id', 'function', 'site', 'address', 'access'],
      from: { label: FUNCTION, column: 'function' },
      to: { label: target, column: 'target', index: 'refs_by_target', partial: true },
    })),
    {
      site: ['address', 'Of the instruction'],
      access: ['string', 'read, write or address'],
      address: ['address', 'The address used, which may lie inside the target'],
    },
  ),
  relationship<'pointers'>(
    'POINTS_TO',
    'A pointer that is stored in data; only a pattern that names this type matches it',
    [DATA, FUNCTION].map((target) => ({
      table: 'pointers',
      key: ['run_id', 'data', 'offset'],
      from: { label: DATA, column: 'data' },
      to: { label: target, column: 'target', index: 'pointers_by_target', partial: true },
    })),
    {
      offset: ['integer', 'Of the pointer, within the item that holds it'],
      address: ['address', 'Where it leads, which may lie inside the target'],
    },
    { since: 2, explicit: true },
  ),
  relationship<UsesTable>('USED_BY', 'What covers an extent; several, where they overlap', [
    // Every block and data item starts an extent, so its own row stands for that use.
    {
      id: 'Extent-USED_BY-StartingBlock',
      table: 'blocks',
      key: BY_ADDRESS,
      from: { label: EXTENT, column: 'address' },
      to: { label: BLOCK, column: 'address' },
    },
    {
      id: 'Extent-USED_BY-StartingData',
      table: 'data',
      key: BY_ADDRESS,
      from: { label: EXTENT, column: 'address' },
      to: { label: DATA, column: 'address' },
    },
    {
      table: 'extent_blocks',
      key: ['run_id', 'extent', 'block'],
      from: { label: EXTENT, column: 'extent' },
      to: { label: BLOCK, column: 'block', index: 'extent_blocks_by_block' },
    },
    {
      table: 'extent_data',
      key: ['run_id', 'extent', 'data'],
      from: { label: EXTENT, column: 'extent' },
      to: { label: DATA, column: 'data', index: 'extent_data_by_data' },
    },
  ]),
  relationship<'resolutions'>(
    'RESOLVES',
    'From an import to its definition in another run, as --with-libraries found it',
    [
      {
        table: 'resolutions',
        key: ['run_id', 'import', 'program'],
        from: { label: FUNCTION, column: 'import' },
        to: { label: FUNCTION, run: 'library_run_id', column: 'definition', index: 'resolutions_by_definition' },
        owner: 'program',
      },
    ],
    { program: ['run', 'The name of the run whose libraries were linked'] },
  ),
  relationship<'matches'>(
    'MATCHES',
    'From a function of the old run to the same one in the new run, as a diff found it',
    [
      {
        table: 'matches',
        key: ['old_run_id', 'old_function', 'new_run_id'],
        from: { label: FUNCTION, run: 'old_run_id', column: 'old_function' },
        to: { label: FUNCTION, run: 'new_run_id', column: 'new_function', index: 'matches_by_new' },
      },
    ],
    {
      status: ['string', 'changed or unchanged'],
      similarity: ['float', 'From 0 to 1'],
      confidence: ['float', 'That the match is right, from 0 to 1'],
      matched_by: ['string', 'The matcher that found it'],
      edit_distance: ['integer', 'In instructions'],
      changes: ['list of strings', 'The kinds of change'],
    },
  ),
  ...CONCURRENCY_RELATIONSHIPS,
  ...computedRelationships({ FUNCTION, BLOCK, INSTRUCTION, DATA }),
];
