// By default a mesh of over a million triangles is clustered on a grid before its edges are collapsed.
import assert from 'node:assert/strict';
import { simplify } from 'octolod';
import { simplifyInSizes, SIZES } from '../../dist/packages/simplify/simplify.js';
import { writeGear } from '../../dist/tools/bench/scan/write-shapes.js';
import { suiteFolder } from '../support/folder.js';
import { centreOf, normalOf, together } from '../support/mesh-facts.js';
import { readBack } from '../support/read-back.js';
import { bumpyBall, sheet, surfaceArea, unmatchedEdges, writePly } from '../support/shapes.js';
import { assertClose, assertCount, assertTidy, distanceBetween } from './support.js';

describe('simplify, with clustering first', function () {
  this.timeout(120_000);
  const file = suiteFolder();

  /** `clusterings` is how many times the mesh was clustered, as opposed to only welded. */
  async function simplified(mesh, triangles, sizes) {
    const phases = [];
    const onProgress = ({ phase, fraction }) => fraction > 0 && phase !== phases.at(-1) && phases.push(phase);
    const [input, options] = [writePly(file('in.ply'), mesh), { triangles, onProgress, threads: 1 }];
    const result = await (sizes
      ? simplifyInSizes(input, file('out.glb'), options, { ...SIZES, ...sizes })
      : simplify(input, file('out.glb'), options));
    const light = await readBack(file('out.glb'));
    assertTidy(light);
    assertCount(light, triangles);
    return { ...light, result, clusterings: phases.filter((phase) => phase === 'place').length };
  }

  it('keeps the shape, border and colours of a terrain of 1.1 million triangles', async () => {
    const height = (x, y) => 0.1 * Math.sin(5 * x) * Math.cos(4 * y);
    const terrain = sheet(750, 750, (u, v) => [u, v, height(u, v)]);
    const light = await simplified({ ...terrain, colours: terrain.points.map(([x]) => [250 * x, 9, 0]) }, 5000);
    assert.equal(light.clusterings, 1);
    assert.ok(light.faces.every((face) => normalOf(light, face)[2] > 0));
    const shadow = light.faces.reduce((sum, face) => sum + normalOf(light, face)[2] / 2, 0);
    assertClose(shadow, 1, 1e-3);
    light.points.forEach(([x, y, z], i) => {
      assertClose(z, height(x, y), 1e-3);
      assertClose(light.colours[i][0], 250 * x, 4);
    });
  });

  it('stays closed, and nearly as close to the input as edge collapse alone', async () => {
    const statue = bumpyBall(45);
    const [alone, clustered] = [await simplified(statue, 1000, {}), await simplified(statue, 1000, { leastStart: 0 })];
    assert.deepEqual([alone.clusterings, clustered.clusterings], [0, 1]);
    assert.equal(unmatchedEdges(clustered.faces), 0);
    const { rms } = distanceBetween(statue, clustered);
    assert.ok(rms < 1.15 * distanceBetween(statue, alone).rms);
    assertClose(Math.log2(clustered.result.error / rms), 0, 1);
  });

  it('spends no triangles on fins along sharp edges', async () => {
    const input = writeGear(file('gear.ply'), { teeth: 24, columns: 1200, depth: 0.12, rowsPerUnit: 50 });
    await simplifyInSizes(input, file('gear.glb'), { triangles: 3000, threads: 1 }, { leastStart: 60_000 });
    const light = await readBack(file('gear.glb'));
    assertTidy(light);
    assertCount(light, 3000);
    assert.equal(unmatchedEdges(light.faces), 0);
  });

  it('clusters again on a finer grid if all the detail is in one small part', async () => {
    const statue = bumpyBall(40);
    const scene = together(
      statue,
      sheet(200, 200, (u, v) => [60 * (u - 0.5), 60 * (v - 0.5), -2]),
    );
    const light = await simplified(scene, 600, { leastStart: 0 });
    assert.ok(light.clusterings > 1);
    assertClose(surfaceArea(light), surfaceArea(scene), 20);
    const errorOf = (mesh) =>
      distanceBetween(statue, { ...mesh, faces: mesh.faces.filter((face) => centreOf(mesh, face)[2] > -1.9) }).rms;
    const ratio = errorOf(light) / errorOf(await simplified(scene, 600, {}));
    assert.ok(ratio < 1.25, `${ratio} times the error of edge collapse alone`);
  });
});
