import type { Rva } from '../base/address.js';
import { Recent } from '../base/recent.js';
import type { ImageView } from '../dataflow/image-view.js';
import type { Library } from '../effects/library.js';
import { build } from './build/build.js';
import { Signatures } from './calls/signatures.js';
import { type Summary, summarize } from './calls/summary.js';
import { Traits } from './calls/traits.js';
import type { Draft } from './draft.js';
import type { Call, Form } from './form.js';
import { FINAL_PASSES, LOCAL_PASSES, type Pass } from './passes.js';
import { tidy } from './simplify/tidy.js';
import type { Source } from './source.js';
import type { Value } from './value.js';
import { forEachValue } from './walk.js';

/** In values, each of which takes some 200 bytes. */
const DRAFTS_KEPT = 1_200_000;
const FORMS_KEPT = 2_000_000;

/** Gives the form of any function of a run, and lifts no more of the others than that takes. */
export class Lifter {
  /** Tests look at each draft after each pass. */
  afterPass: ((draft: Draft, pass: string) => void) | undefined;
  private readonly signatures: Signatures;
  private readonly summaries = new Map<Rva, Summary>();
  private readonly drafts = new Recent<Rva, Draft>(DRAFTS_KEPT, ({ algebra }) => algebra.limit);
  private readonly forms = new Recent<Rva, Form>(FORMS_KEPT, ({ valueLimit }) => valueLimit);

  constructor(
    readonly view: ImageView,
    readonly source: Source,
    readonly library: Library,
  ) {
    this.signatures = new Signatures(new Traits(view, source, library), (address) => this.summaryOf(address));
  }

  /** Undefined for an import, or where no function starts. */
  form(address: Rva): Form | undefined {
    if (!this.signatures.traits.isLocal(address)) return undefined;
    return this.forms.get(address, () => {
      const draft = this.drafts.take(address) ?? this.draft(address);
      this.apply(FINAL_PASSES, draft);
      return formOf(draft);
    });
  }

  /**
   * The one call that passes a test, if its arguments are all constants that a prototype places. No other function has
   * a say in those, so this lifts none.
   */
  fixedCall(address: Rva, test: (call: Call) => boolean): Call | undefined {
    if (!this.signatures.traits.isLocal(address)) return undefined;
    const calls: readonly Call[] = this.forms.peek(address)?.calls ?? [...this.keptDraft(address).calls.values()];
    const [call, ...others] = calls.filter(test);
    const isFixed = ({ op }: Value) => op === 'constant' || op === 'address';
    return others.length === 0 && call?.effect?.prototype && call.statement.operands.slice(1).every(isFixed)
      ? call
      : undefined;
  }

  private summaryOf(address: Rva): Summary {
    if (!this.summaries.has(address)) this.keptDraft(address);
    return this.summaries.get(address)!;
  }

  private keptDraft(address: Rva): Draft {
    return this.drafts.get(address, () => this.draft(address));
  }

  private draft(address: Rva): Draft {
    const draft = build(address, this.signatures.traits);
    this.apply(LOCAL_PASSES, draft);
    if (!this.summaries.has(address)) this.summaries.set(address, summarize(draft));
    return draft;
  }

  private apply(passes: readonly Pass[], draft: Draft): void {
    for (const { name, run } of passes) {
      if (run(draft, this.signatures) !== false) tidy(draft);
      this.afterPass?.(draft, name);
    }
  }
}

function formOf({ address, blocks, calls, parameters, results, frame, limits, algebra }: Draft): Form {
  const byStatement = new Map(
    [...calls.values()].map(({ statement, site, isTail, callees, effect, locations }) => [
      statement,
      { statement, site, isTail, callees, effect, locations, results: [] as Value[] },
    ]),
  );
  forEachValue(blocks, (value) => {
    if (value.op === 'result') byStatement.get(value.a)?.results.push(value);
  });
  const [delta, ...others] = frame.deltas;
  return {
    address,
    blocks,
    parameters,
    variadic: frame.variadic,
    results,
    calls: [...byStatement.values()].sort((a, b) => a.site - b.site),
    frame: {
      size: 0 - frame.lowest,
      delta: others.length === 0 ? delta : undefined,
      objects: frame.objects,
      variables: frame.variables,
      operands: frame.operands,
    },
    limits: [...limits],
    valueLimit: algebra.limit,
  };
}
