import type { Redis } from 'ioredis';
import { InputError, messageOf, RunError } from '../../errors.js';

const CONNECT_MS = 5000;

export const QUEUE = 'powerpit';

export interface Connection {
  readonly bullmq: typeof import('bullmq');
  readonly redis: Redis;
  /** Without any password. */
  readonly address: string;
}

function addressOf(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (!parsed?.hostname || !['redis:', 'rediss:'].includes(parsed.protocol) || !/^\/?\d*$/.test(parsed.pathname)) {
    throw new InputError('--queue must be a URL such as redis://HOST:6379, or rediss://:PASSWORD@HOST:6380/0 with TLS');
  }
  return `${parsed.protocol}//${parsed.host}${parsed.pathname}`;
}

async function loadPeers(): Promise<[typeof import('bullmq'), { Redis: typeof Redis }]> {
  try {
    return await Promise.all([import('bullmq'), import('ioredis')]);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new InputError('--queue needs two more packages. Install them beside powerpit: npm install bullmq ioredis');
  }
}

/** Fails at once if Redis is not there. A connection that is lost later is made again only if `lasting`. */
export async function connect(url: string, lasting = false): Promise<Connection> {
  const address = addressOf(url);
  const [bullmq, { Redis }] = await loadPeers();
  let reached = false;
  let cause: unknown;
  const redis = new Redis(url, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    commandTimeout: lasting ? undefined : 120_000,
    retryStrategy: () => (reached && lasting ? 1000 : null),
  });
  redis.on('error', (error) => (cause ??= error));
  let timer: NodeJS.Timeout | undefined;
  const silence = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`no answer in ${CONNECT_MS / 1000} seconds`)), CONNECT_MS);
  });
  try {
    await Promise.race([redis.connect().then(() => redis.ping()), silence]);
    // A database that does not exist is reported as an event only.
    if (cause) throw cause;
  } catch (error) {
    if (redis.status !== 'end') redis.disconnect();
    const why = messageOf(cause ?? error) || (cause as NodeJS.ErrnoException | undefined)?.code;
    throw new RunError(`Cannot reach Redis at ${address}: ${why}. Check that it is running, and the --queue URL`);
  } finally {
    clearTimeout(timer);
  }
  reached = true;
  return { bullmq, redis, address };
}

export async function checkQueue(url: string): Promise<void> {
  (await connect(url)).redis.disconnect();
}
