import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { octolod, octolodJson } from '../support/cli.js';
import { suiteFolder } from '../support/folder.js';
import { readBack } from '../support/read-back.js';
import { grid } from './checks.js';

describe('octolod triangulate', () => {
  const path = suiteFolder();
  before(() =>
    writeFileSync(
      path('hill.xyz'),
      grid([20, 20], ([x, y]) => `${x} ${y} ${Math.sin(x / 3) * Math.cos(y / 4)}\n`).join(''),
    ),
  );

  function assertFails(args, status, message) {
    const run = octolod(...args);
    assert.match(run.stderr, message);
    assert.equal(run.status, status);
    assert.ok(!readdirSync(path()).some((name) => name.startsWith('no.')));
  }

  it('makes a terrain that build takes, where build would not take the points', () => {
    assertFails(['build', path('hill.xyz'), '-o', path('no.olod')], 1, /octolod triangulate/);
    assert.match(
      octolod('triangulate', path('hill.xyz'), '-o', path('hill.ply')).stdout,
      /722 triangles on 400 vertices, from 400 points/,
    );
    octolodJson('build', path('hill.ply'), '-o', path('hill.olod'));
    assert.ok(existsSync(path('hill.olod')));
  });

  it('writes each surface format', async () => {
    for (const name of ['hill.obj', 'hill.stl', 'hill.glb']) {
      assert.deepEqual(octolodJson('triangulate', path('hill.xyz'), '-o', path(name)).warnings, []);
      assert.equal((await readBack(path(name))).faces.length, 722);
    }
  });

  it('refuses options that do not fit, before reading', () => {
    const refused = (output, flags, message) =>
      assertFails(['triangulate', path('absent.xyz'), '-o', path(output), ...flags], 2, message);
    refused('no.ply', ['--min-angle', 45], /from 0 to 34/);
    refused('no.ply', ['--alpha', 0], /above 0/);
    refused('no.ply', ['--tetrahedra'], /must be .vtk, .vtu, .node or .ele/);
    refused('no.vtk', [], /add --tetrahedra/);
    refused('no.vtk', ['--tetrahedra', '--min-angle', 20], /apply to a terrain/);
  });

  it("never overwrites an input with the second of TetGen's files", () => {
    writeFileSync(path('own.node'), readFileSync(path('hill.xyz')));
    assertFails(['triangulate', path('own.node'), '-o', path('own.ele'), '--tetrahedra'], 2, /also an input/);
  });

  it('says what memory a cloud needs, and that much is enough', () => {
    const header =
      'ply\nformat binary_little_endian 1.0\nelement vertex 2000000\nproperty float x\nproperty float y\nproperty float z\nend_header\n';
    writeFileSync(
      path('big.ply'),
      Buffer.concat([Buffer.from(header), Buffer.from(new Float32Array([1, 0, 0, 0, 1, 0]).buffer)]),
    );
    truncateSync(path('big.ply'), header.length + 12 * 2000000);
    const { stderr } = octolod('triangulate', path('big.ply'), '-o', path('no.ply'), '--memory', 128);
    const needed = Number(/2000000 points need (\d+) MB/.exec(stderr)[1]);
    assertFails(
      ['triangulate', path('big.ply'), '-o', path('no.ply'), '--memory', needed - 1],
      1,
      new RegExp(`give --memory ${needed}`),
    );
    const { triangles, peakMemory } = octolodJson(
      'triangulate',
      path('big.ply'),
      '-o',
      path('big-out.ply'),
      '--memory',
      needed,
    );
    assert.ok(triangles === 1 && peakMemory <= needed);
  });
});
