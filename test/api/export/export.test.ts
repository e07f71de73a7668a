import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { LABELS } from '../../../schema/catalogue.js';
import type { CallGraphOptions } from '../../../src/index.js';
import { formatCallGraph } from '../../../src/internal.js';
import { graphCsvLines, listSeparator } from '../../../src/report/export/graph-csv.js';
import { writeRun } from '../../../src/store/runs/write.js';
import { decodableRun } from '../../query/sample-database.js';
import { cliIn } from '../../support/cli.js';
import { temporaryDatabase } from '../../support/database.js';
import { fixturePath } from '../../support/fixture-path.js';
import { temporaryFolder, temporaryStore } from '../../support/temporary.js';

const PROGRAM = fixturePath('programs/glibc.elf');

/** The sample program as `user`, and as `kernel` at the top of the address space. */
function sample() {
  const { folder, database } = temporaryDatabase();
  const store = temporaryStore(database.path);
  writeRun(store, decodableRun('user', 0n));
  writeRun(store, decodableRun('kernel', 0xffffffff81000000n));
  const exported = async (run: string) => {
    await database.exportCsv(run, join(folder, run), { instructions: false });
    return (file: string) => readFileSync(join(folder, run, file), 'utf8');
  };
  return { folder, database, exported };
}

describe('the call graph', () => {
  test.each<[CallGraphOptions, string, number]>([
    [{}, 'main sub_1009 exit', 3],
    [{ from: 'sub_1009' }, 'sub_1009 exit', 1],
    [{ from: 'main', depth: 0 }, 'main…', 0],
    [{ from: 'main', depth: 1 }, 'main sub_1009… exit', 2],
    [{ from: 0x1000n, depth: 2 }, 'main sub_1009 exit', 3],
  ])('%o has %s', async (options, names, callCount) => {
    const { functions, calls } = await sample().database.callGraph('user', options);
    expect(functions.map(({ name, complete }) => (complete ? name : `${name}…`)).join(' ')).toBe(names);
    expect(calls).toHaveLength(callCount);
  });

  test('is drawn by address, with the kinds and counts of calls', async () => {
    const lines = [...formatCallGraph(await sample().database.callGraph('kernel'))];
    expect(lines.filter((line) => line.includes('->'))).toEqual([
      '  "0xffffffff81001000" -> "0xffffffff81001009" [label="×2"];',
      '  "0xffffffff81001000" -> "0xffffffff81002018" [style="dashed"];',
      '  "0xffffffff81001009" -> "0xffffffff81002018" [style="dotted"];',
    ]);
  });
});

describe('CSV files', () => {
  test('hold one run, and its text exactly', async () => {
    const read = await sample().exported('user');
    expect(read('Data.csv').split('\n')).toEqual([
      ':ID(Data),name:string,symbol:string,address:long,size:long,kind:string,text:string,encoding:string,aliases:string[],exported:boolean,bytes:string,run:string,empty:IGNORE',
      `8192,"str_2000",,8192,16,"string","'); --\0""\x1b[2J é","utf-8","",false,"${'00'.repeat(16)}","user",/aliases/`,
      `8208,"counter","_ZL7counter",8208,8,"variable",,,"",false,"${'00'.repeat(8)}","user",/aliases/`,
      '',
    ]);
  });

  test('divide a relationship by the label that it ends at', async () => {
    const read = await sample().exported('user');
    expect(read('Function-REFERS-Function.csv')).toMatch(/^:START_ID.*\n4105,4096,4105,"address",4096,\n$/);
  });

  test("hold a high address in two's complement", async () => {
    const read = await sample().exported('kernel');
    expect(read('Block.csv')).toContain('\n-2130702336,-2130702336,8,2,0,true,"kernel",\n');
  });

  test.each([
    ['=1+1\r\n\\"', '"=1+1\r\n\\""",0,0,"r--",,"a",'],
    ['', '"",0,0,"r--",,"a",/name/'],
  ])('write the name %j', (name, expected) => {
    const section = LABELS.find((label) => label.name === 'Section')!;
    const [, line] = graphCsvLines(section, [[0n, name, 0n, 0n, 'r--', null, 'a']], ';');
    expect(line).toBe(`0,${expected}`);
  });

  test.each([
    [['a', 'b'], ';'],
    [['a;b', '\u2400'], '\u2401'],
  ])('join %j by %s', (items, separator) => {
    expect(listSeparator([[['not;a list', items]]])).toBe(separator);
  });

  test('are each named by both scripts, instructions too', async () => {
    const { folder, database } = temporaryDatabase();
    const paths = await database.exportCsv(PROGRAM, join(folder, 'out'));
    const read = (file: string) => readFileSync(join(folder, 'out', file), 'utf8');
    const files = readdirSync(join(folder, 'out'));
    expect(paths).toHaveLength(files.length);
    for (const script of ['load-kuzu.cypher', 'load-neo4j.sh']) {
      expect(
        read(script)
          .match(/[\w-]+\.csv/g)
          ?.sort(),
      ).toEqual(files.filter((file) => file.endsWith('.csv')).sort());
    }
    const [first] = (await database.disassemble(PROGRAM, 'main')).blocks[0]!.instructions;
    const { address, bytes, mnemonic, operands } = first!;
    expect(read('Instruction.csv')).toContain(
      `\n${address},${address},${bytes.length / 2},"${mnemonic}","${operands}",`,
    );
    expect(read('Block-CONTAINS-Instruction.csv')).toContain(`\n${address},${address}\n`);
  });
});

describe('bingraph export', () => {
  test('draws every block and edge of a function', async () => {
    const { folder, database } = temporaryDatabase();
    const { blocks, address } = await database.disassemble(PROGRAM, 'main');
    const { stdout } = await cliIn(folder)('export', PROGRAM, '--flow', 'main');
    expect(stdout).toContain(`"0x${address.toString(16)}" [label="main:\\l  0x${address.toString(16)}  `);
    expect(stdout.match(/^ {2}"\w+" \[/gm)).toHaveLength(blocks.length);
    expect([...stdout.matchAll(/-> "\w+" \[label="(\w+)"/g)].map(([, kind]) => kind)).toEqual(
      blocks.flatMap((block) => block.successors.map((edge) => edge.kind)),
    );
  });

  test.each([
    [[], 'say what to export'],
    [['--calls', '--depth', '1'], 'name that function too'],
    [['--calls', 'main', '--depth', 'x'], 'a whole number'],
    [['--flow', 'main', '--csv', 'out'], 'cannot be used with'],
    [['--csv', '.'], 'is not empty'],
    [['--csv', 'file'], 'cannot write to file'],
  ])('refuses %j', async (args, message) => {
    const folder = temporaryFolder();
    writeFileSync(join(folder, 'file'), '');
    expect(await cliIn(folder)('export', PROGRAM, ...args)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  });
});
