import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Dispatcher } from '../../../src/batch/queue/dispatcher.js';
import { loadBullMq, QUEUE_NAME, Redis } from '../../../src/batch/queue/redis.js';
import { builtCli, cliIn } from '../../support/cli.js';
import { contents } from '../../support/contents.js';
import { folderWithFirmware } from '../../support/firmware.js';
import { temporaryStore } from '../../support/temporary.js';

const PASSWORD = 'hunter2';
const WAITING = { timeout: 60_000, interval: 25 };
const hasRedis = spawnSync('redis-server', ['--version']).status === 0;

/** Loaded into a worker's children, which then take a job and sit on it for as long as the worker lives. */
const STALL = `if (process.send) {
  const on = process.on.bind(process);
  process.on = (event, listener) => on(event, event === 'message' ? () => {} : listener);
}`;

/** Loaded into a worker's children, which then say that they have a job and hold it until the file `go` exists. */
const HOLD = `if (process.send) {
  const [fs, on] = [require('node:fs'), process.on.bind(process)];
  const held = (listener) => (task) => {
    fs.writeFileSync('held', String(process.pid));
    while (!fs.existsSync('go')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
    listener(task);
  };
  process.on = (event, listener) => on(event, event === 'message' ? held(listener) : listener);
}`;

function start(program: string, args: string[], cwd: string, env: NodeJS.ProcessEnv = {}) {
  const child: ChildProcess = spawn(program, args, {
    cwd,
    detached: true,
    env: { ...process.env, BINGRAPH_DB: undefined, ...env },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) child[stream]!.on('data', (text) => (output[stream] += text));
  const ended = once(child, 'close').then(([status]) => ({ status, ...output }));
  return {
    child,
    ended,
    says: (text: RegExp) => expect.poll(() => output.stdout + output.stderr, WAITING).toMatch(text),
  };
}

const bingraph = (folder: string, args: string[], env?: NodeJS.ProcessEnv) =>
  start(process.execPath, [builtCli(), ...args], folder, env);

/** Accepts connections on a free loopback port, and never answers. */
async function silentServer() {
  const server = createServer((socket) => socket.resume().on('error', () => {})).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const close = () => new Promise<unknown>((resolve) => server.close(resolve));
  return { port: (server.address() as AddressInfo).port, close };
}

const urlOf = (port: number, password = PASSWORD) => `redis://:${password}@127.0.0.1:${port}`;

async function startRedis(folder: string) {
  const { port, close } = await silentServer();
  await close();
  const settings = ['--bind', '127.0.0.1', '--port', String(port), '--save', '', '--requirepass', PASSWORD];
  const redis = start('redis-server', settings, folder);
  await redis.says(/ready to accept connections/i);
  return { ...redis, port, queue: ['--queue', urlOf(port)] };
}

function expectClearError({ status, stderr }: { status: number | null; stderr: string }, message: RegExp): void {
  expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringMatching(message) });
  expect(stderr).not.toContain(PASSWORD);
}

/** A worker whose child is in the middle of its first file. */
async function busyWorker() {
  const folder = folderWithFirmware();
  const redis = await startRedis(folder);
  writeFileSync(join(folder, 'hold.cjs'), HOLD);
  const worker = bingraph(folder, ['worker', ...redis.queue, '--jobs', '1'], { NODE_OPTIONS: '--require ./hold.cjs' });
  bingraph(folder, ['analyze', 'firmware', ...redis.queue]);
  const held = join(folder, 'held');
  const child = () => (existsSync(held) ? Number(readFileSync(held, 'utf8')) : 0);
  await expect.poll(child, WAITING).toBeGreaterThan(0);
  return { redis, worker, child: child(), release: () => writeFileSync(join(folder, 'go'), '') };
}

describe.skipIf(!hasRedis && !process.env.CI)('with Redis', { timeout: 120_000 }, () => {
  test('two workers, of which one is killed mid-job, give the runs of a local analysis', async () => {
    const folder = folderWithFirmware();
    const { queue } = await startRedis(folder);
    const before = readdirSync(join(folder, 'firmware'));
    writeFileSync(join(folder, 'stall.cjs'), STALL);
    symlinkSync('firmware', join(folder, 'mounted'));
    const worker = ['worker', ...queue, '--jobs', '1', '--stall-after', '2'];
    const doomed = bingraph(folder, worker, { NODE_OPTIONS: '--require ./stall.cjs' });
    const coordinator = bingraph(folder, ['analyze', 'firmware', ...queue]);
    await doomed.says(/^bin\/copy\n/);
    const survivor = bingraph(folder, [...worker, 'mounted']);
    await survivor.says(/sbin\/shop/);
    process.kill(doomed.child.pid!, 'SIGKILL');

    const [remote, local] = [await coordinator.ended, await cliIn(folder)('analyze', 'firmware', '--db', 'local.db')];
    expect(remote).toMatchObject({ status: 0, stdout: local.stdout });
    expect(remote.stderr).toMatch(/1 of 6 files failed:\nerror: .*bin.cut: /);
    const [merged, direct] = ['bingraph.db', 'local.db'].map((file) => contents(temporaryStore(join(folder, file))));
    expect(merged).toEqual(direct);
    expect(readdirSync(join(folder, 'firmware'))).toEqual(before);

    await bingraph(folder, ['analyze', 'firmware', ...queue]).ended;
    survivor.child.kill('SIGTERM');
    const { status, stdout } = await survivor.ended;
    expect(status).toBe(0);
    const begun = ['bin/copy', 'bin/cut', 'bin/cut', 'bin/shop', 'lib/tally', 'sbin/shop'];
    expect(stdout.trim().split('\n').sort()).toEqual(begun);
  });

  test('a signal to the process group and to the child lets the file under way finish', async () => {
    const { worker, child, release } = await busyWorker();
    process.kill(-worker.child.pid!, 'SIGINT');
    process.kill(child, 'SIGTERM');
    release();
    expect(await worker.ended).toMatchObject({ status: 0, stderr: '' });
  });

  test('a second signal ends the worker at once', async () => {
    const { worker, release } = await busyWorker();
    onTestFinished(release);
    worker.child.kill('SIGINT');
    worker.child.kill('SIGTERM');
    await worker.ended;
    expect(worker.child.signalCode).toMatch(/SIGINT|SIGTERM/);
  });

  test('SIGTERM ends a busy and an idle worker while Redis is down', async () => {
    const { redis, worker, release } = await busyWorker();
    const idle = bingraph(folderWithFirmware(), ['worker', ...redis.queue]);
    await idle.says(/sbin\/shop/);
    redis.child.kill('SIGKILL');
    for (const each of [worker, idle]) {
      await each.says(/cannot use Redis/);
      each.child.kill('SIGTERM');
    }
    release();
    expect([(await worker.ended).status, (await idle.ended).status]).toEqual([0, 0]);
  });

  test('a result is seen behind those of other coordinators, while a job is still running', async () => {
    const folder = folderWithFirmware();
    const redis = new Redis(urlOf((await startRedis(folder)).port));
    const queue = await redis.openQueue();
    const dispatcher = new Dispatcher(redis, queue, () => {});
    const worker = new (await loadBullMq()).Worker(QUEUE_NAME, null, { connection: redis.options });
    const job = { folder, results: '', file: '', name: '' };
    for (const jobId of ['mine', 'other-1', 'other-2', 'other-3']) {
      await queue.add('analyze', job, { jobId });
      await (await worker.getNextJob('token'))!.moveToCompleted(jobId, 'token', false);
    }
    await queue.add('analyze', job, { jobId: 'running' });
    await worker.getNextJob('token');
    expect(await dispatcher.run('mine', job)).toEqual({ result: 'mine' });
    await Promise.all([worker.close(true), dispatcher.close()]);
  });

  test('a wrong password, and a server that goes away, end in one error', async () => {
    const folder = folderWithFirmware();
    const redis = await startRedis(folder);
    const refused = bingraph(folder, ['worker', '--queue', urlOf(redis.port, `${PASSWORD}x`)]);
    const coordinator = bingraph(folder, ['analyze', 'firmware', ...redis.queue]);
    expectClearError(await refused.ended, /^error: cannot use Redis .*WRONGPASS.*\n$/);
    await coordinator.says(/waiting for a worker/);
    redis.child.kill('SIGKILL');
    expectClearError(await coordinator.ended, /\nerror: cannot use Redis .*\n$/);
  });
});

test.each([
  ['is not there', ['analyze', 'firmware'], /ECONNREFUSED/],
  ['is not there', ['worker'], /ECONNREFUSED/],
  ['is silent', ['analyze', 'firmware'], /no answer/],
])('a server that %s fails %j', async (state, args, why) => {
  const { port, close } = await silentServer();
  if (state === 'is not there') await close();
  else onTestFinished(() => void close());
  const outcome = await bingraph(folderWithFirmware(), [...args, '--queue', urlOf(port)]).ended;
  expectClearError(outcome, /^error: cannot use Redis at 127.0.0.1:\d+ .*\n$/);
  expect(outcome.stderr).toMatch(why);
});

test.each([
  [['firmware'], /a queue is given as redis:/],
  [['firmware/bin/copy'], /--queue takes one folder/],
  [['firmware', '--with-libraries'], /--with-libraries cannot go with --queue/],
])('%j with a malformed URL is refused', async (args, message) => {
  expectClearError(await cliIn(folderWithFirmware())('analyze', ...args, '--queue', `redis://:${PASSWORD}@`), message);
});
