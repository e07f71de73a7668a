import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { type Database, openDatabase, type Row, savedQueries } from '../../../src/index.js';
import { temporaryFolder } from '../../support/temporary.js';

const fixture = (path: string) => fileURLToPath(new URL(`../../fixtures/${path}`, import.meta.url));
const VERSIONS = { old: fixture('queries/old.elf'), new: fixture('queries/new.elf') };
const BANK = fixture('conflicts/bank.elf');
const facts = (name: string) => fixture(`facts/bin/${name}.bin`);
const AUDIT = fixture('audit/plain.elf');
const ADDRESS = expect.stringMatching(/^0x/);
const HEAP = expect.stringMatching(/^heap@/);
const call = (kind: string) => ({ type: 'CALLS', kind, count: 1 });

/** Each function of audit.s starts 0x40 after the one before it, from 0x1000. */
const CASES: [name: string, parameters: Record<string, string>, rows: Row[], binary?: string][] = [
  ['address-taken', {}, [['callback', '0x1140', 'main', '0x100a']]],
  [
    'at-address',
    { address: '0x1041' },
    [
      ['section', '.text', '0x1000', 582],
      ['function', 'parse', '0x1040', 18],
      ['block', null, '0x1040', 18],
      ['instruction', 'lea rsi, [0x1246]', '0x1040', 7],
      ['extent', 'code', '0x1040', 18],
    ],
  ],
  [
    'call-graph',
    { name: 'ping' },
    [
      ['ping', 'pong', call('call')],
      ['pong', 'ping', call('call')],
    ],
  ],
  [
    'call-path',
    { to: 'strcpy' },
    [
      [1, 'main', 'parse', call('call')],
      [2, 'parse', 'strcpy', call('tail')],
    ],
  ],
  [
    'call-sites',
    { name: 'strcpy' },
    [
      ['unbounded', ADDRESS, 'strcpy(&to, from)'],
      ['bounded', ADDRESS, 'strcpy(&to, "short")'],
    ],
    AUDIT,
  ],
  ['callees', { name: 'parse' }, [['strcpy', '0x1d0', 'tail', 1]]],
  [
    'callers',
    { name: 'ping' },
    [
      ['main', '0x1000', 'call', 1],
      ['pong', '0x10c0', 'call', 1],
    ],
  ],
  ['changed-functions', VERSIONS, [['pong', '0x10c0', expect.any(Number), expect.arrayContaining(['calls'])]]],
  [
    'classes',
    { class: 'Echo' },
    [
      ['shop::Echo', ADDRESS, 16, 'shop::Echo::run(int)', ADDRESS],
      ['shop::Echo', ADDRESS, 24, 'shop::Task::cost()', ADDRESS],
    ],
    facts('classes-symbols'),
  ],
  [
    'command-injection',
    {},
    [
      ['injected', ADDRESS, 'system(&command)', 0, 'command', ['getenv'], 'injected: result of getenv("HOST")', 4],
      [
        'from_words',
        ADDRESS,
        'execl("/bin/sh", "sh", "-c", word, 0)',
        3,
        'argument',
        ['main'],
        'main: parameter words',
        4,
      ],
    ],
    AUDIT,
  ],
  ['constant-users', { value: '60' }, [['quit', '0x1180', 'mov eax, 0x3c']]],
  ['crypto-constants', {}, [['callback', 'MD4, MD5, SHA-1 or RIPEMD', '0x67452301', '0x1146', 1]]],
  [
    'dangerous-imports',
    {},
    [
      ['strcpy', 'parse', '0x1040', ['main', 'parse']],
      ['strcpy', 'orphan', '0x11c0', null],
    ],
  ],
  ['duplicates', { instructions: '3' }, [[2, 6, '0x1200', ['twin_a', 'twin_b']]]],
  ['exports', {}, [['main', '0x1000', 27, []]]],
  ['findings', {}, []],
  [
    'flow',
    { from: 'getenv', to: 'system' },
    [
      [
        ADDRESS,
        'injected',
        ADDRESS,
        0,
        'system(&command)',
        Array(4).fill(ADDRESS),
        ['result of getenv', 'argument 3 of snprintf', 'written by snprintf', 'argument 0 of system'].map((step) =>
          expect.stringContaining(step),
        ),
      ],
    ],
    AUDIT,
  ],
  ['function-strings', { name: 'parse' }, [['0x1040', 'hello, world']]],
  [
    'hardening',
    {},
    [['static.bin', ['nx'], ['pie', 'relro', 'bind_now', 'canary', 'fortify', 'cfi']]],
    facts('static'),
  ],
  ['imports', {}, [['strcpy', 2]]],
  ['incomplete-segments', {}, [['main.4', 'join', expect.any(String), 1, 0]], BANK],
  [
    'lock-protects',
    { lock: 'lock' },
    [
      ['balance', 2, 0],
      ['visits', 1, 1],
    ],
    BANK,
  ],
  [
    'most-called',
    { limit: '2' },
    [
      ['strcpy', '0x1d0', 2, 2],
      ['ping', '0x1080', 2, 2],
    ],
  ],
  [
    'most-complex',
    { limit: '2' },
    [
      ['ping', '0x1080', 2, 3, 10],
      ['descend', '0x1100', 2, 3, 10],
    ],
  ],
  [
    'named-resources',
    {},
    [
      ['command', 'reboot', 'harmless', ADDRESS, ['system']],
      ['library', 'libplugin.so', 'resources', ADDRESS, ['dlopen']],
      ['path', '/etc/one', 'resources', ADDRESS, ['fopen']],
      ['path', '/etc/other', 'resources', ADDRESS, ['fopen']],
      ['program', '/bin/sh', 'from_words', ADDRESS, ['execl']],
      ['variable', 'HOME', 'harmless', ADDRESS, ['getenv']],
      ['variable', 'HOST', 'injected', ADDRESS, ['getenv']],
    ],
    AUDIT,
  ],
  ['new-callers', { ...VERSIONS, name: 'strcpy' }, [['pong', '0x10c0', true]]],
  ['new-imports', VERSIONS, [['system']]],
  [
    'no-return',
    {},
    [
      ['main', '0x1000', 'code'],
      ['quit', '0x1180', 'code'],
    ],
  ],
  ['non-literal-formats', {}, [['formats', ADDRESS, 'say(*(words + 8))', '*(words + 8)']], AUDIT],
  [
    'overview',
    {},
    [
      ['old.elf', 'elf', 'x86-64', null],
      ['code', 10],
      ['import', 1],
      ['thunk', 1],
      ...['code', 'data', 'padding', 'unused'].map((usage) => [usage, expect.any(Number)]),
    ],
  ],
  [
    'races',
    {},
    [
      [HEAP, 2],
      ['last_error', 1],
      ['visits', 2],
    ].map(([name, sites]) => [name, ['audit', 'deposit'], sites]),
    BANK,
  ],
  [
    'reachable',
    { from: 'ping' },
    [
      ['ping', '0x1080', 'code'],
      ['pong', '0x10c0', 'code'],
    ],
  ],
  [
    'reaching',
    { name: 'pong' },
    [
      ['main', '0x1000', true],
      ['ping', '0x1080', false],
      ['pong', '0x10c0', false],
    ],
  ],
  [
    'recursion',
    {},
    [
      ['ping', '0x1080', false],
      ['pong', '0x10c0', false],
      ['descend', '0x1100', true],
    ],
  ],
  [
    'shared-variables',
    {},
    [
      ['balance', 'global', 4, 2, 1],
      [HEAP, 'heap', 4, 2, 1],
      ['last_error', 'global', 4, 2, 2],
      ['slots+0x8', 'global', 4, 2, 1],
      ['visits', 'global', 4, 2, 1],
    ],
    BANK,
  ],
  [
    'stack-copies',
    {},
    [
      ['unbounded', ADDRESS, 'strcpy(&to, from)', 'to', 32, 'no limit', false],
      ['unbounded', ADDRESS, 'memcpy(&to, from, size)', 'to', 32, 'variable limit', false],
      ['unbounded', ADDRESS, '__isoc99_sscanf(from, "%*d %s", &to)', 'to', 32, 'no limit', false],
      ['too_long', ADDRESS, 'read(file, &to, 200)', 'to', 32, 'too long', false],
    ],
    AUDIT,
  ],
  ['string-users', { text: 'world' }, [['parse', '0x1040', 'hello, world']]],
  ['strings', { text: 'world' }, [['0x1246', 'utf-8', 'hello, world', ['parse']]]],
  ['switches', {}, [['marked_cases', expect.stringMatching(/^0xffffffff81/), 3]], fixture('programs/tricks.elf')],
  ['syscalls', {}, [['quit', '0x1185', 'syscall']]],
  [
    'unchecked-results',
    {},
    [
      ['unchecked', ADDRESS, 'malloc(16)', 'used'],
      ['unchecked', ADDRESS, 'setuid(user)', 'ignored'],
    ],
    AUDIT,
  ],
  [
    'unreachable',
    {},
    [
      ['orphan', '0x11c0', 11],
      ['twin_a', '0x1200', 6],
      ['twin_b', '0x1240', 6],
    ],
  ],
  ['unresolved-jumps', {}, [['callback', '0x1140']]],
  [
    'unused-ranges',
    {},
    [
      ['0x0', 288, null],
      ['0x1394', 40, '.data'],
    ],
  ],
  [
    'variable-users',
    { name: 'counter' },
    [
      ['callback', 'write', 1],
      ['parse', 'read', 1],
    ],
  ],
  ['writable-code', {}, [['.patch', '0x13bc', 1]]],
];

function emptyDatabase(): Database {
  const database = openDatabase(`${temporaryFolder()}/test.db`);
  onTestFinished(() => database.close());
  return database;
}

test.each(CASES)('%s', async (name, textParameters, expected, binary = VERSIONS.old) => {
  const database = emptyDatabase();
  if (textParameters.old) await database.diff(VERSIONS.old, VERSIONS.new);
  const results = await database.queryAll(name, { runs: [binary], textParameters });
  expect(results.flatMap(({ rows }) => [...rows])).toEqual(expected);
});

test("each of the package's queries has a case above", () => {
  const shipped = savedQueries().filter(({ source }) => source !== 'user');
  expect(shipped.map(({ name }) => name)).toEqual(CASES.map(([name]) => name));
});

test('a comparison of runs that were not diffed is refused', async () => {
  const asking = emptyDatabase().query('changed-functions', { textParameters: VERSIONS });
  await expect(asking).rejects.toThrow('run "bingraph diff old.elf new.elf" first');
});
