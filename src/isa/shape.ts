import type { Field, Flow, Shape } from './isa.js';
import type { Op } from './ops.js';

interface ShapeDescription {
  readonly size: number;
  readonly length?: number;
  readonly mnemonic: string;
  readonly template: string;
  readonly fields: readonly Field[];
  readonly ops: readonly Op[];
  readonly exact: boolean;
  readonly nature: Shape['nature'];
  readonly switchesMode?: boolean;
}

const FNV_OFFSET_BASIS = 0x811c9dc5;
const FNV_PRIME = 0x01000193;

let nextId = 0;

function fnv1a(text: string): number {
  let hash = FNV_OFFSET_BASIS;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), FNV_PRIME);
  return hash >>> 0;
}

function flowOf(last: Op | undefined): Flow {
  const kind = last?.kind;
  return kind === 'jump' || kind === 'call' || kind === 'return' || kind === 'halt' ? kind : 'next';
}

function targetFieldOf(last: Op | undefined): number {
  return (last?.kind === 'jump' || last?.kind === 'call') && last.target.kind === 'field' ? last.target.index : -1;
}

/** Gives a shape its id and hash, and reads its control flow off its operations. */
export function createShape(description: ShapeDescription): Shape {
  const { size, mnemonic, template, fields, ops, exact, nature } = description;
  const last = ops.at(-1);
  const flow = flowOf(last);
  return {
    id: nextId++,
    size,
    length: description.length ?? 1,
    mnemonic,
    template,
    hash: fnv1a(`${mnemonic} ${template}`),
    fields,
    ops,
    exact,
    flow,
    conditional: flow !== 'next' && ops.some((op) => op.kind === 'guard'),
    targetField: targetFieldOf(last),
    switchesMode: description.switchesMode ?? false,
    nature,
  };
}
