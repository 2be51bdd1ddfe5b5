import assert from 'node:assert/strict';
import { mkdtempSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { lockFolder } from '../../dist/packages/disk/folder-lock.js';
import { suiteFolder } from '../support/folder.js';
import { suiteProcesses } from '../support/process.js';

const MODULE = new URL('../../dist/packages/disk/folder-lock.js', import.meta.url).href;
/** Tries for the lock when signalled, so that rivals try together, and then stays alive. */
const RIVAL = `
  const { lockFolder } = await import(process.argv[1]);
  process.on('SIGUSR2', () => console.log('holder' in lockFolder(process.argv[2]) ? 'lost' : 'won'));
  setInterval(() => {}, 1000);
  console.log('ready');`;

describe('a folder lock', () => {
  const path = suiteFolder();
  const start = suiteProcesses();
  let folder;
  beforeEach(() => {
    folder = mkdtempSync(path('lock-'));
  });

  async function race(count) {
    const rivals = Array.from({ length: count }, () =>
      start([process.execPath, '--input-type=module', '-e', RIVAL, MODULE, folder]),
    );
    for (const rival of rivals) await rival.prints(/ready/);
    for (const rival of rivals) rival.kill('SIGUSR2');
    for (const rival of rivals) await rival.prints(/won|lost/);
    return rivals.filter(({ stdout }) => stdout.includes('won'));
  }

  function assertFree() {
    const lock = lockFolder(folder);
    assert.equal(lock.holder, undefined);
    lock.release();
  }

  it('names its holder until it is released', () => {
    const { release } = lockFolder(folder);
    assert.equal(lockFolder(folder).holder.pid, process.pid);
    release();
    assertFree();
  });

  it('goes to exactly one of several rivals, also after its holder was killed', async () => {
    for (let round = 0; round < 3; round++) {
      const winners = await race(4);
      assert.equal(winners.length, 1);
      assert.equal(lockFolder(folder).holder.pid, winners[0].pid);
      await winners[0].kill();
    }
  });

  it("is not held by a later process with the holder's number, or by an empty file", function () {
    if (process.platform !== 'linux') this.skip();
    for (const text of [JSON.stringify({ host: hostname(), pid: process.pid, started: '1' }), '']) {
      writeFileSync(join(folder, 'lock.1'), text);
      assertFree();
    }
  });

  it('is held by another machine until its heartbeat stops', () => {
    writeFileSync(join(folder, 'lock.1'), JSON.stringify({ host: 'elsewhere', pid: 1, started: '1' }));
    assert.equal(lockFolder(folder).holder.host, 'elsewhere');
    const longAgo = new Date(Date.now() - 60_000);
    utimesSync(join(folder, 'lock.1'), longAgo, longAgo);
    assertFree();
  });
});
