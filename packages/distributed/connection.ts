import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis, type RedisOptions } from 'ioredis';
import { OctolodError } from '../errors/index.js';

const DEFAULT_PORT = 6379;
const CONNECT_MS = 10_000;
const RECONNECT_MS = 250;
/** How long a parting request may take. Redis may be gone, and stopping must be prompt. */
const PARTING_MS = 1000;

/** A Redis server. Only `label` may be printed. */
export interface RedisAddress {
  label: string;
  options: Omit<RedisOptions, 'retryStrategy'> & { retryStrategy: () => number };
}

/** No message repeats the text: in a malformed URL the password could be anywhere. */
export function parseRedisUrl(text: string): RedisAddress {
  const refusal = new OctolodError(
    'usage',
    'the Redis URL must look like redis://[USER:PASSWORD@]HOST[:PORT][/DB], or rediss:// for TLS, with any of %/?#@ in the password percent-encoded',
  );
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url?.hostname || !/^rediss?:$/.test(url.protocol) || !/^(\/\d*)?$/.test(url.pathname) || url.search || url.hash)
    throw refusal;
  const decode = (field: string): string | undefined => {
    try {
      return decodeURIComponent(field) || undefined;
    } catch {
      throw refusal;
    }
  };
  const port = Number(url.port || DEFAULT_PORT);
  return {
    label: `Redis at ${url.hostname}:${port}`,
    options: {
      host: url.hostname.replace(/^\[|\]$/g, ''),
      port,
      db: Number(url.pathname.slice(1)),
      username: decode(url.username),
      password: decode(url.password) ?? process.env.OCTOLOD_REDIS_PASSWORD,
      tls: url.protocol === 'rediss:' ? {} : undefined,
      // Requests wait out a restart. The callers decide when to give up.
      maxRetriesPerRequest: null,
      retryStrategy: () => RECONNECT_MS,
      disconnectTimeout: RECONNECT_MS,
    },
  };
}

export function redisFailure(
  { label, options: { password } }: RedisAddress,
  what: string,
  cause: unknown,
): OctolodError {
  const reason =
    cause instanceof Error ? cause.message || (cause as NodeJS.ErrnoException).code || cause.name : String(cause);
  // A server that does not know a command echoes its arguments.
  return new OctolodError('network', `${label} ${what}: ${password ? reason.replaceAll(password, '***') : reason}`);
}

/** Fails at once if the server is not there, but reconnects by itself afterwards. */
export async function connect(address: RedisAddress, signal?: AbortSignal): Promise<Redis> {
  const redis = new Redis(address.options).on('error', () => undefined);
  const timer = setTimeout(() => redis.emit('error', new Error(`no answer in ${CONNECT_MS / 1000} s`)), CONNECT_MS);
  try {
    await once(redis, 'ready', { signal });
    return redis;
  } catch (error) {
    redis.disconnect();
    throw signal?.aborted ? new OctolodError('aborted', 'stopped') : redisFailure(address, 'cannot be used', error);
  } finally {
    clearTimeout(timer);
  }
}

/** Waits a moment for a request whose failure no longer matters. */
export async function briefly(request: Promise<unknown>): Promise<void> {
  const stopper = new AbortController();
  await Promise.race([request, sleep(PARTING_MS, undefined, { signal: stopper.signal })]).catch(() => undefined);
  stopper.abort();
}
