import { didYouMean } from '../../base/suggest.js';
import { AGGREGATES } from '../functions/aggregates.js';
import { BUILTINS, FUNCTION_NAMES } from '../functions/builtins.js';
import { CONCATENATE, OPERATORS } from '../functions/operators.js';
import { resultOf } from '../functions/overload.js';
import { QueryError, type Span, unsupported } from '../query-error.js';
import type { Name } from '../syntax/tree.js';
import type { Typed } from './checked-tree.js';
import { byType, caseOf, joined, listFrom } from './mixed.js';
import { holds, typeName } from './types.js';

export function applyOperator(operator: string, operands: readonly Typed[], span: Span): Typed {
  const call =
    apply(OPERATORS, operator, operands) ??
    byOperandType(operands, (each) => applyOperator(operator, each, span)) ??
    concatenation(operator, operands, span);
  if (call) return call;
  const types = operands.map((operand) => typeName(operand.type));
  const quoted = types.includes('address') && types.includes('string');
  throw unsupported(
    `${operator} on ${types.join(' and ')}`,
    span,
    quoted ? 'write an address without quotes, or use hex()' : undefined,
  );
}

/** `+` joins two lists, whatever their items, and adds anything else to a list as an item. */
function concatenation(operator: string, operands: readonly Typed[], span: Span): Typed | undefined {
  const lists = operands.filter(({ type }) => type.kind === 'list').length;
  if (operands.length < 2 || !(operator === '+' ? lists > 0 : operator === '||' && lists === 2)) return undefined;
  const asList = (item: Typed) =>
    item.type.kind === 'list' ? item : caseOf([[applyOperator('IS NOT NULL', [item], span), listFrom([item])]]);
  const { type, values } = joined(operands.map(asList));
  return { kind: 'call', type, name: operator, overload: CONCATENATE, operands: values };
}

function byOperandType(operands: readonly Typed[], check: (operands: Typed[]) => Typed): Typed | undefined {
  const index = operands.findIndex(({ type }) => type.kind === 'mixed');
  return index < 0 ? undefined : byType(operands[index]!, (each) => check(operands.with(index, each)));
}

export function applyFunction({ text: name, span }: Name, operands: readonly Typed[]): Typed {
  const overloads = BUILTINS.get(name);
  if (!overloads)
    throw unsupported(`the function ${name}()`, span, didYouMean(name, [...FUNCTION_NAMES, ...AGGREGATES.keys()]));
  const call =
    apply(BUILTINS, name, operands) ??
    (name === 'coalesce' ? firstPresent(operands) : undefined) ??
    byOperandType(operands, (each) => applyFunction({ text: name, span }, each));
  if (call) return call;
  const given = operands.map((operand) => typeName(operand.type)).join(', ');
  const forms = overloads.map(({ parameters, variadic }) => `(${parameters.join(', ')}${variadic ? ', …' : ''})`);
  throw new QueryError(`${name}(${given}) is not supported`, span, `it takes ${forms.join(' or ')}`);
}

function firstPresent(operands: readonly Typed[]): Typed | undefined {
  if (operands.length === 0) return undefined;
  const { type, values } = joined(operands);
  return { kind: 'call', type, name: 'coalesce', overload: BUILTINS.get('coalesce')![0]!, operands: values };
}

function apply(table: typeof BUILTINS, name: string, given: readonly Typed[]): Typed | undefined {
  const reread = given.map((operand) => (operand.kind === 'constant' && operand.otherwise) || operand);
  const singly = given.map((_, index) => given.with(index, reread[index]!));
  // `['0x10', 32]` as given is mixed, and would compare with an address without complaint.
  const unmixes = given.some(
    ({ type }, at) => holds(type, 'mixed') && reread[at]!.type.kind === 'list' && !holds(reread[at]!.type, 'mixed'),
  );
  const first = unmixes && given.some(({ type }) => type.kind === 'address') ? [reread] : [];
  for (const operands of [...first, given, ...singly, reread]) {
    for (const overload of table.get(name) ?? []) {
      const type = resultOf(
        overload,
        operands.map((operand) => operand.type),
      );
      if (type) return { kind: 'call', type, name, overload, operands };
    }
  }
  return undefined;
}
