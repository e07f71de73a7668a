import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { temporaryFolder } from './support/temporary.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const BIOME = createRequire(import.meta.url).resolve('@biomejs/biome/bin/biome');

const FOLDERS = readdirSync(join(ROOT, 'src'), { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => `src/${name}`);
const STAGES = FOLDERS.filter((folder) => folder !== 'src/api');

/** The importing folder, and a package or a path from the root. */
type Import = readonly [folder: string, target: string];

/** What the linter says of a project with our configuration and these files. */
function lint(files: readonly (readonly [path: string, text: string])[]): string {
  const project = temporaryFolder();
  for (const file of ['biome.json', 'biome.layers.jsonc']) copyFileSync(join(ROOT, file), join(project, file));
  for (const [path, text] of files) {
    mkdirSync(dirname(join(project, path)), { recursive: true });
    writeFileSync(join(project, path), text);
  }
  const flags = ['--vcs-enabled=false', '--reporter=github', '--max-diagnostics=none'];
  return spawnSync(process.execPath, [BIOME, 'lint', ...flags], { cwd: project, encoding: 'utf8' }).stdout;
}

function accepted(imports: readonly Import[]): Import[] {
  const report = lint(
    imports.map(([folder, target], index) => [
      `${folder}/case-${index}.ts`,
      `import '${target.endsWith('.js') ? relative(folder, target) : target}';\n`,
    ]),
  );
  const refused = [...report.matchAll(/noRestrictedImports.*case-(\d+)\.ts/g)].map((match) => Number(match[1]));
  return imports.filter((_, index) => !refused.includes(index));
}

const pairs = (folders: readonly string[], targets: readonly string[]) =>
  folders.flatMap((folder) => targets.map((target): Import => [folder, target]));

test("a layer reaches into no other's files, except these", () => {
  const layers = [...FOLDERS, 'schema', 'cli'];
  const imports = pairs(
    [...STAGES, 'schema', 'cli'],
    layers.filter((layer) => layer !== 'src/base').map((layer) => `${layer}/inner/file.js`),
  ).filter(([folder, target]) => !target.startsWith(`${folder}/`));
  expect(accepted(imports).map(([folder, target]) => `${folder} ${dirname(dirname(target))}`)).toEqual([
    'src/check src/dataflow',
    'src/check src/effects',
    'src/concurrency src/dataflow',
    'src/concurrency src/effects',
    'src/config src/effects',
    'src/diff src/dataflow',
    'src/flows src/effects',
    'src/flows src/ir',
    'src/ir src/dataflow',
    'src/ir src/effects',
    'src/partition src/dataflow',
    'src/query schema',
    'src/report src/api',
    'src/store schema',
  ]);
});

test.each([
  ['better-sqlite3', ['src/query', 'src/store', 'schema']],
  ['kysely', ['src/query', 'src/store', 'schema']],
  ['capstone-wasm', ['src/isa']],
  ['z3-solver', ['src/check']],
  ['bullmq', ['src/batch']],
  ['commander', ['cli']],
  ['ink', ['cli']],
  ['src/index.js', ['cli']],
  ['src/internal.js', ['cli']],
])('%s is only for %j', (target, folders) => {
  expect(accepted(pairs([...FOLDERS, 'schema', 'cli'], [target])).map(([folder]) => folder)).toEqual(folders);
});

test('contracts are open to the stages that need them, at any depth', () => {
  const allowed: Import[] = [
    ['src/diff/index', 'src/load/image.js'],
    ['src/diff/index', 'src/isa/ops.js'],
    ['src/query/sql', 'src/query/check/scope.js'],
  ];
  const refused: Import[] = [
    ['src/load/elf/object', 'src/isa/isa.js'],
    ['src/isa/x86', 'src/load/image.js'],
    ['src/diff/index', 'src/load/load.js'],
    ['src/query/sql', 'src/check/result.js'],
    ['src/api', 'cli/output.js'],
    ['src/api/export', 'src/report/formats/csv.js'],
    ['src/report/diff', 'src/diff/diff.js'],
    ['cli/ui/views', 'src/base/errors.js'],
  ];
  expect(accepted([...allowed, ...refused])).toEqual(allowed);
});

test('a cycle of imports is refused, also one of types alone', () => {
  const report = lint([
    ['src/base/a.ts', "import type { B } from './b.js';\nexport type A = B[];\n"],
    ['src/base/b.ts', "import type { A } from './a.js';\nexport type B = { a: A };\n"],
  ]);
  expect(report).toContain('noImportCycles');
});

test('the map of the code has every folder', () => {
  const map = readFileSync(join(ROOT, 'docs/architecture.md'), 'utf8');
  expect(FOLDERS.filter((folder) => !map.includes(`\`${folder}/\``))).toEqual([]);
});
