// Redis as hosting services offer it: behind TLS, in cluster mode, or with a very long password.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { mkdtempSync, readdirSync } from 'node:fs';
import { createServer } from 'node:tls';
import { buildOnCluster, runWorker } from 'octolod/cluster';
import { parseRedisUrl, redisFailure } from '../../dist/packages/distributed/connection.js';
import { freePort } from '../../dist/tools/bench/free-port.js';
import { dataPath } from '../support/data.js';
import { suiteFolder } from '../support/folder.js';
import { suiteProcesses } from '../support/process.js';
import { requireProgram } from '../support/programs.js';

describe('a hosted Redis', () => {
  const path = suiteFolder();
  const start = suiteProcesses();

  async function startRedis(context, ...flags) {
    const [program, port] = [requireProgram(context, 'redis-server'), await freePort()];
    const place = ['--bind', '127.0.0.1', '--port', port, '--save', '', '--dir', mkdtempSync(path('redis-'))];
    await start([program, ...place, ...flags]).prints(/Ready to accept/);
    return port;
  }

  it('is told the server name in the TLS handshake', async () => {
    const names = [];
    const server = createServer({
      SNICallback(name, answer) {
        names.push(name);
        answer(new Error('no certificate'));
      },
    });
    await once(server.listen(0, 'localhost'), 'listening');
    const attempt = runWorker({ redis: `rediss://localhost:${server.address().port}` });
    await assert.rejects(attempt, { code: 'network' }).finally(() => server.close());
    assert.equal(names[0], 'localhost');
    assert.deepEqual(parseRedisUrl('rediss://[::1]').options.tls, {});
  });

  it('is refused in cluster mode, with no advice to resume', async function () {
    const port = await startRedis(this, '--cluster-enabled', 'yes', '--cluster-port', await freePort());
    const [redis, tmp] = [`redis://127.0.0.1:${port}`, mkdtempSync(path('tmp-'))];
    const refusal = { code: 'usage', message: /runs in cluster mode.*cluster mode off$/ };
    await assert.rejects(buildOnCluster(dataPath('samples/ball.ply'), path('ball.olod'), { redis, tmp }), refusal);
    await assert.rejects(runWorker({ redis: `${redis}/1` }), refusal);
    assert.deepEqual(readdirSync(tmp), []);
  });

  it('cannot echo any part of a long password', async function () {
    const port = await startRedis(this, '--rename-command', 'AUTH', '', '--rename-command', 'HELLO', '');
    const redis = `redis://:${'hush-1234-'.repeat(20)}@127.0.0.1:${port}`;
    const { message } = await runWorker({ redis }).catch((error) => error);
    assert.match(message, /unknown command/);
    assert.doesNotMatch(message, /hush/);
    const fromProxy = redisFailure(parseRedisUrl(redis), 'said', new Error('ERR bad token hush-1234-hush-12...'));
    assert.match(fromProxy.message, /ERR bad token \*\*\*\.\.\.$/);
  });
});
