import { expect, test } from 'vitest';
import type { DisassembledBlock, DisassembledInstruction, Disassembly } from '../../../src/api/inspect/disassembly.js';
import { formatDisassembly } from '../../../src/report/inspect/listing.js';

/** A block of one instruction, one byte long. */
function block(
  address: bigint,
  instruction: Partial<DisassembledInstruction>,
  successors: Record<string, bigint> = {},
): DisassembledBlock {
  const operands = instruction.operands ?? '';
  return {
    address,
    size: 1,
    label: address === 0x10n ? 'f' : `loc_${address.toString(16)}`,
    complete: !('switch' in successors),
    successors: Object.entries(successors).map(([kind, target]) => ({ address: target, kind })),
    instructions: [
      { address, bytes: '90', mnemonic: 'nop', operands, symbolicOperands: operands, targets: [], ...instruction },
    ],
  };
}

const HOSTILE = '\x1b[2J';
const callee = { address: 0x40n, name: HOSTILE, kind: 'call', text: null };
const text = { address: 0x50n, name: 'str_50', kind: 'address', text: `"${HOSTILE}\n` };

const DISASSEMBLY: Disassembly = {
  run: 'sample',
  name: 'f',
  symbol: '_Z1fv',
  comment: null,
  address: 0x10n,
  size: 5,
  kind: 'code',
  mayReturn: false,
  blocks: [
    block(0x1n, { mnemonic: 'call', operands: 'rax', targets: [{ ...callee, name: 'r', kind: 'indirect' }] }),
    block(
      0x10n,
      { mnemonic: 'call', operands: '0x40', symbolicOperands: HOSTILE, targets: [callee] },
      { exception: 0x1n, call_return: 0x11n },
    ),
    block(
      0x11n,
      { mnemonic: 'push', operands: '0x50', symbolicOperands: 'str_50', targets: [text] },
      { fallthrough: 0x12n },
    ),
    block(0x12n, { mnemonic: 'jmp', operands: 'rax' }, { switch: 0x13n }),
    block(0x13n, { mnemonic: 'ud2' }),
  ],
};

const LISTING = String.raw`; f at 0x10: 5 bytes in 5 blocks, never returns, symbol _Z1fv

f:
  0x10  call    \x1b[2J
  ; on exception: loc_1
  0x11  push    str_50                           ; "\"\x1b[2J\n"
  0x12  jmp     rax
  ; cases: loc_13
  ; some successors are unknown

loc_13:
  0x13  ud2

loc_1:
  0x1  call    rax                              ; r`;

test('a listing starts at the entry, labels what is jumped to, and says what the operands do not', () => {
  expect([...formatDisassembly(DISASSEMBLY, 'table')].join('\n')).toBe(LISTING);
});

test('colour adds only our own escape sequences', () => {
  const coloured = [...formatDisassembly(DISASSEMBLY, 'table', true)].join('\n');
  const [first, ...sequences] = coloured.split('\x1b');
  expect(sequences).not.toEqual([]);
  expect(first + sequences.map((rest) => rest.replace(/^\[\d+m/, '')).join('')).toBe(LISTING);
});
