import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { builtCli } from '../support/cli.js';
import { folderWithFirmware } from '../support/firmware.js';

function limited(...args: string[]) {
  const options = {
    cwd: folderWithFirmware(),
    env: { ...process.env, BINGRAPH_DB: undefined },
    encoding: 'utf8',
  } as const;
  return spawnSync('sh', ['-c', 'ulimit -v 8000000 && exec "$@"', 'sh', process.execPath, ...args], options);
}

const inLibrary = (work: string) => [
  '-e',
  `import(process.argv[1]).then(({ openDatabase }) => openDatabase('a.db').${work}).then(() => console.log('done'), (error) => console.log(error.message))`,
  builtCli().replace(/bingraph\.js$/, 'index.js'),
];

describe.runIf(process.platform === 'linux' && process.arch === 'x64')('under ulimit -v', { timeout: 60_000 }, () => {
  test.each([
    [['firmware/bin/copy'], /copy/],
    [['firmware/lib', 'firmware/sbin', '--jobs', '2'], /shop/],
  ])('analyze %j works', (args, output) => {
    expect(limited(builtCli(), 'analyze', ...args)).toMatchObject({ status: 0, stdout: expect.stringMatching(output) });
  });

  test('the library names the cause', () => {
    const { stdout, stderr } = limited(...inLibrary("analyze('firmware/bin/copy')"));
    expect({ stdout, stderr }).toEqual({ stdout: expect.stringMatching(/ulimit -v.*--disable-wasm/), stderr: '' });
  });
});
