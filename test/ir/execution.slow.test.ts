import { test } from 'vitest';
import { expectRealResults, PROGRAMS } from '../isa/semantics-programs.js';
import { FormInterpreter } from './form-interpreter.js';
import { checkedLifter } from './lifted.js';

test.for(PROGRAMS)('forms compute what %s does', (program, context) =>
  expectRealResults(program, context, async (_, path) => new FormInterpreter(await checkedLifter(path))),
);
