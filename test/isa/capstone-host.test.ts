import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { openCapstone } from '../../src/isa/capstone.js';

test("the host program's own Capstone and ours leave each other alone", async () => {
  const load = createRequire(import.meta.url);
  const host = load('capstone-wasm');
  await host.loadCapstone();
  expect((await openCapstone('x86-64'))(Uint8Array.of(0xc3))).toEqual([{ size: 1, mnemonic: 'ret', operands: '' }]);
  expect(load('capstone-wasm')).toBe(host);
  expect(new host.Capstone(host.Const.CS_ARCH_X86, host.Const.CS_MODE_64).disasm([0x90])[0].mnemonic).toBe('nop');
});
