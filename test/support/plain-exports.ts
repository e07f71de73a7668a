import type { Plugin } from 'vitest/config';

const PRODUCT_FOLDERS = ['src', 'schema', 'cli'];

/** V8 gives an object fast properties once it has been read through as a prototype a few times. */
const EPILOGUE = `
for (const [name, value] of Object.entries(__vite_ssr_exports__))
  Object.defineProperty(__vite_ssr_exports__, name, { value });
for (let reads = 0, heir = Object.create(__vite_ssr_exports__); reads < 20; reads++) heir.absent;`;

/**
 * Vitest makes each use of an import a call of a getter, which slows the analyses' inner loops. This turns a module's
 * exports into plain values once it has run. That is sound as long as no module exports a variable that it changes.
 */
export function plainExports(): Plugin {
  let folders: string[] = [];
  return {
    name: 'plain-exports',
    enforce: 'post',
    configResolved({ root }) {
      folders = PRODUCT_FOLDERS.map((folder) => `${root}/${folder}/`);
    },
    transform: (code, id) =>
      folders.some((folder) => id.startsWith(folder)) ? { code: code + EPILOGUE, map: null } : null,
  };
}
