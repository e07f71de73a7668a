import type { FlowNode, FunctionNodes, Role } from '../../../flows/model.js';
import { textsOf } from '../../../ir/alternatives.js';
import { addressOf, constantOf, kindOf, parameterIndex, textAt } from '../../../ir/describe.js';
import { byPosition, type Call, type Form } from '../../../ir/form.js';
import { ShortText } from '../../../ir/short-text.js';
import type { Value } from '../../../ir/value.js';
import type { Key, Provider, RunProviders } from '../../../query/computed/provider.js';
import type { Stored } from '../../../query/stored-value.js';
import { isInput, LibraryValues, nodeUse } from './library-values.js';
import type { LiftedRun } from './lifted-run.js';
import { argumentIn, argumentNumber, type Process } from './process.js';

/** `Value`, and the relationships to it from calls and functions. */
export function valueProviders(lifted: LiftedRun, process: Process): RunProviders {
  const { id: run, base } = lifted.run;
  const idOf = (node: FlowNode) => process.idOf(node);
  const libraryValues = new LibraryValues(lifted, process);

  const ofCall = (list: (nodes: FunctionNodes, call: Call) => readonly FlowNode[], ...roles: Role[]): Provider => {
    const key = (node: FlowNode): Key => {
      const ends = [run, lifted.idOf(node.function, node.call!.site), idOf(node)];
      return node.role === 'argument' ? [...ends, node.position] : ends;
    };
    return {
      from(id) {
        const nodes = process.nodesOf(run, lifted.ownerOf(id));
        const site = lifted.within(id);
        return nodes?.form.calls.flatMap((call) => (call.site === site ? list(nodes, call).map(key) : [])) ?? [];
      },
      to: (id) => [process.node(run, id)].filter(({ role }) => roles.includes(role)).map(key),
    };
  };

  const allArguments = ofCall((nodes, call) => nodes.argumentsOf(call), 'argument');

  const ofFunction = (list: 'parameters' | 'returned', role: Role): Provider => {
    const key = (node: FlowNode): Key => [run, base + node.function, idOf(node)];
    return {
      from: (owner) => process.nodesOf(run, owner - base)?.[list].map(key) ?? [],
      to: (id) => [process.node(run, id)].filter((node) => node.role === role).map(key),
    };
  };

  return {
    Value: {
      *nodes(filter) {
        const described = libraryValues.find(filter);
        if (described) return yield* described;
        for (const owner of lifted.owners(filter, 'function'))
          yield* process
            .nodesOf(run, owner)
            ?.all()
            .map(idOf)
            .sort((a, b) => a - b) ?? [];
      },
      property(name, key) {
        const owner = lifted.ownerOf(key[1]!);
        if (name === 'function') return lifted.nameOf(owner);
        const argument = OWN_PROPERTIES.has(name) ? argumentIn(lifted.within(key[1]!)) : undefined;
        const call = argument && lifted.lifter.fixedCall(owner, argument.isOf);
        if (call)
          return (
            ownProperty(call.statement.operands[byPosition(call.locations)[argument.position]! + 1]!, name, lifted) ??
            null
          );
        return valueProperty(process.node(run, key[1]!), name, process.nodesOf(run, owner)!.form, lifted) ?? null;
      },
    },
    'Call-ARGUMENT-Value': {
      ...allArguments,
      from(id) {
        const [owner, site] = [lifted.ownerOf(id), lifted.within(id)];
        const call = lifted.lifter.fixedCall(owner, (each) => each.site === site);
        return (
          call?.locations.map((_, position) => [
            run,
            id,
            lifted.idOf(owner, argumentNumber(call, position)),
            position,
          ]) ?? allArguments.from!(id)
        );
      },
    },
    'Call-RESULT-Value': {
      ...ofCall((nodes, call) => nodes.resultsOf(call), 'result', 'written'),
      property(_, key) {
        const { role, position } = process.node(run, key[2]!);
        return role === 'written' ? BigInt(position) : null;
      },
    },
    'Function-TAKES-Value': ofFunction('parameters', 'parameter'),
    'Function-RETURNS-Value': ofFunction('returned', 'returned'),
  };
}

function valueProperty(node: FlowNode, name: string, form: Form, lifted: LiftedRun): Stored | undefined {
  const { run, lifter } = lifted;
  const { role, value } = node;
  const integer = (number: number | undefined, added = 0) => (number === undefined ? null : BigInt(number + added));
  if (name === 'role') return role;
  if (name === 'site') return integer(node.site, run.base);
  if (name === 'expression') return new ShortText(form, lifter)[role === 'written' ? 'pointee' : 'expression'](value);
  if (name === 'use') return nodeUse(node, form, lifted);
  if (name === 'input') return BigInt(isInput(node, lifted));
  if (name === 'texts') return role === 'written' ? [] : textsOf(value, form, lifter).texts;
  if (name === 'literal') return BigInt(role !== 'written' && textsOf(value, form, lifter).isLiteral);
  // Its `value` is only the pointer that the call wrote through.
  if (role === 'written') return name === 'kind' ? 'result' : null;
  return name === 'index' ? integer(parameterIndex(value, form)) : ownProperty(value, name, lifted);
}

/** What can be said of a value without its function's form. */
const OWN_PROPERTIES = new Set(['kind', 'constant', 'address', 'text']);

function ownProperty(value: Value, name: string, { run, lifter }: LiftedRun): Stored | undefined {
  if (name === 'kind') return kindOf(value);
  if (name === 'constant') return constantOf(value);
  const address = addressOf(value, lifter);
  if (name === 'address') return address === undefined ? null : BigInt(address + run.base);
  if (name === 'text') return address === undefined ? null : textAt(address, lifter);
  throw new Error(`a value has no property ${name}`);
}
