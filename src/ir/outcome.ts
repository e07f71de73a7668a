import type { Call, Form } from './form.js';
import type { Value } from './value.js';
import { forEachValue } from './walk.js';

/** What a function does with a call's result. The first that applies counts. */
const OUTCOMES = ['tested', 'returned', 'stored', 'used'] as const;

type Outcome = (typeof OUTCOMES)[number];

const usersByForm = new WeakMap<Form, Map<Value, Value[]>>();

export function outcomeOf(call: Call, form: Form): Outcome | 'ignored' {
  // Whether or not any caller takes it.
  if (call.isTail) return 'returned';
  if (call.results.length === 0) return 'ignored';
  const users = usersIn(form);
  const found = new Set<Outcome>();
  const derived = new Set(call.results);
  for (const value of derived) {
    for (const user of users.get(value) ?? []) {
      const { op } = user;
      if (op === 'branch' || op === 'switch' || (op === 'select' && user.a === value)) found.add('tested');
      else if (op === 'return') found.add('returned');
      else if (op === 'store' && user.b === value) found.add('stored');
      else if (op === 'phi' || user.block < 0) derived.add(user);
    }
  }
  return OUTCOMES.find((outcome) => found.has(outcome)) ?? 'used';
}

function usersIn(form: Form): Map<Value, Value[]> {
  if (!usersByForm.has(form)) {
    const users = new Map<Value, Value[]>();
    forEachValue(form.blocks, (user) => {
      for (const operand of user.operands) users.get(operand)?.push(user) ?? users.set(operand, [user]);
    });
    usersByForm.set(form, users);
  }
  return usersByForm.get(form)!;
}
