// Bundles the command and the library into dist/.
// `--package` adds type declarations and the bundled packages' licences; `--clean` only empties dist/.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('.', import.meta.url));
const DIST = join(ROOT, 'dist');

const ENTRY_POINTS = {
  bingraph: 'cli/bingraph.ts',
  index: 'src/index.ts',
  'analyze-process': 'src/api/analyze/child-process.ts',
  'ui-process': 'cli/ui/backend/process.ts',
};

/** These find native code or WebAssembly beside their own files. The rest is bundled, which starts far faster. */
const EXTERNAL = ['better-sqlite3', 'bullmq', 'capstone-wasm', 'gecko-profiler-demangle', 'z3-solver'];

/** Bundled CommonJS packages call `require` for Node's own modules. */
const DEFINE_REQUIRE =
  "import { createRequire as bundleRequire } from 'node:module'; const require = bundleRequire(import.meta.url);";

/** Returns the paths of the files that went in. */
async function bundle() {
  const { build } = await import('esbuild');
  const { outputFiles, metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: ENTRY_POINTS,
    outdir: DIST,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    // Ink imports its optional developer tools only when $DEV is set.
    external: [...EXTERNAL, 'react-devtools-core'],
    define: { 'process.env.NODE_ENV': '"production"' },
    banner: { js: DEFINE_REQUIRE },
    logLevel: 'warning',
    metafile: true,
    write: false,
  });
  // Chunks are named by their content and go first, so a command that starts meanwhile finds a whole build.
  const isEntry = (file) => basename(file.path, '.js') in ENTRY_POINTS;
  mkdirSync(DIST, { recursive: true });
  for (const file of outputFiles.sort((a, b) => isEntry(a) - isEntry(b))) replaceFile(file.path, file.text);
  return Object.keys(metafile.inputs);
}

function replaceFile(path, text) {
  const temporary = `${path}.${process.pid}.tmp`;
  writeFileSync(temporary, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  renameSync(temporary, path);
}

function writeLicences(inputs) {
  const folders = new Set(inputs.flatMap((path) => path.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []));
  const notices = [...folders].sort().map((folder) => {
    const read = (file) => readFileSync(join(ROOT, folder, file), 'utf8');
    const { name, version, license } = JSON.parse(read('package.json'));
    const texts = readdirSync(join(ROOT, folder)).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    return [`===== ${name} ${version} (${license}) =====`, ...texts.map(read)].join('\n\n');
  });
  replaceFile(join(DIST, 'THIRD-PARTY-LICENSES.txt'), notices.join('\n\n'));
}

function emitDeclarations() {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '-p', join(ROOT, 'tsconfig.types.json')], { stdio: 'inherit' });
}

if (process.argv.includes('--clean')) {
  rmSync(DIST, { recursive: true, force: true });
} else {
  const inputs = await bundle().catch((error) => {
    // esbuild has printed its own errors.
    if (!error.errors) throw error;
    process.exit(1);
  });
  if (process.argv.includes('--package')) {
    writeLicences(inputs);
    emitDeclarations();
  }
}
