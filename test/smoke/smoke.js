// A short pass over the commands, which CI also runs on the newest long-term Node. That one takes the most memory.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { serve } from 'octolod';
import { octolodJson } from '../support/cli.js';
import { dataPath } from '../support/data.js';
import { suiteFolder } from '../support/folder.js';
import { writeTerrain } from '../support/terrain.js';

const SMALLEST_MEMORY = 128;

describe(`octolod on Node ${process.version}`, () => {
  const path = suiteFolder();
  before(() => writeTerrain(path('Gelände.ply')));

  for (const [command, input, output, ...flags] of [
    ['build', 'Gelände.ply', 'model.olod'],
    ['export', 'model.olod', 'whole.ply'],
    ['simplify', 'whole.ply', 'light.glb', '--triangles', '5k'],
    ['convert', 'whole.ply', 'sequence.oseq'],
  ]) {
    it(`runs ${command} within --memory ${SMALLEST_MEMORY}`, () => {
      const result = octolodJson(command, path(input), '-o', path(output), ...flags, '--memory', SMALLEST_MEMORY);
      assert.ok(result.triangles > 4000, `${result.triangles} triangles`);
      assert.ok(result.peakMemory <= SMALLEST_MEMORY, `the peak was ${result.peakMemory} MB`);
    });
  }

  it('builds the same bytes on threads', () => {
    octolodJson('build', path('Gelände.ply'), '-o', path('threads.olod'));
    assert.ok(readFileSync(path('threads.olod')).equals(readFileSync(path('model.olod'))));
  });

  it('triangulates, and serves ranges', async () => {
    assert.equal(octolodJson('triangulate', dataPath('samples/hill.xyz'), '-o', path('hill.ply')).vertices, 300);
    const server = await serve(path('model.olod'), { port: 0 });
    const response = await fetch(`${server.url}model.olod`, { headers: { range: 'bytes=0-9' } });
    const bytes = await response.arrayBuffer().finally(server.close);
    assert.deepEqual([response.status, bytes.byteLength], [206, 10]);
  });
});
