import { basename, join } from 'node:path';
import { race, round, timeBingraph, timeProcess, which } from './measure.mjs';

const GOALS = { getenvSeconds: 2, timesObjdump: 10, megabytes: 1500 };
const GETENV = "MATCH (c:Call {callee: 'getenv'})-[:ARGUMENT {index: 0}]->(v) RETURN c.caller, v.text";
const LIFT_ALL = 'MATCH (f:Function) RETURN sum(f.parameter_count)';

/** Lifting, each time in a new process, which has lifted nothing yet. The argument is the file to use, by default `gdb`. */
export default function values({ folder, args }) {
  const file = args[0] ?? which('gdb');
  if (!file) return console.log('gdb is not installed; name another program');
  if (!which('objdump')) throw new Error('this benchmark needs objdump; install binutils');
  const database = ['--db', join(folder, 'values.db')];
  timeBingraph(['analyze', file, ...database]);
  const { getenv, all, objdump } = race({
    getenv: () => timeBingraph(['query', GETENV, ...database]),
    all: () => timeBingraph(['query', LIFT_ALL, ...database]),
    objdump: () => timeProcess('objdump', ['-d', file]),
  });
  const row = (measured, goal) => ({ measured: round(measured, 2), goal, met: measured <= goal });
  console.log(
    `${basename(file)}: lifted in ${round(all.seconds, 2)} s; objdump -d takes ${round(objdump.seconds, 2)} s`,
  );
  console.table({
    'arguments of every getenv, s': row(getenv.seconds, GOALS.getenvSeconds),
    'every function lifted, × objdump': row(all.seconds / objdump.seconds, GOALS.timesObjdump),
    'every function lifted, peak MB': row(all.peakBytes / 1e6, GOALS.megabytes),
  });
}
