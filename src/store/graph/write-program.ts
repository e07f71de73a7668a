import type { Rva } from '../../base/address.js';
import { floorIndex } from '../../base/search.js';
import type { Section } from '../../load/image.js';
import { CALL_KINDS, type CallSites, FLOW_KINDS, type Program } from '../../partition/program.js';
import type { InsertRows } from './bulk-insert.js';
import { writeSignatures } from './signatures.js';

interface Writing {
  readonly insert: InsertRows;
  /** The address of RVA 0, as it is stored. */
  readonly base: number;
  readonly program: Program;
  readonly sections: readonly Section[];
  readonly comments?: ReadonlyMap<Rva, string>;
}

/** Each writes some of the tables. Beside it is its rough share of the time, for showing progress. */
const STEPS: readonly (readonly [write: (writing: Writing) => void, share: number])[] = [
  [writeSections, 0],
  [writeFunctions, 0.05],
  [writeSignatures, 0],
  [writeBlocks, 0.1],
  [writeFunctionBlocks, 0.15],
  [writeFlows, 0.3],
  [writeCalls, 0.1],
  [writeData, 0.1],
  [writePointers, 0],
  [writeExtents, 0.2],
];

/** Writes a run's graph. `onProgress` hears a fraction below 1 before each step. */
export function writeProgram(writing: Writing, onProgress: (fraction: number) => void): void {
  let done = 0;
  for (const [write, share] of STEPS) {
    onProgress(done);
    write(writing);
    done += share;
  }
}

const listOf = (items: readonly string[] | undefined) => (items ? JSON.stringify(items) : '[]');

function writeSections({ insert, base, sections }: Writing): void {
  insert('sections', sections.length, {
    address: (i) => base + sections[i]!.address,
    name: (i) => sections[i]!.name,
    size: (i) => sections[i]!.size,
    permissions: (i) => sections[i]!.permissions,
    file_offset: (i) => sections[i]!.fileOffset,
  });
}

function writeFunctions({ insert, base, sections, comments, program: { functions } }: Writing): void {
  const starts = sections.map((section) => section.address);
  const sectionOf = (address: Rva): number | null => {
    const section = sections[floorIndex(starts, address)];
    return section && address < section.address + section.size ? base + section.address : null;
  };
  insert('functions', functions.length, {
    address: (i) => base + functions[i]!.address,
    name: (i) => functions[i]!.name,
    symbol: (i) => functions[i]!.symbol,
    rva: (i) => functions[i]!.address,
    section: (i) => sectionOf(functions[i]!.address),
    size: (i) => functions[i]!.size,
    kind: (i) => functions[i]!.kind,
    exported: (i) => Number(functions[i]!.exported),
    reasons: (i) => JSON.stringify(functions[i]!.reasons),
    may_return: (i) => Number(functions[i]!.mayReturn),
    block_count: (i) => functions[i]!.blocks.length,
    instruction_count: (i) => functions[i]!.instructionCount,
    complexity: (i) => functions[i]!.complexity,
    hash: (i) => functions[i]!.hash,
    comment: (i) => comments?.get(functions[i]!.address) ?? null,
    aliases: (i) => listOf(functions[i]!.aliases),
    library: (i) => functions[i]!.library ?? null,
  });
}

function writeBlocks({ insert, base, program: { blocks } }: Writing): void {
  insert('blocks', blocks.address.length, {
    address: (i) => base + blocks.address[i]!,
    size: (i) => blocks.size[i]!,
    instruction_count: (i) => blocks.instructionCount[i]!,
    hash: (i) => blocks.hash[i]!,
    complete: (i) => blocks.complete[i]!,
    mode: (i) => blocks.mode[i]!,
  });
}

function writeFunctionBlocks({ insert, base, program: { functions, blocks } }: Writing): void {
  const count = functions.reduce((sum, owner) => sum + owner.blocks.length, 0);
  const owners = new Uint32Array(count);
  const members = new Uint32Array(count);
  let next = 0;
  for (const owner of functions) {
    members.set(owner.blocks, next);
    owners.fill(owner.address, next, next + owner.blocks.length);
    next += owner.blocks.length;
  }
  insert('function_blocks', count, {
    function: (i) => base + owners[i]!,
    block: (i) => base + blocks.address[members[i]!]!,
  });
}

function writeFlows({ insert, base, program: { flows, blocks, switchCases } }: Writing): void {
  const switchKind = FLOW_KINDS.indexOf('switch');
  const plain = new Uint32Array(flows.source.length - switchCases.length);
  for (let row = 0, taken = 0; row < flows.source.length; row++) {
    const next = flows.kind[row] === switchKind ? switchCases[taken] : undefined;
    if (next && next.source === flows.source[row] && next.target === flows.target[row]) taken++;
    else plain[row - taken] = row;
  }
  insert('flows', plain.length, {
    source: (i) => base + blocks.address[flows.source[plain[i]!]!]!,
    target: (i) => base + blocks.address[flows.target[plain[i]!]!]!,
    kind_code: (i) => flows.kind[plain[i]!]!,
  });
  insert('flows', switchCases.length, {
    source: (i) => base + blocks.address[switchCases[i]!.source]!,
    target: (i) => base + blocks.address[switchCases[i]!.target]!,
    kind_code: () => switchKind,
    cases: (i) => JSON.stringify(switchCases[i]!.values),
  });
}

function writeCalls({ insert, base, program: { callSites, functions } }: Writing): void {
  const addressOf = (index: number): number => base + functions[index]!.address;
  insert('call_sites', callSites.site.length, {
    caller: (i) => addressOf(callSites.caller[i]!),
    site: (i) => base + callSites.site[i]!,
    callee: (i) => addressOf(callSites.callee[i]!),
    kind_code: (i) => callSites.kind[i]!,
  });
  const { example, count } = groupCallSites(callSites);
  insert('calls', example.length, {
    caller: (i) => addressOf(callSites.caller[example[i]!]!),
    callee: (i) => addressOf(callSites.callee[example[i]!]!),
    kind: (i) => CALL_KINDS[callSites.kind[example[i]!]!]!,
    count: (i) => count[i]!,
  });
}

/** For each caller, callee and kind: the index of one of its call sites, and how many there are. */
function groupCallSites({ caller, callee, kind }: CallSites): { example: number[]; count: number[] } {
  const example: number[] = [];
  const count: number[] = [];
  let groupsOfCaller = new Map<number, number>();
  for (let site = 0; site < caller.length; site++) {
    if (site > 0 && caller[site] !== caller[site - 1]) groupsOfCaller = new Map();
    const key = callee[site]! * CALL_KINDS.length + kind[site]!;
    const group = groupsOfCaller.get(key);
    if (group === undefined) {
      groupsOfCaller.set(key, example.length);
      example.push(site);
      count.push(1);
    } else count[group]!++;
  }
  return { example, count };
}

function writeData({ insert, base, program: { data, references, functions } }: Writing): void {
  insert('data', data.length, {
    address: (i) => base + data[i]!.address,
    name: (i) => data[i]!.name,
    symbol: (i) => data[i]!.symbol,
    size: (i) => data[i]!.size,
    kind: (i) => data[i]!.kind,
    text: (i) => data[i]!.text,
    encoding: (i) => data[i]!.encoding,
    aliases: (i) => listOf(data[i]!.aliases),
    exported: (i) => Number(data[i]!.exported ?? false),
  });
  insert('refs', references.site.length, {
    function: (i) => base + functions[references.function[i]!]!.address,
    site: (i) => base + references.site[i]!,
    address: (i) => base + references.address[i]!,
    access_code: (i) => references.access[i]!,
    target: (i) => base + references.target[i]!,
    field: (i) => references.field[i]!,
  });
}

function writePointers({ insert, base, program: { pointers } }: Writing): void {
  insert('pointers', pointers.site.length, {
    data: (i) => base + pointers.item[i]!,
    offset: (i) => pointers.site[i]! - pointers.item[i]!,
    target: (i) => base + pointers.target[i]!,
    address: (i) => base + pointers.address[i]!,
  });
}

/** Every block and data item starts an extent. That is nearly all uses, and they are not stored. */
function writeExtents({ insert, base, program: { extents, blocks, data } }: Writing): void {
  const { blockUses, dataUses } = extents;
  insert('extents', extents.address.length, {
    address: (i) => base + extents.address[i]!,
    size: (i) => extents.size[i]!,
    usage_code: (i) => extents.usage[i]!,
  });
  const laterUses = (extent: Uint32Array, startOf: (use: number) => Rva) => {
    const uses: number[] = [];
    for (let use = 0; use < extent.length; use++) if (extents.address[extent[use]!] !== startOf(use)) uses.push(use);
    return {
      count: uses.length,
      extent: (i: number) => base + extents.address[extent[uses[i]!]!]!,
      user: (i: number) => base + startOf(uses[i]!),
    };
  };
  const ofBlocks = laterUses(blockUses.extent, (use) => blocks.address[blockUses.block[use]!]!);
  insert('extent_blocks', ofBlocks.count, { extent: ofBlocks.extent, block: ofBlocks.user });
  const ofData = laterUses(dataUses.extent, (use) => data[dataUses.data[use]!]!.address);
  insert('extent_data', ofData.count, { extent: ofData.extent, data: ofData.user });
}
