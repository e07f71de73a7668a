import { HARDENINGS, type Hardening, type Image } from './image.js';

/** What only code with a defence needs: a symbol, and the message of the C library's routine behind it. */
const SIGNS: readonly { readonly hardening: Hardening; readonly symbol: RegExp; readonly message?: RegExp }[] = [
  {
    hardening: 'canary',
    symbol: /^[_@]*(?:stack_chk_(?:fail|guard)|stack_smash_handler|(?:intel_)?security_(?:check_)?cookie)/,
    message: /^(?:\*\*\* )?stack smashing detected/,
  },
  {
    hardening: 'fortify',
    symbol: /^__\w+_chk(?:ieee128)?$|^__chk_fail$/,
    message: /^(?:\*\*\* )?buffer overflow detected/,
  },
  { hardening: 'cfi', symbol: /^__cfi_(?:check|slowpath)|^__ubsan_handle_cfi_|^__kcfi_typeid_/ },
];

/** Those of `tests` that hold. */
export function declared(tests: Partial<Record<Hardening, boolean | number | undefined>>): Hardening[] {
  return HARDENINGS.filter((hardening) => tests[hardening]);
}

/**
 * What the headers declare, and what some of the code was compiled with. `texts` are the image's strings, which are
 * all that a stripped static program has to show.
 */
export function allHardening(image: Image, texts: () => readonly string[]): Hardening[] {
  const names = [...image.imports, ...image.symbols].filter(({ name }) => /^[_@]_|^@/.test(name));
  const messages = image.libraries.length === 0 && image.imports.length === 0 ? texts() : [];
  const shown = SIGNS.filter(
    ({ symbol, message }) =>
      names.some(({ name }) => symbol.test(name)) || messages.some((text) => message?.test(text)),
  );
  return HARDENINGS.filter(
    (each) => image.hardening?.includes(each) || shown.some(({ hardening }) => hardening === each),
  );
}
