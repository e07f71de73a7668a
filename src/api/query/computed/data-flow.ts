import { Recent } from '../../../base/recent.js';
import type { Direction, FlowNode, Reach } from '../../../flows/model.js';
import { ShortText } from '../../../ir/short-text.js';
import type { Key, Provider, RunProviders } from '../../../query/computed/provider.js';
import type { Process } from './process.js';

/** A query tests each of its sources against each of its targets, and should search from a target only once. */
const SEARCHES_KEPT = 4096;

type Question = 'feeds' | 'reaches';

/** The searches of one query in one process. */
export class Searches {
  private readonly kept = new Recent<string, Reach>(SEARCHES_KEPT);

  constructor(readonly process: Process) {}

  search(question: Question, direction: Direction, run: number, id: number): Reach {
    const { process } = this;
    return this.kept.get(`${question} ${direction} ${run} ${id}`, () => {
      const reach = process.flows[question](process.node(run, id), direction);
      for (const gap of reach.gaps) process.runOf(gap).gaps.add(process.runOf(gap), gap);
      return reach;
    });
  }

  /** One way for a `REACHES`, from the search that found it. */
  steps([run, source, target, targetRun]: Key): readonly FlowNode[] {
    const { process } = this;
    if (!process.has(targetRun!)) return [];
    const forward = this.kept.peek(`reaches forward ${run} ${source}`)?.steps(process.node(targetRun!, target!));
    return forward ?? this.search('reaches', 'backward', targetRun!, target!).steps(process.node(run!, source!));
  }
}

/** `FEEDS` and `REACHES` of one run, in each process that it is a part of. */
export function dataFlowProviders(run: number, all: readonly Searches[]): RunProviders {
  const neighbours = (question: Question, direction: Direction, id: number): Key[] => {
    const keys = all.flatMap((searches) => {
      const { process } = searches;
      return searches
        .search(question, direction, run, id)
        .nodes()
        .map((node) => {
          const [otherRun, other] = [process.runOf(node).run.id, process.idOf(node)];
          return direction === 'forward' ? [run, id, other, otherRun] : [otherRun, other, id, run];
        });
    });
    return all.length === 1 ? keys : [...new Map(keys.map((key) => [key.join(), key])).values()];
  };
  const provider = (question: Question): Provider => ({
    from: (id) => neighbours(question, 'forward', id),
    to: (id) => neighbours(question, 'backward', id),
  });
  return {
    'Value-FEEDS-Value': provider('feeds'),
    'Value-REACHES-Value': {
      ...provider('reaches'),
      between(source, targetRun, target) {
        const holds = (searches: Searches) =>
          searches.process.has(targetRun) &&
          searches.search('reaches', 'backward', targetRun, target).has(searches.process.node(run, source));
        return all.some(holds) ? [[run, source, target, targetRun]] : [];
      },
      property(name, key) {
        for (const searches of all) {
          const steps = searches.steps(key);
          const { process } = searches;
          if (steps.length === 0) continue;
          return steps.map((node) =>
            name === 'steps' ? BigInt(process.runOf(node).run.base + node.site) : stepText(node, process),
          );
        }
        return [];
      },
    },
  };
}

function stepText({ role, call, value, position, ...node }: FlowNode, process: Process): string {
  const lifted = process.runOf(node);
  const { form } = process.nodesOf(lifted.run.id, node.function)!;
  const text = new ShortText(form, lifted.lifter);
  // The search may have seen an earlier lifting of this function, whose objects are not those of `form`.
  const made = call && text.call(form.calls.find(({ site }) => site === call.site) ?? call);
  const what = {
    argument: () => `argument ${position} of ${made}`,
    result: () => `result of ${made}`,
    written: () => `written by ${made}`,
    parameter: () => `parameter ${text.expression(value)}`,
    returned: () => `return ${text.expression(value)}`,
    inner: () => text.expression(value),
  }[role]();
  return `${lifted.nameOf(node.function)}: ${what}`;
}
