/** The shapes of instructions that do something else than their bytes say. Each is made once for the process. */
import { add, field, here, register, sub, unknown } from '../../isa/expr.js';
import type { Field, Isa, Shape } from '../../isa/isa.js';
import { OpBuilder } from '../../isa/op-builder.js';
import type { Expr, Op } from '../../isa/ops.js';
import { createShape } from '../../isa/shape.js';
import { type Helper, helperOf } from './helpers.js';
import type { Held, Passage } from './passage.js';

/** The bytes and the instructions that an inline sequence takes. */
export type Span = Pick<Shape, 'size' | 'length'>;

const ADDRESS: Field = { role: 'address', bits: 32 };
const made = new Map<string, Shape>();

function standIn(raw: Shape, key: string, describe: () => Partial<Shape> & Pick<Shape, 'ops'>): Shape {
  const id = `${raw.id} ${key}`;
  if (!made.has(id)) made.set(id, createShape({ ...raw, nature: 'ordinary', switchesMode: false, ...describe() }));
  return made.get(id)!;
}

function builder({ registers }: Isa): OpBuilder {
  return new OpBuilder([...registers.keys()].filter((index) => registers[index]!.role === 'temporary'));
}

function returnOps(isa: Isa): Op[] {
  const [x, top] = [builder(isa), register(isa.pointerSize * 8, isa.stackPointer)];
  const target = x.load(top, top.bits);
  x.set(isa.stackPointer, add(top, isa.pointerSize));
  return [...x.ops, { kind: 'return', target }];
}

function hookOps(raw: Shape, pops: boolean, isa: Isa): Op[] {
  const { stackPointer, pointerSize, convention } = isa;
  if (convention.linkRegister === null) return raw.ops.filter(({ kind }) => kind === 'load');
  if (!pops) return raw.ops.slice(0, -1);
  const top = register(pointerSize * 8, stackPointer);
  return [
    { kind: 'load', target: convention.linkRegister, address: top, bits: top.bits, atomic: false },
    { kind: 'set', target: stackPointer, value: add(top, pointerSize) },
  ];
}

/** A jump to a helper or a call of one. It keeps its field, which makes the helper a reference and no callee. */
export function throughHelper(raw: Shape, helper: Helper, isa: Isa): Shape | undefined {
  const { flow } = raw;
  const before = raw.ops.slice(0, -1);
  if (helper.kind === 'forward' && (flow === 'jump' || flow === 'call')) {
    const target = register(isa.pointerSize * 8, helper.register);
    return standIn(raw, `forward ${helper.register}`, () => ({ ops: [...before, { kind: flow, target }] }));
  }
  if (helper.kind === 'return' && flow === 'jump' && isa.convention.linkRegister === null)
    return standIn(raw, 'return', () => ({ ops: [...before, ...returnOps(isa)] }));
  if (helper.kind === 'hook' && flow === 'call' && !raw.conditional)
    return standIn(raw, `hook ${helper.pops}`, () => ({ ops: hookOps(raw, helper.pops === true, isa) }));
  return undefined;
}

function passageOps({ target, changes }: Passage, isa: Isa): Op[] {
  const [x, bits] = [builder(isa), isa.pointerSize * 8];
  const value = ({ base, id, offset }: Held): Expr => {
    if (base === 'word') return add(x.load(add(register(bits, isa.stackPointer), id), bits), offset);
    return base === 'register' ? add(register(bits, id), offset) : unknown(bits);
  };
  const destination = changes.size > 0 ? x.hold(value(target)) : value(target);
  x.setAll([...changes].map(([changed, held]) => [changed, value(held)]));
  return [...x.ops, { kind: 'jump', target: destination }];
}

const describeHeld = ({ base, id, offset }: Held) => `${base} ${id} ${offset}`;

function inlineText(mnemonic: string, { base, id }: Held, isa: Isa) {
  const operand = base === 'register' ? `${isa.registers[id]!.name} ` : '';
  return { mnemonic, template: `${operand}(retpoline)`, fields: [] };
}

/** A retpoline where it stands, as one instruction. */
export function inlineJump(raw: Shape, passage: Passage, span: Span, isa: Isa): Shape {
  const changes = [...passage.changes].map(([changed, held]) => `${changed} ${describeHeld(held)}`);
  const key = ['inline', span.size, span.length, describeHeld(passage.target), ...changes].join();
  return standIn(raw, key, () => {
    const returns = helperOf(passage, isa)?.kind === 'return';
    const ops = returns ? returnOps(isa) : passageOps(passage, isa);
    return { ...span, ...inlineText(returns ? 'ret' : 'jmp', passage.target, isa), ops };
  });
}

/** A retpoline together with the call of it. */
export function inlineCall(raw: Shape, target: Held, span: Span, isa: Isa): Shape {
  return standIn(raw, ['inline call', span.size, span.length, target.id].join(), () => {
    const [x, top] = [builder(isa), register(isa.pointerSize * 8, isa.stackPointer)];
    x.set(isa.stackPointer, sub(top, isa.pointerSize));
    x.store(top, here(top.bits, span.size));
    x.emit({ kind: 'call', target: register(top.bits, target.id) });
    return { ...span, ...inlineText('call', target, isa), ops: x.ops };
  });
}

/** A call that is never returned from, together with the trap that it skips. */
export function inlinePush(raw: Shape, span: Span): Shape {
  const text = { mnemonic: 'push', template: '(return address)', fields: [] };
  return standIn(raw, `push ${span.size} ${span.length}`, () => ({ ...span, ...text, ops: raw.ops.slice(0, -1) }));
}

/** A no-op or a jump that the system turns into the other. Its field is the target. */
export function patchedBranch(raw: Shape, isa: Isa): Shape {
  return standIn(raw, 'branch', () => ({
    template: raw.flow === 'jump' ? '{0} (or nothing)' : '(or jump to {0})',
    fields: [ADDRESS],
    ops: [
      { kind: 'guard', condition: unknown(1) },
      { kind: 'jump', target: field(isa.pointerSize * 8, 0) },
    ],
  }));
}

/** A jump that the system keeps in step with a function pointer. Its field is the pointer's address. */
export function patchedJump(raw: Shape, isa: Isa): Shape {
  return standIn(raw, 'jump', () => {
    const [x, bits] = [builder(isa), isa.pointerSize * 8];
    x.emit({ kind: 'jump', target: x.load(field(bits, 0), bits) });
    return { mnemonic: 'jmp', template: '[{0}]', fields: [ADDRESS], ops: x.ops };
  });
}

/** A trap whose handler always goes on after it. */
export function harmlessTrap(raw: Shape): Shape {
  return standIn(raw, 'harmless', () => ({ ops: [], fields: [], template: '(warning)' }));
}
