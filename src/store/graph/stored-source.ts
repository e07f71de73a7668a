import type { Database, Statement } from 'better-sqlite3';
import type { Rva } from '../../base/address.js';
import type { Body, CallSite, FunctionFacts, Source, StoredBlock } from '../../ir/source.js';
import { CALL_KINDS, type DataItem, FLOW_KINDS } from '../../partition/program.js';
import type { StoredRun } from '../runs/runs.js';

const MEMBERS = 'function_blocks m cross join';

/** Each takes `@run`, `@base` and `@at`, and gives RVAs. A function's many rows come as one text, which is far faster. */
const QUERIES = {
  function: `select name, symbol, kind, may_return, instruction_count from functions where run_id = @run and address = @at`,
  imports: `select symbol, address - @base from functions where run_id = @run and kind = 'import' order by size, address`,
  body: `select
    (select json_group_array(json_array(b.address - @base, size, mode, complete)) from ${MEMBERS} blocks b
      on b.run_id = m.run_id and b.address = m.block where m.run_id = @run and function = @at),
    (select json_group_array(json_array(source - @base, target - @base, kind_code)) from ${MEMBERS} flows f
      on f.run_id = m.run_id and source = m.block where m.run_id = @run and function = @at),
    (select json_group_array(json_array(site - @base, callee - @base, kind_code)) from call_sites
      where run_id = @run and caller = @at),
    (select json_group_array(address - @base) from refs where run_id = @run and function = @at)`,
  callees: `select distinct callee - @base from calls where run_id = @run and caller = @at`,
  sites: `select c.caller - @base, site - @base, kind_code from calls c indexed by calls_by_callee cross join call_sites s
    on s.run_id = c.run_id and s.caller = c.caller and s.callee = c.callee and s.kind = c.kind
    where c.run_id = @run and c.callee = @at order by c.caller limit @limit`,
  block: `select address - @base, size, mode, complete from blocks where run_id = @run and address <= @at
    order by address desc limit 1`,
  data: `select address - @base, size, name, symbol, kind, text, encoding from data
    where run_id = @run and address <= @at order by address desc limit 1`,
};

const NO_LIMIT = -1;

type BlockRow = [address: Rva, size: number, mode: number, complete: number];

const blockOf = ([address, size, mode, complete]: BlockRow): StoredBlock => ({
  address,
  size,
  mode,
  isComplete: complete === 1,
});

/** A stored run for the lifter. */
export class StoredSource implements Source {
  private readonly statements = new Map<string, Statement>();
  private readonly functions = new Map<Rva, FunctionFacts | undefined>();
  private readonly callees = new Map<Rva, readonly Rva[]>();
  private imports: ReadonlyMap<string, Rva> | undefined;

  constructor(
    private readonly connection: Database,
    private readonly run: StoredRun,
  ) {}

  functionAt(address: Rva): FunctionFacts | undefined {
    if (!this.functions.has(address)) {
      const [row] = this.rows<[string, string | null, FunctionFacts['kind'], number, number]>('function', address);
      this.functions.set(
        address,
        row && {
          address,
          name: row[0],
          symbol: row[1],
          kind: row[2],
          mayReturn: row[3] === 1,
          instructionCount: row[4],
        },
      );
    }
    return this.functions.get(address);
  }

  importNamed(symbol: string): Rva | undefined {
    this.imports ??= new Map(this.rows<[string, Rva]>('imports', 0));
    return this.imports.get(symbol);
  }

  bodyOf(caller: Rva): Body {
    const [blocks, flows, calls, addresses] = this.rows<string[]>('body', caller)[0]!.map((text) => JSON.parse(text));
    type Triple = [Rva, Rva, number];
    return {
      blocks: (blocks as BlockRow[]).map(blockOf),
      flows: (flows as Triple[]).map(([source, target, kind]) => ({ source, target, kind: FLOW_KINDS[kind]! })),
      calls: (calls as Triple[]).map(([site, callee, kind]) => ({ caller, site, callee, kind: CALL_KINDS[kind]! })),
      addresses,
    };
  }

  calleesOf(address: Rva): readonly Rva[] {
    if (!this.callees.has(address)) this.callees.set(address, this.rows<[Rva]>('callees', address).flat());
    return this.callees.get(address)!;
  }

  callsOf(callee: Rva, limit = NO_LIMIT): readonly CallSite[] {
    const rows = this.rows<[Rva, Rva, number]>('sites', callee, limit);
    return rows.map(([caller, site, kind]) => ({ caller, site, callee, kind: CALL_KINDS[kind]! }));
  }

  blockAt(site: Rva): StoredBlock | undefined {
    const [row] = this.rows<BlockRow>('block', site);
    return row && site < row[0] + row[1] ? blockOf(row) : undefined;
  }

  dataAt(place: Rva): DataItem | undefined {
    type Row = [Rva, number, string, string | null, DataItem['kind'], string | null, DataItem['encoding']];
    const [row] = this.rows<Row>('data', place);
    if (!row || place >= row[0] + Math.max(row[1], 1)) return undefined;
    const [address, size, name, symbol, kind, text, encoding] = row;
    return { address, size, name, symbol, kind, text, encoding };
  }

  private rows<Row>(query: keyof typeof QUERIES, at: Rva, limit = NO_LIMIT): Row[] {
    const { id, base } = this.run;
    const key = limit === NO_LIMIT ? query : `${query} ${limit}`;
    if (!this.statements.has(key)) {
      // SQLite would plan the statement again for each value that is bound to a limit.
      const text = QUERIES[query]
        .replaceAll('@run', String(id))
        .replaceAll('@base', `(${base})`)
        .replace('@limit', String(limit));
      this.statements.set(key, this.connection.prepare(text).raw());
    }
    return this.statements.get(key)!.all({ at: base + at }) as Row[];
  }
}
