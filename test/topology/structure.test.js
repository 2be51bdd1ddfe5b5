import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { buildTopology, openTopology } from 'octolod/topology';
import { dataPath } from '../support/data.js';
import { suiteFolder } from '../support/folder.js';
import { seeded } from '../support/random.js';
import { cube, writePly } from '../support/shapes.js';
import { assertFields, messy } from './meshes.js';
import { canonical, referenceCheck, weldedFaces } from './reference.js';

const range = (count) => [...Array(count).keys()];
const rising = (numbers) => numbers.toSorted((a, b) => a - b);

describe('the loop edge-use structure', () => {
  const path = suiteFolder();
  const build = (mesh, options) =>
    buildTopology([writePly(path('in.ply'), mesh)], path('mesh.otop'), { threads: 1, ...options });

  for (const [seed, tileFaces] of [
    [1, 15],
    [2, 100],
    [3, undefined],
  ]) {
    it(`links a random non-manifold mesh, in tiles of ${tileFaces ?? 'all'} faces`, async () => {
      const mesh = messy(seeded(seed));
      const { vertices, edges } = referenceCheck(mesh).counts;
      assertFields(await build(mesh, { tileFaces }), { vertices, edges });
      const topology = openTopology(path('mesh.otop'), { cache: 0.01 });
      const faces = range(topology.faces).map((face) => topology.corners(face));
      assert.deepEqual(
        canonical(weldedFaces({ points: range(vertices).map((vertex) => topology.position(vertex)), faces })),
        canonical(weldedFaces(mesh)),
      );

      const facesWith = (test) => range(faces.length).filter((face) => test(faces[face], face));
      for (const vertex of range(vertices))
        assert.deepEqual(
          topology.facesAround(vertex),
          facesWith((corners) => corners.includes(vertex)),
        );
      faces.forEach((own, face) => {
        assert.deepEqual(
          rising(topology.neighbours(face)),
          facesWith((corners, other) => other !== face && corners.filter((vertex) => own.includes(vertex)).length >= 2),
        );
      });
      const endsOf = (use) => rising([topology.rootVertex(use), topology.rootVertex(topology.nextInLoop(use))]).join();
      const lists = range(edges).map((edge) => topology.usesOfEdge(edge));
      assert.deepEqual(rising(lists.flat()), range(3 * faces.length));
      assert.ok(
        lists.every((uses) =>
          uses.every(
            (use, at) => endsOf(use) === endsOf(uses[0]) && topology.sibling(use) === uses[(at + 1) % uses.length],
          ),
        ),
      );
      assert.ok(lists.some((uses) => uses.length > 2));
      topology.close();
    });
  }

  it('reads a file larger than its cache, with colours', async () => {
    const mesh = cube(20);
    const colourOf = (point) => point.map((value) => Math.round(100 + 100 * value));
    await build({ ...mesh, colours: mesh.points.map(colourOf) });
    const topology = openTopology(path('mesh.otop'), { cache: 0.01 });
    for (const vertex of range(topology.vertices)) {
      const use = topology.useOfVertex(vertex);
      assert.equal(
        topology.colour(vertex),
        colourOf(topology.position(vertex)).reduce((packed, channel, at) => packed | (channel << (8 * at)), 0),
      );
      assert.equal(topology.rootVertex(topology.sibling(topology.previousInLoop(topology.nextAtVertex(use)))), vertex);
    }
    topology.close();
  });

  it('opens a version 1 file whole', () => {
    // Every release must read this file, so it is never written again.
    const topology = openTopology(dataPath('golden/version-1.otop'));
    const points = range(topology.vertices).map((vertex) => topology.position(vertex));
    assert.deepEqual(
      canonical(weldedFaces({ points, faces: range(topology.faces).map((face) => topology.corners(face)) })),
      canonical(weldedFaces(cube())),
    );
    assert.deepEqual(
      points.map((_, vertex) => topology.colour(vertex)),
      points.map(([x]) => (x > 0 ? 0x0000ff : 0xff0000)),
    );
    assert.deepEqual(
      range(topology.edges).map((edge) => topology.usesOfEdge(edge).length),
      Array(18).fill(2),
    );
    assert.equal(points.flatMap((_, vertex) => topology.facesAround(vertex)).length, 36);
    topology.close();
  });

  it('refuses wrong numbers, and files that are cut short, broken, newer or something else', async () => {
    await build(cube());
    const bytes = readFileSync(path('mesh.otop'));
    const open = (content) => {
      writeFileSync(path('other.otop'), content);
      return openTopology(path('other.otop'));
    };
    assert.throws(() => open(bytes.subarray(0, -1)), { code: 'corrupt' });
    assert.throws(() => open(Buffer.from(bytes).fill(2, 8, 9)), { code: 'version' });
    assert.throws(() => openTopology(path('in.ply')), { code: 'input' });
    assert.throws(() => openTopology(path('missing')), /no such file/);
    for (const filler of [0, 255]) {
      const broken = open(Buffer.from(bytes).fill(filler, 32 + 8 * 32));
      assert.throws(() => broken.neighbours(5), { code: 'corrupt' });
      broken.close();
    }
    const topology = open(bytes);
    for (const face of [-1, 0.5, 12]) assert.throws(() => topology.corners(face), { code: 'usage' });
    topology.close();
    assert.throws(() => topology.corners(0), /closed/);
  });
});
