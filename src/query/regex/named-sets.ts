/** Java's names for sets of characters, each as the inside of a class in JavaScript. */

export const LINE_ENDS = String.raw`\n\r\x85\u2028\u2029`;
export const VERTICAL_SPACE = String.raw`\n-\r\x85\u2028\u2029`;
const SPACE = String.raw` \t-\r`;

/** By the letter after a backslash. Its capital means the rest. */
export const SHORTHANDS: ReadonlyMap<string, string> = new Map([
  ['d', '0-9'],
  ['w', String.raw`\w`],
  ['s', SPACE],
  ['h', String.raw` \t\xa0\u1680\u180e\u2000-\u200a\u202f\u205f\u3000`],
  ['v', VERTICAL_SPACE],
]);

const POSIX: ReadonlyMap<string, string> = new Map(
  Object.entries({
    Lower: 'a-z',
    Upper: 'A-Z',
    ASCII: String.raw`\x00-\x7f`,
    Alpha: 'a-zA-Z',
    Digit: '0-9',
    Alnum: 'a-zA-Z0-9',
    Punct: String.raw`!-\/:-@\[-\x60\{-~`,
    Graph: '!-~',
    Print: ' -~',
    Blank: String.raw` \t`,
    Cntrl: String.raw`\x00-\x1f\x7f`,
    XDigit: '0-9a-fA-F',
    Space: SPACE,
  }),
);

/** What may follow `Is`, in lower case and without underscores, and Unicode's name for it. */
const PROPERTIES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    alphabetic: 'Alphabetic',
    alpha: 'Alphabetic',
    assigned: 'Assigned',
    control: 'Cc',
    digit: 'Nd',
    ideographic: 'Ideographic',
    letter: 'L',
    lowercase: 'Lowercase',
    lower: 'Lowercase',
    punctuation: 'P',
    punct: 'P',
    titlecase: 'Lt',
    uppercase: 'Uppercase',
    upper: 'Uppercase',
    whitespace: 'White_Space',
  }),
);

const OF_ONE_CASE = /^(Lu|Ll|Lt|Lowercase|Uppercase)$/;

/** The set that `\p{name}` means, if JavaScript knows it. */
export function namedSet(name: string, anyCase: boolean): string | undefined {
  const posix = POSIX.get(anyCase && /^(Lower|Upper)$/.test(name) ? 'Alpha' : name);
  if (posix) return posix;
  const [, prefix = '', rest = ''] = /^(Is|(?:gc|general_category|sc|script)=)?(\w+)$/i.exec(name) ?? [];
  const script = `Script=${rest.toLowerCase().replace(/(?<![a-z])[a-z]/g, (letter) => letter.toUpperCase())}`;
  const property = prefix === 'Is' ? PROPERTIES.get(rest.toLowerCase().replaceAll('_', '')) : undefined;
  const category = /^[A-Z][a-zC]?$/.test(rest) && !/^s/i.test(prefix) ? rest : undefined;
  const known = [property, category, /^(Is|s)/i.test(prefix) ? script : undefined].find(
    (each) => each && isProperty(each),
  );
  if (!known) return undefined;
  return `\\p{${anyCase && OF_ONE_CASE.test(known) ? (known.length === 2 ? 'LC' : 'Cased') : known}}`;
}

function isProperty(name: string): boolean {
  try {
    new RegExp(`\\p{${name}}`, 'u');
    return true;
  } catch {
    return false;
  }
}
