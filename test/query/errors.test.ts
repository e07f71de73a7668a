import { expect, test } from 'vitest';
import { BingraphError } from '../../src/base/errors.js';
import { sampleDatabase } from './sample-database.js';

const { rows } = sampleDatabase();

test('an error shows the line, a caret and a suggestion', async () => {
  await expect(rows('MATCH (f:Function)\r\nRETURN f.adress\r\n')).rejects.toHaveProperty(
    'message',
    [
      'Function has no property "adress"',
      '  2 | RETURN f.adress',
      '    |          ^^^^^^ did you mean "address"?',
    ].join('\n'),
  );
});

test.each([
  ['', 'the query is empty;'],
  ['// to do\n;', 'the query is empty but for comments'],
  ['MATCH (f:Function) RETRUN f', 'did you mean "RETURN"?'],
  ['MATCH (f:function) RETURN f', 'did you mean "Function"?'],
  ['MATCH ()-[:CALS]->() RETURN 1', 'did you mean "CALLS"?'],
  ['MATCH (f:Function) RETURN f.constructor', 'has no property'],
  ['MATCH (f:Function RETURN f', 'expected ")", but found "RETURN"'],
  ['MATCH (f:Function)', 'must end with RETURN'],
  ['MATCH (f:Function) WHERE RETURN f', 'expected an expression'],
  ['MATCH (f:Function) WHERE f.size RETURN f', 'expected a boolean'],
  ['MATCH (f:Function) WHERE count(*) > 1 RETURN f', 'cannot aggregate here'],
  ['MATCH (f:Function) WHERE (f)-->(g) RETURN f', 'no variable "g"'],
  ['MATCH (f:Function) WITH f.name AS n RETURN f', 'no variable "f"'],
  ['MATCH (f:Function) RETURN DISTINCT f.kind ORDER BY f.size', 'no single value'],
  ['MATCH (f:Function) RETURN f.size + count(*)', 'no single value'],
  ["MATCH (f:Function {address: '0x1'}) RETURN f", 'without quotes'],
  ['MATCH (b:Block)-[:CALLS]->() RETURN b', 'it joins Function → Function'],
  ['MATCH ()-[:MATCHES]->() RETURN 1', 'USE old, new'],
  ['MATCH ()-[r]->()-[r]->() RETURN 1', 'never takes a relationship twice'],
  ['MATCH (a)-[a]->() RETURN 1', 'not a relationship'],
  [
    'MATCH p = shortestPath((a)-[*]->(b)) WHERE length(p) > 1 RETURN p',
    'this condition on a shortest path is not supported',
  ],
  ['MATCH p = allShortestPaths((a)-[*2..]->(b)) RETURN p', 'a lower bound above 1 is not supported'],
  ['MATCH p = shortestPath((a)-[*]->(b)) WHERE all(n IN nodes(p) WHERE n <> a) RETURN p', 'this condition'],
  ['MATCH p = shortestPath((a)) RETURN p', 'takes one variable-length relationship'],
  ['MATCH (f) RETURN [(f)-->(g) | count(g)]', 'cannot aggregate'],
  ['RETURN COLLECT { MATCH (f) RETURN f, 1 }', 'must return one column'],
  ['RETURN reduce(a = [], x IN [1] | [a])', 'changes at every step'],
  ['MATCH (b:Block) RETURN overlaps(b)', 'takes two ranges'],
  ['MATCH (r:Run) RETURN overlaps(r, 1)', 'Run has no property "address"'],
  [`RETURN '${'a'.repeat(60)}' =~ '(a+)+b'`, 'took over 1000 ms'],
  ['MATCH p = shortestPath((a)-->(b)) RETURN p', 'takes one variable-length relationship'],
  ['MATCH (f) DELETE f', 'DELETE is not supported'],
  ["UNWIND [1, 'a'] AS x RETURN x * 2", '* on string and integer is not supported'],
  ["UNWIND [1, 'a'] AS x RETURN sum(x)", 'sum(string) is not supported'],
  ["RETURN 1 = 'a'", '= on integer and string is not supported'],
  ['MATCH (f:!Fuction) RETURN f', 'did you mean "Function"?'],
  ['RETURN 1; RETURN 2', 'a second statement is not supported'],
  ["RETURN toLowr('a')", 'did you mean "toLower"?'],
  ['RETURN size(1)', 'it takes (string) or (list)'],
  ['RETURN 1 AS a, 2 AS a', 'two columns named "a"'],
  ['RETURN 1 AS a UNION RETURN 1 AS b', 'the same columns'],
  ['RETURN 1 LIMIT -1', 'from 0 up'],
  ["RETURN 'a", 'never closed'],
  ['RETURN 1 /* a', 'never closed'],
  ["RETURN '\\d'", 'unknown escape'],
  ['RETURN 12ab', 'is not a number'],
  ['RETURN 0x10000000000000000', 'does not fit'],
  ['RETURN $x', '--param x=VALUE'],
  ['RETURN 1 / 0', 'division by zero'],
  ['RETURN 9223372036854775807 + 1', 'overflows'],
  ['UNWIND [9223372036854775807, 1] AS x RETURN sum(x)', 'overflows'],
  ["RETURN 'a' =~ 'a)(b'", 'not a regular expression'],
  ['USE nwe RETURN 1', 'did you mean "new"?'],
  ['USE libc.so RETURN 1', 'may need quotes'],
  ['calers', 'did you mean "callers"?'],
])('%s', async (text, message) => {
  const failure = rows(text);
  await expect(failure).rejects.toThrow(BingraphError);
  await expect(failure).rejects.toThrow(message);
});

test.each([
  ['nest 100 deep at most', `RETURN ${'('.repeat(20_000)}1`],
  ['1000000 characters at most', `RETURN '${'a'.repeat(1_000_000)}'`],
  ['too large to compile', `MATCH ()${'-[:CALLS]->()'.repeat(70)} RETURN 1`],
  ['too large to compile', `RETURN ${'NOT '.repeat(50_000)}true`],
  ['too large to compile', `WITH 1 AS x ${'WITH x + x AS x '.repeat(60)} RETURN x`],
  ['too large to compile', `RETURN ${'CASE '.repeat(60)}1${' WHEN 1 THEN 1 WHEN 2 THEN 2 END'.repeat(60)}`],
  ['too large to compile', `RETURN ${'reduce(a = null, x IN [1] | '.repeat(60)}1${')'.repeat(60)}`],
])('past a limit, %#: %s', async (message, text) => {
  await expect(rows(text)).rejects.toThrow(message);
});

test.each([
  'MATCH p = SHORTEST 2 (a)-[:CALLS]->+(b) RETURN p',
  'MATCH p = SHORTEST $k GROUPS (a)-[:CALLS]->+(b) RETURN p',
  'MATCH p = ANY SHORTEST (a)-->()-->(b) RETURN p',
  'MATCH p = ACYCLIC (a)-[:CALLS]->+(b) RETURN p',
  'MATCH REPEATABLE ELEMENTS (a)-->(b) RETURN a',
  'MATCH ((a)-[:CALLS]->(b)){1,3} RETURN a',
  'MATCH (s) ((a)-[:CALLS]->(b))+ (t) RETURN s',
  'MATCH (p = (a)-->(b)) RETURN p',
  'MATCH (a)->(b) RETURN a',
  'MATCH (a)~[r]~(b) RETURN a',
  'MATCH (a IS Function) RETURN a',
  'MATCH (a:Function&Block) RETURN a',
  'MATCH (a:$($label)) RETURN a',
  'MATCH (a $properties) RETURN a',
  'MATCH (a) USING INDEX a:Function(name) RETURN a',
  'MATCH (a) ORDER BY a.name LIMIT 1 RETURN a',
  'MATCH (a) FILTER a.size > 1 RETURN a',
  'MATCH (a) RETURN a ORDER BY a.name NULLS FIRST',
  'MATCH (a) CALL (a) { RETURN 1 AS b } RETURN b',
  'LET a = 1 RETURN a',
  'FOR a IN [1] RETURN a',
  'EXPLAIN RETURN 1',
  'SHOW FUNCTIONS',
  '{ RETURN 1 }',
  'RETURN 1 AS a NEXT RETURN a',
  'RETURN 1 AS a EXCEPT RETURN 1 AS a',
  'RETURN 1 IS :: INTEGER',
  'RETURN 1 :: INTEGER',
  "RETURN 'a' IS NOT NORMALIZED",
  'RETURN CASE 1 WHEN > 0 THEN 1 END',
  'RETURN CASE 1 WHEN 1, 2 THEN 1 END',
  'RETURN CAST(1 AS STRING)',
  "RETURN trim(BOTH 'x' FROM 'xax')",
  'RETURN apoc.coll.sum([1])',
  'RETURN date()',
  'RETURN NaN',
  "RETURN '\\ud800'",
])('valid Cypher or GQL that is lacking says so: %s', async (text) => {
  await expect(rows(text)).rejects.toThrow('not supported');
});

test('a parameter that is unused, or of the wrong type', async () => {
  await expect(rows('most-complex', { textParameters: { limt: '1' } })).rejects.toThrow('did you mean "limit"?');
  await expect(rows('most-complex', { textParameters: { limit: 'x' } })).rejects.toThrow('must be of type integer');
});
