import { ImageView } from '../../dataflow/image-view.js';
import type { Isa } from '../../isa/isa.js';
import type { Image } from '../../load/image.js';
import type { Program, ProgramFunction } from '../../partition/program.js';
import type { Code } from './code.js';
import { type Features, findFeatures } from './features.js';
import { Places } from './places.js';
import { readCode } from './read-code.js';
import { callSequences, layout, pointerTables, type Sequence } from './sequences.js';
import { Spans } from './spans.js';
import { Traits } from './traits.js';

/** All that a diff needs to know about one run. It does not depend on the other run. */
export interface RunIndex {
  readonly functions: readonly ProgramFunction[];
  readonly places: Places;
  readonly code: Code;
  readonly spans: Spans;
  readonly features: Features;
  readonly traits: Traits;
  /** One for each function. */
  readonly uses: readonly Sequence[];
  readonly tables: readonly Sequence[];
  readonly layout: readonly Sequence[];
}

export function indexRun({ image, isa, program }: { image: Image; isa: Isa; program: Program }): RunIndex {
  const places = new Places(new ImageView(image, isa), program);
  const code = readCode(program, places);
  const features = findFeatures(program, code, places);
  return {
    functions: program.functions,
    places,
    code,
    spans: new Spans(program, code, places),
    features,
    traits: new Traits(program, code, features.anchors, places),
    uses: callSequences(code, features.anchors),
    tables: pointerTables(places),
    layout: layout(program),
  };
}
