// Meshes too large for one tile, which is what any target too large for memory comes to.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { withJob } from '../../dist/packages/disk/index.js';
import { openMesh } from '../../dist/packages/mesh-io/index.js';
import { openOutput } from '../../dist/packages/simplify/output.js';
import { simplifyMesh } from '../../dist/packages/simplify/simplify-mesh.js';
import { octolodJson } from '../support/cli.js';
import { suiteFolder } from '../support/folder.js';
import { centreOf, dot, normalOf } from '../support/mesh-facts.js';
import { seeded, shuffled } from '../support/random.js';
import { readBack } from '../support/read-back.js';
import { sheet, unmatchedEdges, writePly } from '../support/shapes.js';
import { assertClose, assertCount, assertTidy } from './support.js';

const [AROUND, ACROSS, RADIUS] = [640, 250, 0.35];
/** From the torus's core circle to a point. */
const outward = ([x, y, z]) => [x - x / Math.hypot(x, y), y - y / Math.hypot(x, y), z];

function bigTorus() {
  const { points, faces } = sheet(AROUND, ACROSS, (u, v) => {
    const [a, b] = [2 * Math.PI * (u % 1), 2 * Math.PI * (v % 1)],
      radius = 1 + RADIUS * Math.cos(b);
    return [radius * Math.cos(a), radius * Math.sin(a), RADIUS * Math.sin(b)];
  });
  return { points, faces, colours: points.map(([x]) => [Math.round(128 + 90 * x), 0, 0]) };
}

function assertTorus(light, tolerance) {
  assertTidy(light);
  assert.equal(unmatchedEdges(light.faces), 0);
  light.points.forEach((point, i) => {
    assertClose(Math.hypot(...outward(point)), RADIUS, tolerance);
    assertClose(light.colours[i][0], 128 + 90 * point[0], 4);
    assert.ok(dot(light.normals[i], outward(point)) > 0.9 * RADIUS);
  });
}

describe('simplify in tiles', function () {
  this.timeout(120_000);
  const file = suiteFolder();
  before(() => {
    const torus = bigTorus();
    writePly(file('torus.ply'), torus);
    writePly(file('shuffled.ply'), { ...torus, faces: shuffled(torus.faces, seeded(1)) });
  });

  it('joins the seams, in the least memory, to the same bytes as on two threads', async () => {
    const run = (name, ...flags) =>
      octolodJson('simplify', file('torus.ply'), '-o', file(name), '--triangles', '200k', ...flags);
    assert.ok(run('small.glb', '--memory', 128).peakMemory <= 128);
    run('large.glb', '--threads', 2);
    assert.ok(readFileSync(file('small.glb')).equals(readFileSync(file('large.glb'))));
    const light = await readBack(file('small.glb'));
    assertCount(light, 200_000);
    assertTorus(light, 2e-4);
    assert.equal(light.faces.length, 2 * light.points.length);
    assert.ok(light.faces.every((face) => dot(normalOf(light, face), outward(centreOf(light, face))) > 0));
  });

  it('clusters shuffled triangles to the same cells as ordered ones', async () => {
    const [ordered, scattered] = ['torus', 'shuffled'].map((name) =>
      octolodJson('simplify', file(`${name}.ply`), '-o', file(`${name}.glb`), '--depth', 8),
    );
    assert.deepEqual([scattered.triangles, scattered.vertices], [ordered.triangles, ordered.vertices]);
    assertClose(scattered.error / ordered.error, 1, 0.01);
    assertTorus(await readBack(file('shuffled.glb')), 5e-4);
  });

  it('divides tiles that a useless sample made too full', async () => {
    await withJob({ inputs: [], output: file('blind.glb') }, {}, async (job) => {
      const mesh = await openMesh([file('torus.ply')], job);
      const { mesh: light } = await simplifyMesh({ ...mesh, sample: new Float64Array(0) }, job, {
        triangles: 20_000,
        fast: true,
        depth: 12,
      });
      await openOutput(job, mesh, file('blind.glb'), {}).write(light);
    });
    const light = await readBack(file('blind.glb'));
    assertCount(light, 20_000);
    assertTorus(light, 5e-3);
  });
});
