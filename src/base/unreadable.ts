import { BingraphError } from './errors.js';

const EXPLANATIONS: Readonly<Record<string, string>> = {
  ENOENT: 'does not exist; check the path',
  ENOTDIR: 'does not exist; check the path',
  EACCES: 'cannot be read; check its permissions',
  ELOOP: 'is a link that leads back to itself; give the path of the binary',
  ERR_FS_FILE_TOO_LARGE: 'is larger than the limit of 2 GiB; strip its debug information first',
};

/** Explains a failure of the file system. */
export function unreadable(path: string, cause: unknown): BingraphError {
  const { code = '', message } = cause as NodeJS.ErrnoException;
  return new BingraphError(`${path} ${EXPLANATIONS[code] ?? `cannot be read (${message})`}`, { cause });
}
