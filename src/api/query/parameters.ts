import { BingraphError } from '../../base/errors.js';
import type { ParameterSources, ParameterValue } from '../../query/parameters.js';
import type { ParameterDeclaration } from '../../query/saved/header.js';
import type { ParsedStatement } from '../../query/saved/statements.js';
import type { StoredRun } from '../../store/runs/runs.js';
import { resolveRun } from '../runs/resolve.js';
import type { Session } from '../session.js';
import { rejectUnusedParameters } from './unused-parameters.js';

export interface GivenParameters {
  readonly parameters?: Readonly<Record<string, ParameterValue>>;
  /** Parameters as a user typed them: each is a literal if it reads as one that fits, and otherwise a string. */
  readonly textParameters?: Readonly<Record<string, string>>;
}

/** The parameters of all the statements of one query. */
export class QueryParameters {
  private readonly values: Map<string, ParameterValue>;
  private readonly texts: ReadonlyMap<string, string>;
  private readonly declarations: readonly ParameterDeclaration[];

  constructor(
    statements: readonly ParsedStatement[],
    declared: readonly ParameterDeclaration[],
    given: GivenParameters,
  ) {
    const used = statements.flatMap((statement) => statement.parameters);
    this.values = new Map(Object.entries(given.parameters ?? {}));
    this.texts = new Map(Object.entries(given.textParameters ?? {}));
    this.declarations = declared.filter(({ name, type }) => type === 'run' || used.includes(name));
    rejectUnusedParameters([...this.texts.keys()], [...used, ...this.declarations.map(({ name }) => name)]);
    const missing = this.declarations.filter((declaration) => this.valueOf(declaration) === undefined);
    if (missing.length > 0)
      throw new BingraphError(['the query needs more parameters:', ...missing.map(usage)].join('\n'));
  }

  /** The runs that parameters of type `run` mean, in their order. Each then holds its run's own name. */
  async resolveRuns(session: Session): Promise<StoredRun[]> {
    const runs: StoredRun[] = [];
    for (const declaration of this.declarations.filter(({ type }) => type === 'run')) {
      const run = await resolveRun(session, String(this.valueOf(declaration)));
      this.values.set(declaration.name, run.name);
      runs.push(run);
    }
    return runs;
  }

  sourcesFor({ parameters }: ParsedStatement): ParameterSources {
    return {
      values: this.values,
      texts: new Map([...this.texts].filter(([name]) => parameters.includes(name))),
      declarations: this.declarations.map((each) => ({ ...each, type: each.type === 'run' ? 'string' : each.type })),
    };
  }

  given(name: string): ParameterValue | undefined {
    return this.valueOf(this.declarations.find((each) => each.name === name) ?? { name, default: null });
  }

  private valueOf({
    name,
    default: fallback,
  }: Pick<ParameterDeclaration, 'name' | 'default'>): ParameterValue | undefined {
    return this.values.has(name) ? this.values.get(name) : (this.texts.get(name) ?? fallback ?? undefined);
  }
}

function usage({ name, type, description }: ParameterDeclaration): string {
  return `  --param ${name}=${type.toUpperCase()}  ${description}`.trimEnd();
}
