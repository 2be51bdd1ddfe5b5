import { mkdtempSync } from 'node:fs';
import { Redis } from 'ioredis';
import { freePort } from '../../dist/tools/bench/free-port.js';
import { requireProgram } from '../support/programs.js';

export const PASSWORD = 'hush/hush@7';

/** Call inside `describe`: gives each test its own redis-server on loopback, with a password. */
export function suiteRedis(start, path) {
  const redis = {};
  let program, folder, server;
  before(function () {
    program = requireProgram(this, 'redis-server');
  });
  beforeEach(async () => {
    redis.port = await freePort();
    redis.url = `redis://:${encodeURIComponent(PASSWORD)}@127.0.0.1:${redis.port}`;
    folder = mkdtempSync(path('redis-'));
    await redis.start();
  });
  redis.start = async () => {
    server = start([
      program,
      '--bind',
      '127.0.0.1',
      '--port',
      redis.port,
      '--requirepass',
      PASSWORD,
      '--save',
      '',
      '--dir',
      folder,
    ]);
    await server.prints(/Ready to accept/);
  };
  redis.kill = (signal) => server.kill(signal);
  redis.call = async (...command) => {
    const client = new Redis(redis.url);
    try {
      return await client.call(...command);
    } finally {
      client.disconnect();
    }
  };
  return redis;
}
