import { expect, test } from 'vitest';
import { type Decoder, type Mode, THUMB } from '../../../src/isa/isa.js';
import { loadIsa } from '../../../src/isa/load-isa.js';
import { Machine, type Value } from '../machine.js';

const A32 = 0;
const START = 0x1000;
const isa = await loadIsa('arm', 'sysv');

/** A register's name, `pc` for where control goes, or the address of a word. */
type State = Record<string, number | Value>;

const indexOf = (name: string) => isa.registers.findIndex((register) => register.name === name);

function run(firstMode: Mode, hex: string, before: State): Machine {
  const inner = isa.decoder(0n);
  let mode = firstMode;
  const followingModes: Decoder = {
    values: inner.values,
    nextMode: 0,
    exactValue: (index) => inner.exactValue(index),
    decode(bytes, offset, address) {
      const shape = inner.decode(bytes, offset, address, mode);
      mode = inner.nextMode;
      return shape;
    },
  };
  const machine = new Machine({ ...isa, decoder: () => followingModes });
  for (const [place, value] of Object.entries(before)) {
    if (indexOf(place) >= 0) machine.registers[indexOf(place)] = BigInt(value!);
    else machine.write(BigInt(place), 32, BigInt(value!));
  }
  const bytes = Buffer.from(hex, 'hex');
  for (let offset = 0; offset < bytes.length; ) offset += machine.step(bytes, offset, START + offset);
  return machine;
}

test.each<[string, Mode, string, State, State]>([
  ['movw, movt', THUMB, '45f27860c1f23420', {}, { r0: 0x12345678 }],
  ['add r0, pc', THUMB, '00bf7844', { r0: 0x10 }, { r0: 0x1016 }],
  ['cmp r0, r1', THUMB, '8842', { r0: 0xffffffff, r1: 1 }, { zero: 0, carry: 1, less: 1, sign: 1 }],
  ['ite eq', THUMB, '0cbf01200221', { zero: 1 }, { r0: 1, r1: 0, zero: 1 }],
  ['adcs r0, r1', THUMB, '4841', { r0: 0xffffffff, carry: 1 }, { r0: 0, carry: 1, zero: 1 }],
  ['lsls r0, r1 by 32', THUMB, '8840', { r0: 1, r1: 32 }, { r0: 0, carry: 1 }],
  ['lsls r0, r1 by 256', THUMB, '8840', { r0: 2, r1: 256, carry: 1 }, { r0: 2, carry: 1 }],
  ['movs keeps overflow', THUMB, '0120', { less: 1 }, { less: 1, sign: 0 }],
  ['movs r0, #0xff000000', A32, 'ff04b0e3', {}, { r0: 0xff000000, carry: 1 }],
  ['rrxs r0, r1', A32, '6100b0e1', { r1: 2, carry: 1 }, { r0: 0x80000001, carry: 0 }],
  ['umull r0, r1, r0, r1', A32, '900181e0', { r0: 0x80000001, r1: 6 }, { r0: 6, r1: 3 }],
  ['udiv by zero', THUMB, 'b1fbf2f0', { r0: 9, r1: 7 }, { r0: 0 }],
  ['bfi r0, r1, #3, #4', THUMB, '61f3c600', { r0: 0xff, r1: 0x10 }, { r0: 0x87 }],
  ['push {r4, lr}', THUMB, '10b5', { sp: 72, r4: 1, lr: 2 }, { sp: 64, 64: 1, 68: 2 }],
  ['pop {r4, pc}', THUMB, '10bd', { sp: 64, 64: 1, 68: 0x2001 }, { sp: 72, r4: 1, pc: 0x2001 }],
  ['ldm r0, {r0, r1}', THUMB, '03c8', { r0: 64, 64: 1, 68: 2 }, { r0: 1, r1: 2 }],
  ['ldr r2, [r1], -r2', A32, '022011e6', { r1: 64, r2: 8, 64: 5 }, { r1: 56, r2: 5 }],
  ['blx lr', THUMB, 'f047', { lr: 0x2001 }, { pc: 0x2001, lr: 0x1003 }],
  ['tbh [pc, r0, lsl #1]', THUMB, 'dfe810f0', { r0: 1, 4100: 0x00080002 }, { pc: 0x1014 }],
  ['mrc of tpidruro', THUMB, '1dee700f', { tpidruro: 7 }, { r0: 7 }],
  ['vmov r0, r1, d0', THUMB, '51ec100b', { d0: 0x200000001 }, { r0: 1, r1: 2 }],
  ['vmov.f64 d0, #1.5', THUMB, 'b7ee080b', {}, { d0: 0x3ff8000000000000n }],
  ['vld2.32 {d0, d1}, [r0]!', THUMB, '20f98d08', { r0: 64, 64: 1, 68: 2, 72: 3 }, { r0: 80, d0: 0x300000001, d1: 2 }],
  ['vldr.16 s0, [r0, #2]', THUMB, '90ed0109', { r0: 64, 64: 0x12345678, 68: 1 }, { d0: 0x1234 }],
  ['vadd.f32 d0, d1, d2', THUMB, '01ef020d', { d1: 1 }, { d0: null, d1: 1 }],
])('%s', (_, mode, hex, before, after) => {
  const machine = run(mode, hex, before);
  const valueAt = (place: string) => {
    if (place === 'pc') return machine.target;
    return indexOf(place) >= 0 ? machine.registers[indexOf(place)] : machine.read(BigInt(place), 32);
  };
  for (const [place, value] of Object.entries(after)) {
    expect(valueAt(place), place).toBe(value === null ? null : BigInt(value));
  }
});

test('ldrex and strex are atomic', () => {
  expect(run(THUMB, '52e8011f42e80110', { r2: 64 }).accesses).toEqual([
    { kind: 'load', address: 68n, bits: 32, atomic: true },
    { kind: 'store', address: 68n, bits: 32, atomic: true },
  ]);
});

test('cmp leaves plain comparisons of its operands', () => {
  const comparing = (operator: string) => ({ operator, left: { register: 0 }, right: { kind: 'field' } });
  const { ops } = isa.decoder(0n).decode(Buffer.from('0528', 'hex'), 0, START, THUMB)!;
  const flags = Object.fromEntries(
    ops.map((op) => (op.kind === 'flag' ? [isa.registers[op.target]!.name, op.value] : [])),
  );
  expect(flags).toMatchObject({
    zero: comparing('eq'),
    carry: { operator: 'not', operand: comparing('ult') },
    less: comparing('slt'),
  });
});
