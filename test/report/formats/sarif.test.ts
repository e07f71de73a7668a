import { expect, test } from 'vitest';
import { type SarifRule, sarifLines } from '../../../src/report/formats/sarif.js';

const rule: SarifRule = { id: 'rule', level: 'none', description: 'A rule.' };

function logOf(binary: string, message = 'text'): string {
  const place = { binary, address: 0xffffffff81000001n, function: 'f', source: null };
  return [...sarifLines({ rules: [rule], results: [{ rule, message, place, identity: [] }], notices: [] })].join('\n');
}

test.each([
  ['/a b/#c', 'file:///a%20b/%23c'],
  ['src/a:b.c', 'src/a%3Ab.c'],
  ['C:\\src\\a.c', 'file:///C:/src/a.c'],
  ['\\\\host\\share\\a.c', 'file://host/share/a.c'],
])('%s becomes a URI', (path, uri) => {
  expect(logOf(path)).toContain(`"uri":"${uri}"`);
});

test('a name is neither a placeholder nor a link', () => {
  const [result] = JSON.parse(logOf('a', '{0} operator[](int)')).runs[0].results;
  expect(result).toMatchObject({ kind: 'pass', message: { text: '{{0}} operator\\[\\](int)' } });
});

test('an address is exact', () => {
  expect(logOf('a')).toContain('"absoluteAddress":18446744071578845185');
});
