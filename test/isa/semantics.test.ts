import { test } from 'vitest';
import { loadIsa } from '../../src/isa/load-isa.js';
import { expectRealResults, PROGRAMS } from './semantics-programs.js';
import { Interpreter } from './semantics-runners.js';

test.for(PROGRAMS)('micro-operations compute what %s does', (program, context) =>
  expectRealResults(
    program,
    context,
    async (image, _, random) => new Interpreter(image, await loadIsa(image.arch, image.platform), random),
  ),
);
