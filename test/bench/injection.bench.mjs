import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { race, round, timeBingraph, which } from './measure.mjs';

const GOAL_SECONDS = 10;
const PROGRAMS = ['sshd', 'tar', 'busybox'];

/** The `command-injection` query in a new process. Arguments are the files to use, by default those of PROGRAMS. */
export default function injection({ folder, args }) {
  const rows = {};
  for (const [index, file] of (args.length > 0 ? args : PROGRAMS.flatMap(installed)).entries()) {
    const database = ['--db', join(folder, `${index}.db`)];
    timeBingraph(['analyze', file, ...database]);
    const { seconds, peakBytes } = race({ ours: () => timeBingraph(['query', 'command-injection', ...database]) }).ours;
    rows[basename(file)] = {
      seconds: round(seconds, 2),
      'peak MB': round(peakBytes / 1e6, 0),
      'goal s': GOAL_SECONDS,
      met: seconds <= GOAL_SECONDS,
    };
  }
  console.table(rows);
}

/** A user's PATH often lacks the folder of daemons. */
function installed(name) {
  const file = which(name) ?? `/usr/sbin/${name}`;
  if (existsSync(file)) return file;
  console.log(`${name} is not installed; give the programs' paths as arguments`);
  return [];
}
