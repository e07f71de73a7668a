/** SARIF 2.1.0, for any analysis whose results are places in a binary. */
import { createHash } from 'node:crypto';
import manifest from '../../../package.json' with { type: 'json' };
import type { Value } from '../../base/rows.js';
import type { SourceLine } from '../../load/image.js';
import { jsonText } from './json.js';

const SCHEMA = 'https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json';
const WINDOWS_PATH = /^([a-z]:|\\\\)/i;

export interface SarifRule {
  readonly id: string;
  readonly description: string;
  /** `none` is for what was looked at and found to be in order. */
  readonly level: 'error' | 'warning' | 'note' | 'none';
}

export interface SarifPlace {
  /** The path of the binary, which stands in where the source is not known. */
  readonly binary: string;
  readonly address: bigint;
  readonly function: string;
  readonly source: SourceLine | null;
  readonly message?: string;
}

/** What one thread does, in order. `depth` is how many calls deep a step is. */
export interface SarifFlow {
  readonly title: string;
  readonly steps: readonly (SarifPlace & { readonly depth?: number })[];
}

export interface SarifResult {
  readonly rule: SarifRule;
  readonly message: string;
  readonly place: SarifPlace;
  readonly related?: readonly SarifPlace[];
  readonly flows?: readonly SarifFlow[];
  /** What tells it from other results and outlasts a rebuild, so no address. */
  readonly identity: readonly string[];
  readonly properties?: Readonly<Record<string, Value>>;
}

interface SarifLog {
  readonly rules: readonly SarifRule[];
  readonly results: Iterable<SarifResult>;
  /** About the analysis itself, such as what it gave up on. */
  readonly notices: readonly { readonly level: 'warning' | 'note'; readonly message: string }[];
}

/** One JSON document, with a result on each line. */
export function* sarifLines({ rules, results, notices }: SarifLog): Generator<string> {
  const driver = { name: manifest.name, version: manifest.version, rules: rules.map(ruleObject) };
  const invocation = {
    executionSuccessful: true,
    toolExecutionNotifications: notices.map(({ level, message }) => ({ level, message: messageObject(message) })),
  };
  yield `{"$schema":${jsonText(SCHEMA)},"version":"2.1.0","runs":[{`;
  yield `"tool":${jsonText({ driver })},`;
  yield `"invocations":${jsonText([invocation])},`;
  yield '"results":[';
  let separator = '';
  for (const result of results) {
    yield separator + jsonText(resultObject(result, rules.indexOf(result.rule)));
    separator = ',';
  }
  yield ']}]}';
}

function ruleObject({ id, description, level }: SarifRule): Value {
  return { id, shortDescription: messageObject(description), defaultConfiguration: { level } };
}

function resultObject(result: SarifResult, ruleIndex: number): Value {
  const { rule, message, place, related = [], flows = [], identity, properties } = result;
  return {
    ruleId: rule.id,
    ruleIndex,
    kind: rule.level === 'none' ? 'pass' : 'fail',
    level: rule.level,
    message: messageObject(message),
    locations: [locationObject(place)],
    ...(related.length > 0 && { relatedLocations: related.map((other, id) => ({ id, ...locationObject(other) })) }),
    ...(flows.length > 0 && { codeFlows: [{ threadFlows: flows.map(flowObject) }] }),
    partialFingerprints: { 'identity/v1': createHash('sha256').update(JSON.stringify(identity)).digest('hex') },
    ...(properties && { properties }),
  };
}

function flowObject({ title, steps }: SarifFlow): Value {
  const locations = steps.map((step) => ({ location: locationObject(step), nestingLevel: step.depth ?? 0 }));
  return { message: messageObject(title), locations };
}

function locationObject(place: SarifPlace): Record<string, Value> {
  const { binary, address, source, message } = place;
  return {
    physicalLocation: {
      artifactLocation: { uri: uriOf(source?.file ?? binary) },
      ...(source && source.line > 0 && { region: { startLine: source.line } }),
      address: { absoluteAddress: address, kind: 'instruction' },
    },
    logicalLocations: [{ fullyQualifiedName: place.function, kind: 'function' }],
    ...(message !== undefined && { message: messageObject(message) }),
  };
}

/** Braces would be a placeholder, and `operator[](int)` a link. */
function messageObject(text: string): Value {
  const plain = text.replace(/[{}]/g, '$&$&');
  return { text: plain.includes('](') ? plain.replace(/[[\]\\]/g, '\\$&') : plain };
}

/** A compiler's path may be of another system than ours. A relative one stays relative. */
function uriOf(path: string): string {
  const isWindows = WINDOWS_PATH.test(path);
  // The round trip replaces lone surrogates, which cannot be encoded.
  const parts = Buffer.from(path)
    .toString()
    .split(isWindows ? /[\\/]/ : '/');
  const encoded = parts.map(encodeURIComponent).join('/');
  if (isWindows) return encoded.startsWith('//') ? `file:${encoded}` : `file:///${encoded.replace('%3A', ':')}`;
  return encoded.startsWith('/') ? `file://${encoded}` : encoded;
}
