import { once } from 'node:events';
import { isIP } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis, RedisOptions } from 'ioredis';
import { OctolodError } from '../errors/index.js';
import { ioRedis } from './libraries.js';
import { PREFIX } from './protocol.js';

const DEFAULT_PORT = 6379;
const CONNECT_MS = 10_000;
const RECONNECT_MS = 250;
/** How long a request may take while closing. Redis may be gone, and stopping must be prompt. */
const CLOSING_MS = 1000;
const SHORTEST_HIDDEN_PREFIX = 8;
const CLUSTER_MODE_ERROR = /^(CROSSSLOT|MOVED|CLUSTERDOWN)\b|not allowed in cluster mode/;

/** A Redis server. Only `label` may be printed. */
export interface RedisAddress {
  label: string;
  options: Omit<RedisOptions, 'retryStrategy'> & { retryStrategy: () => number };
}

/** No error quotes `text`: in a malformed URL the password could be anywhere. */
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
  const host = url.hostname.replace(/^\[|\]$/g, '');
  // Node sends no server name unless told to, and hosted Redis routes by it. TLS allows no IP address there.
  const tls = isIP(host) ? {} : { servername: host };
  return {
    label: `Redis at ${url.hostname}:${port}`,
    options: {
      host,
      port,
      db: Number(url.pathname.slice(1)),
      username: decode(url.username),
      password: decode(url.password) ?? process.env.OCTOLOD_REDIS_PASSWORD,
      tls: url.protocol === 'rediss:' ? tls : undefined,
      // Requests wait out a restart. The callers decide when to give up.
      maxRetriesPerRequest: null,
      retryStrategy: () => RECONNECT_MS,
      disconnectTimeout: RECONNECT_MS,
    },
  };
}

/** A server that does not know a command quotes its arguments up to 128 characters, which can cut a password short. */
function withoutPassword(reason: string, password = ''): string {
  const hidden = reason.replace(/(with args beginning with:).*/s, '$1 ***');
  const shortest = Math.min(password.length, SHORTEST_HIDDEN_PREFIX);
  for (let length = password.length; length >= shortest && length > 0; length--) {
    const prefix = password.slice(0, length);
    if (hidden.includes(prefix)) return withoutPassword(hidden.replaceAll(prefix, '\0'), password);
  }
  return hidden.replaceAll('\0', '***');
}

export function redisFailure(address: RedisAddress, what: string, cause: unknown): OctolodError {
  const reason =
    cause instanceof Error ? cause.message || (cause as NodeJS.ErrnoException).code || cause.name : String(cause);
  if (CLUSTER_MODE_ERROR.test(reason)) {
    return new OctolodError(
      'usage',
      `${address.label} runs in cluster mode, which cannot hold octolod's queues: use a server with cluster mode off`,
    );
  }
  return new OctolodError('network', `${address.label} ${what}: ${withoutPassword(reason, address.options.password)}`);
}

/** Fails at once if the server is not there, but reconnects by itself afterwards. */
export async function connect(address: RedisAddress, signal?: AbortSignal): Promise<Redis> {
  const redis = new ioRedis.Redis(address.options).on('error', () => undefined);
  const timer = setTimeout(() => redis.emit('error', new Error(`no answer in ${CONNECT_MS / 1000} s`)), CONNECT_MS);
  try {
    await once(redis, 'ready', { signal });
    // Keys of different hash slots, which any server in cluster mode refuses, even behind a proxy that hides the mode.
    const failed = once(redis, 'error', { signal }).then(([error]) => Promise.reject(error as Error));
    await Promise.race([redis.exists(`${PREFIX}:a`, `${PREFIX}:b`), failed]);
    return redis;
  } catch (error) {
    redis.disconnect();
    throw signal?.aborted ? new OctolodError('aborted', 'stopped') : redisFailure(address, 'cannot be used', error);
  } finally {
    clearTimeout(timer);
  }
}

/** Waits a moment for a request whose failure no longer matters. */
export async function waitBriefly(request: Promise<unknown>): Promise<void> {
  const stopper = new AbortController();
  await Promise.race([request, sleep(CLOSING_MS, undefined, { signal: stopper.signal })]).catch(() => undefined);
  stopper.abort();
}
