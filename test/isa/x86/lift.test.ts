import { expect, test } from 'vitest';
import { loadIsa } from '../../../src/isa/load-isa.js';
import { registersIn } from '../../../src/isa/operands.js';
import { Machine } from '../machine.js';

const isas = { 64: await loadIsa('x86-64', 'sysv'), 32: await loadIsa('x86', 'sysv') };

const CODE_ADDRESS = 0x1000;
const ONES = 'ffffffffffffffff';

const pairs = (state: string) =>
  state
    .split(' ')
    .filter(Boolean)
    .map((pair) => pair.split('=') as [string, string]);

/** A state is `name=hex` pairs, where a name is a register, `@address` for 64 bits of memory, or `target`. */
function run(width: 32 | 64, hex: string, before: string) {
  const machine = new Machine(isas[width]);
  const indexOf = (name: string) => isas[width].registers.findIndex((register) => register.name === name);
  for (const [name, value] of pairs(before)) {
    if (name.startsWith('@')) machine.write(BigInt(`0x${name.slice(1)}`), 64, BigInt(`0x${value}`));
    else machine.registers[indexOf(name)] = BigInt(`0x${value}`);
  }
  const bytes = Buffer.from(hex, 'hex');
  for (let offset = 0; offset < bytes.length; ) offset += machine.step(bytes, offset, CODE_ADDRESS + offset);
  const get = (name: string) => {
    if (name === 'target') return machine.target;
    return name.startsWith('@') ? machine.read(BigInt(`0x${name.slice(1)}`), 64) : machine.registers[indexOf(name)];
  };
  return { machine, show: (name: string) => (get(name) === null ? '?' : (get(name)?.toString(16) ?? 'none')) };
}

const check = (width: 32 | 64) => (_: string, hex: string, before: string, after: string) => {
  const { show } = run(width, hex, before);
  expect(
    pairs(after)
      .map(([name]) => `${name}=${show(name)}`)
      .join(' '),
  ).toBe(after);
};

test.each([
  ['mov ah, bl', '88dc', 'rax=112233 rbx=ff', 'rax=11ff33'],
  ['mov eax, ebx', '89d8', `rax=${ONES} rbx=100000002`, 'rax=2'],
  ['movsx rax, bl', '480fbec3', 'rbx=80', 'rax=ffffffffffffff80'],
  ['lea eax, [rbx + rcx*4 - 1]', '8d448bff', 'rbx=100000000 rcx=2', 'rax=7'],
  ['mov rax, fs:[0x28]', '64488b042528000000', 'fs=100 @128=7', 'rax=7'],
  ['mov rax, [rip + 9]', '488b0509000000', '@1010=7', 'rax=7'],
  ['add al, 1', '0401', 'rax=7f', 'rax=80 sign=1 less=0 carry=0 zero=0 parity=0'],
  ['add rax, rbx; adc rdx, 0', '4801d84883d200', `rax=${ONES} rbx=1 rdx=4`, 'rax=0 rdx=5 carry=0'],
  ['sbb eax, eax', '19c0', 'rax=5 carry=1', 'rax=ffffffff carry=1 less=1'],
  ['inc eax', 'ffc0', 'rax=ffffffff', 'rax=0 zero=1 carry=0'],
  ['neg eax', 'f7d8', 'rax=1', 'rax=ffffffff carry=1'],
  ['cmp eax, 1; setl bl; seta cl; seto dl', '83f8010f9cc30f97c10f90c2', 'rax=80000000', 'rbx=1 rcx=1 rdx=1'],
  ['cmove eax, ebx', '0f44c3', 'rax=100000001 rbx=2', 'rax=1'],
  ['mul rdx', '48f7e2', `rax=${ONES} rdx=3`, 'rax=fffffffffffffffd rdx=2 carry=1 zero=?'],
  ['imul eax, ebx, -2', '6bc3fe', 'rbx=3', 'rax=fffffffa carry=0'],
  ['cqo; idiv rbx', '489948f7fb', 'rax=fffffffffffffff9 rbx=2', `rax=fffffffffffffffd rdx=${ONES}`],
  ['div bl', 'f6f3', 'rax=107 rbx=10', 'rax=710'],
  ['shl eax, cl', 'd3e0', 'rax=1 rcx=20 zero=1 carry=1', 'rax=1 zero=1 carry=1'],
  ['sar eax, 4', 'c1f804', 'rax=80000008', 'rax=f8000000 carry=1 sign=1'],
  ['rol ax, 8', '66c1c008', 'rax=11234', 'rax=13412'],
  ['rcr al, 1', 'd0d8', 'rax=2 carry=1', 'rax=81 carry=0'],
  ['shld eax, ebx, 8', '0fa4d808', 'rax=11223344 rbx=aabbccdd', 'rax=223344aa carry=1'],
  ['bts [rax], rbx', '480fab18', `rax=108 rbx=${ONES}`, '@100=8000000000000000 carry=0'],
  ['bsr eax, ebx', '0fbdc3', 'rbx=90', 'rax=7 zero=0'],
  ['bsf eax, ebx', '0fbcc3', 'rax=9', 'rax=9 zero=1'],
  ['pext eax, ebx, ecx', 'c4e262f5c1', 'rbx=1234 rcx=f0f0', 'rax=13'],
  ['pdep eax, ebx, ecx', 'c4e263f5c1', 'rbx=13 rcx=f0f0', 'rax=1030'],
  ['xchg [rax], rax', '488700', 'rax=100 @100=7', 'rax=7 @100=100'],
  ['lock xadd [rax], ebx', 'f00fc118', 'rax=100 rbx=2 @100=7', 'rbx=7 @100=9'],
  ['lock cmpxchg [rbx], ecx, equal', 'f00fb10b', 'rax=100000007 rbx=100 rcx=9 @100=7', 'rax=100000007 @100=9 zero=1'],
  ['lock cmpxchg [rbx], ecx, unequal', 'f00fb10b', 'rax=1 rbx=100 rcx=9 @100=7', 'rax=7 @100=7 zero=0'],
  ['push rsp', '54', 'rsp=108', 'rsp=100 @100=108'],
  ['pop [rsp]', '8f0424', 'rsp=100 @100=7', 'rsp=108 @108=7'],
  ['leave', 'c9', 'rbp=100 @100=7', 'rsp=108 rbp=7'],
  ['call [rsp]', 'ff1424', 'rsp=108 @108=7', 'rsp=100 @100=1003 target=7'],
  ['ret 8', 'c20800', 'rsp=100 @100=7', 'rsp=110 target=7'],
  ['ja, taken', '7710', '', 'target=1012'],
  ['ja, not taken', '7710', 'zero=1', 'target=none'],
  ['rep stosd', 'f3ab', 'rax=7 rcx=2 rdi=100', '@100=700000007 rdi=108 rcx=0'],
  ['rep movsq', 'f348a5', 'rcx=2 rsi=100 rdi=200 @108=7', '@208=7 rsi=110 rdi=210 rcx=0'],
  ['repne scasb', 'f2ae', 'rcx=9', 'rcx=? rdi=? zero=? rax=0'],
  ['a pair of pointers through xmm0', '66480f6ec066480f6ecb660f6cc10f1107', 'rax=1 rbx=2 rdi=100', '@100=1 @108=2'],
  ['pshufd xmm0, xmm0, 0x4e', '660f70c04e', 'ymm0.0=1 ymm0.1=2 ymm0.2=3', 'ymm0.0=2 ymm0.1=1 ymm0.2=3'],
  ['vpaddd xmm0, xmm0, xmm1', 'c5f9fec1', 'ymm0.0=1ffffffff ymm1.0=1 ymm0.2=3', 'ymm0.0=100000000 ymm0.2=0'],
  ['rcpps xmm0, xmm1', '0f53c1', 'ymm0.2=3', 'ymm0.0=? ymm0.2=3 zero=0'],
  ['vtestps xmm0, xmm1', 'c4e2790ec1', 'ymm0.0=1', 'ymm0.0=1 zero=? carry=?'],
  ['cpuid', '0fa2', '', 'rax=? rbx=? rcx=? rdx=? rsi=0'],
])('x86-64: %s', check(64));

test.each([
  ['call; pop ebx', 'e8000000005b', 'esp=104', 'ebx=1005 esp=104'],
  ['push -1', '6aff', 'esp=104', 'esp=100 @100=ffffffff'],
  ['mov eax, gs:[0x14]', '65a114000000', 'gs=100 @114=7', 'eax=7'],
  ['mov al, [ebx - 1]', '8a43ff', 'eax=1100 ebx=101 @100=7', 'eax=1107'],
  ['pushal; xor ebx, ebx; popal', '6031db61', 'esp=120 ebx=7', 'ebx=7 esp=120'],
  ['cmpxchg8b [esi]', '0fc70e', 'esi=100 eax=1 edx=2 ebx=3 ecx=4 @100=200000001', '@100=400000003 zero=1'],
  ['fld tbyte [eax]', 'db28', 'st0=1 st1=2', 'st0=? st1=1 st2=2'],
  ['fstp tbyte [eax]', 'db38', 'eax=100 st0=1 st1=2', '@100=? st0=2'],
  ['fpatan', 'd9f3', 'st0=1 st1=2 st2=3', 'st0=? st1=3'],
  ['fsincos', 'd9fb', 'st0=1 st1=2', 'st0=? st1=? st2=2'],
  ['fistp dword [eax] of 2.5, to nearest', 'db18', 'eax=100 fpcw=37f st0=4004000000000000', '@100=2'],
  ['fistp dword [eax] of 2.5, upwards', 'db18', 'eax=100 fpcw=b7f st0=4004000000000000', '@100=3'],
  ['fistp dword [eax] of -2.5, downwards', 'db18', 'eax=100 fpcw=77f st0=c004000000000000', '@100=fffffffd'],
])('x86: %s', check(32));

test.each([
  ['test [rax], 1', 'f60001', 'load 100:8'],
  ['movups [rax], xmm0', '0f1100', 'store 100:64, store 108:64'],
  ['xchg [rax], ebx', '8718', 'atomic load 100:32, atomic store 100:32'],
  ['lock inc [rax]', 'f0ff00', 'atomic load 100:32, atomic store 100:32'],
  ['comisd xmm0, [rax]', '660f2f00', 'load 100:64'],
  ['fld tbyte [rax]', 'db28', 'load 100:64, load 108:16'],
  ['fstp dword [rax]', 'd918', 'store 100:32'],
  ['fisub dword [rax]', 'da20', 'load 100:32'],
  ['vmovdqu64 [rax + 0x10], xmm16', '62e1fe087f4001', 'store 110:64, store 118:64'],
  ['prefetcht0 [rax]', '0f1808', ''],
  ['nop [rax]', '0f1f00', ''],
])('memory accesses of %s', (_, hex, expected) => {
  const accesses = run(64, hex, 'rax=100').machine.accesses.map(
    ({ atomic, kind, address, bits }) => `${atomic ? 'atomic ' : ''}${kind} ${address?.toString(16)}:${bits}`,
  );
  expect(accesses.join(', ')).toBe(expected);
});

const opsOf = (hex: string) => isas[64].decoder(0n).decode(Buffer.from(hex, 'hex'), 0, 0, 0)!.ops;

test.each(['31c0', '29c0', '660fefc0'])('%s sets a plain 0', (hex) => {
  expect(opsOf(hex).at(-1)).toMatchObject({ kind: 'set', value: { kind: 'constant', value: 0n } });
});

test.each([
  ['aesenc xmm0, xmm1', '660f38dcc1', true],
  ['rcpss xmm0, xmm1', 'f30f53c1', true],
  ['rcpps xmm0, xmm1', '0f53c1', false],
  ['vaesenc xmm0, xmm1, xmm2', 'c4e271dcc2', false],
  ['vpternlogd xmm0, xmm1, xmm2, 1', '62f3750825c201', true],
])('%s has no semantics, but says whether it reads its destination', (_, hex, reads) => {
  const names = opsOf(hex)
    .flatMap(registersIn)
    .map((register) => isas[64].registers[register]!.name);
  expect(names.includes('ymm0.0')).toBe(reads);
});

test('cmp sets the flags to comparisons of its operands', () => {
  const operands = { left: { kind: 'register', register: 0, bits: 32 }, right: { kind: 'field', index: 0, bits: 32 } };
  const flags = Object.fromEntries(
    opsOf('83f805').flatMap((op) => (op.kind === 'flag' ? [[isas[64].registers[op.target]!.name, op.value]] : [])),
  );
  expect(flags).toMatchObject({
    zero: { operator: 'eq', ...operands },
    carry: { operator: 'ult', ...operands },
    less: { operator: 'slt', ...operands },
  });
});
