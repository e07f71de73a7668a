import type { Queue, QueueOptions } from 'bullmq';
import { BingraphError } from '../../base/errors.js';

export const QUEUE_NAME = 'bingraph';

const DEFAULT_PORT = 6379;
const CONNECT_TIMEOUT_MS = 4000;
const RECONNECTIONS = 10;
const RECONNECT_MS = 500;

/** A Redis server. Messages name it by host and port alone, since its URL may hold a password. */
export class Redis {
  readonly options;

  constructor(url: string) {
    this.options = parseUrl(url);
  }

  /** Fails within seconds unless the server answers. BullMQ by itself would wait for ever. */
  async openQueue(): Promise<Queue> {
    const queue = await createQueue({ connection: { ...this.options, retryStrategy: reconnectBriefly } });
    let timer: NodeJS.Timeout | undefined;
    try {
      await new Promise((resolve, reject) => {
        timer = setTimeout(reject, CONNECT_TIMEOUT_MS, new Error('no answer'));
        queue.on('error', reject).waitUntilReady().then(resolve, reject);
      });
      return queue;
    } catch (error) {
      await queue.close();
      throw this.unusable(error);
    } finally {
      clearTimeout(timer);
    }
  }

  unusable(error: unknown): BingraphError {
    const { host, port, password } = this.options;
    const { message, code = 'no connection' } = error as NodeJS.ErrnoException;
    const why = message || code;
    const safe = password ? why.replaceAll(password, '***') : why;
    return new BingraphError(`cannot use Redis at ${host}:${port} (${safe}); check that it runs, and the --queue URL`);
  }
}

function reconnectBriefly(attempt: number): number | null {
  return attempt > RECONNECTIONS ? null : RECONNECT_MS;
}

async function createQueue(options: QueueOptions): Promise<Queue> {
  const { Queue } = await loadBullMq();
  class QuietlyClosing extends Queue {
    /** Closing drops the connection's listeners. Its late error would then crash Node, and print the password. */
    override async close(): Promise<void> {
      await super.close().catch(() => {});
      this.connection.on('error', () => {});
    }
  }
  return new QuietlyClosing(QUEUE_NAME, options);
}

export async function loadBullMq(): Promise<typeof import('bullmq')> {
  try {
    return await import('bullmq');
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw cause;
    throw new BingraphError('a queue needs the optional package bullmq; install bingraph without --omit=optional', {
      cause,
    });
  }
}

function parseUrl(text: string) {
  try {
    const { protocol, hostname, port, username, password, pathname } = new URL(text);
    if (/^rediss?:$/.test(protocol) && hostname !== '' && /^(\/\d*)?$/.test(pathname)) {
      return {
        host: hostname.replace(/^\[|\]$/g, ''),
        port: port === '' ? DEFAULT_PORT : Number(port),
        username: decodeURIComponent(username) || undefined,
        password: decodeURIComponent(password) || undefined,
        db: Number(pathname.slice(1)),
        tls: protocol === 'rediss:' ? {} : undefined,
      };
    }
  } catch {
    // Its error would quote the URL.
  }
  throw new BingraphError(
    'a queue is given as redis://[USER:PASSWORD@]HOST[:PORT][/NUMBER], or rediss://; percent-encode signs in a password',
  );
}
