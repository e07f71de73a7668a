import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const FOLDER = 'queries';

export type QuerySource = 'project' | 'user' | 'package';

/** Where saved queries are looked for, in order. They need not exist. */
export function queryFolders(): Record<QuerySource, string> {
  return {
    project: resolve(FOLDER),
    user: resolve(configurationFolder(), 'bingraph', FOLDER),
    package: join(packageRoot(), FOLDER),
  };
}

function configurationFolder(): string {
  const { XDG_CONFIG_HOME, APPDATA } = process.env;
  return XDG_CONFIG_HOME || (process.platform === 'win32' && APPDATA) || join(homedir(), '.config');
}

/** This module lies at one depth in the sources and at another in the bundle. */
function packageRoot(): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, 'package.json')) && folder !== dirname(folder)) folder = dirname(folder);
  return folder;
}
