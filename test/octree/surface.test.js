import assert from 'node:assert/strict';
import {
  NODE_WORDS,
  nodeError,
  NORMAL_WORD,
  Page,
  SHARP_SPREAD,
  SPREAD_SHIFT,
} from '../../dist/packages/format/index.js';
import { build, verify } from '../../dist/packages/octree/index.js';
import { decodeRootPage } from '../../dist/packages/refine/index.js';
import { cutOf, Scene, suiteBuilder, surfaceKeys, surfaceOf, TINY_SIZES } from '../support/models.js';
import { seeded, shuffled } from '../support/random.js';
import {
  ball,
  bumpyBall,
  cone,
  cube,
  moved,
  rod,
  sheet,
  surfaceArea,
  torus,
  unmatchedEdges,
  weld,
} from '../support/shapes.js';
import { distance, minus, scaled } from '../support/vectors.js';

const TRIANGLE = {
  points: [
    [0, 0, 0],
    [1, 0, 0],
    [0, 1, 0.5],
  ],
  faces: [[0, 1, 2]],
};
const closeTo = (actual, expected, share) =>
  assert.ok(Math.abs(actual - expected) <= share * expected, `${actual} is not within ${share} of ${expected}`);

describe('the built surface', () => {
  const buildModel = suiteBuilder();

  it('is closed in any cut of a closed mesh', async () => {
    for (let seed = 0; seed < 8; seed++) {
      const random = seeded(seed);
      const mesh = seed % 2 ? torus(20 + random.below(60), 8 + random.below(30)) : bumpyBall(6 + random.below(14));
      const model = await buildModel(mesh, { sizes: TINY_SIZES, depth: [undefined, 3, 4, 6][seed >> 1] });
      for (const chance of [0.6, 0.8, 0.95, 1]) {
        const cut = await cutOf(model, (node) => node.level < 1 || random() < chance);
        assert.ok(cut.faces.length > 0 && cut.faces.every((face) => new Set(face).size === 3));
        assert.equal(unmatchedEdges(cut.faces), 0, `seed ${seed}`);
      }
    }
  });

  it('does not depend on the sizes of tiles, pages and merges', async () => {
    const mesh = weld(
      bumpyBall(16),
      moved(sheet(20, 20), ([x, y]) => [3 * x - 1.5, 3 * y - 1.5, 0.2 * x * y]),
    );
    const levels = (model) =>
      Promise.all([2, 4, 21].map(async (level) => surfaceOf(await cutOf(model, (node) => node.level < level))));
    const expected = await levels(await buildModel(mesh));
    for (let seed = 0; seed < 6; seed++) {
      const random = seeded(seed);
      const sizes = {
        tileTriangles: 100 + random.below(2000),
        tileLeaves: 150 + random.below(900),
        pageNodes: 8 + random.below(200),
        rootNodes: 8 + random.below(200),
        crownNodes: 1 + random.below(60),
        mergeNodes: 20 + random.below(400),
      };
      const model = await buildModel(mesh, { sizes });
      assert.deepEqual(await levels(model), expected, JSON.stringify(sizes));
      assert.equal((await verify(model.path)).triangles, mesh.faces.length);
    }
  });

  it('has every triangle of a mesh that is no surface, in any sizes', async () => {
    for (let seed = 0; seed < 8; seed++) {
      const random = seeded(seed),
        { points, faces: surface } = bumpyBall(7);
      const anyFace = () => [0, 1, 2].map(() => random.below(points.length));
      const faces = [
        surface.map((face) => (random() < 0.5 ? face : face.toReversed())),
        surface.flatMap((face) => [face, face.toReversed()]),
        surface.flatMap((face) => Array(random.below(4)).fill(face)),
        Array.from({ length: 6000 }, anyFace).filter((face) => new Set(face).size === 3),
      ][seed % 4];
      const sizes = { ...TINY_SIZES, pageNodes: 4 + random.below(30), rootNodes: 4, crownNodes: 1 + random.below(20) };
      const cut = await cutOf(await buildModel({ points, faces }, { sizes }));
      const sources = cut.points.map((point) => points.findIndex((other) => distance(point, other) < 1e-5));
      assert.deepEqual(surfaceKeys(cut.faces, sources), surfaceKeys(faces, [...points.keys()]), `seed ${seed}`);
    }
  });

  it('splits a tile that is too full, as often as it takes', async () => {
    const mesh = bumpyBall(16);
    const model = await buildModel(mesh, { sizes: { ...TINY_SIZES, tileTriangles: 1e6, tileLeaves: 120 } });
    assert.ok(model.tasks.filter((name) => name === 'mesh.split-tile').length > 1);
    assert.deepEqual(surfaceOf(await cutOf(model)), surfaceOf(await cutOf(await buildModel(mesh))));
  });

  it('does not depend on the order of the triangles', async () => {
    const mesh = bumpyBall(14),
      mixed = { ...mesh, faces: shuffled(mesh.faces, seeded(3)) };
    assert.deepEqual(
      surfaceOf(await cutOf(await buildModel(mixed, { sizes: TINY_SIZES }))),
      surfaceOf(await cutOf(await buildModel(mesh))),
    );
  });

  for (const [name, place] of [
    ['coarse', (point) => point],
    ['fine', (point) => (point[2] > -0.99 ? scaled(point, 0.004) : point)],
  ]) {
    it(`moves no vertex of a ${name} mesh by more than 1/30,000 of the diagonal or a tenth of an edge`, async () => {
      const mesh = moved(ball(45), (point) => minus(place(point), [-500000, -4600000, -300]));
      const model = await buildModel(mesh);
      const { origin, step, min, max, depth } = model.header;
      const edges = mesh.faces.map(([a, b]) => distance(mesh.points[a], mesh.points[b])).sort((a, b) => a - b);
      const allowed = Math.min(distance(min, max) / 30000, edges[edges.length >> 1] / 10);
      const leaves = new Map((await cutOf(model)).vertices.map((vertex) => [vertex.lattice.join(), vertex.point]));
      for (const point of mesh.points)
        assert.ok(
          distance(
            point,
            leaves.get(
              minus(point, origin)
                .map((value) => Math.round(value / step))
                .join(),
            ),
          ) <= allowed,
        );
      assert.ok(step > allowed / 3, `depth ${depth} is finer than it need be`);
    });
  }

  it('keeps the outline of an open sheet at coarse levels', async () => {
    const disc = sheet(90, 90, (u, v) => {
      const [x, y] = [2 * u - 1, 2 * v - 1];
      return [x * Math.sqrt(1 - (y * y) / 2), y * Math.sqrt(1 - (x * x) / 2), 0];
    });
    closeTo(surfaceArea(await cutOf(await buildModel(disc), (node) => node.level < 3)), Math.PI, 0.02);
    closeTo(surfaceArea(await cutOf(await buildModel(disc, { depth: 3 }))), Math.PI, 0.02);
  });

  it("fills a reader's first request with the root page, evenly and with thin parts whole", async () => {
    const spike = sheet(12, 100, (u, v) => [
        0.01 * Math.cos(2 * Math.PI * u),
        0.01 * Math.sin(2 * Math.PI * u),
        1.5 + v / 2,
      ]),
      body = bumpyBall(50);
    const mesh = weld(body, spike);
    const model = await buildModel(mesh, { title: '€'.repeat(2000), sizes: { tileTriangles: 4000 } });
    const { headerBytes, rootPageBytes } = model.header;
    assert.ok(
      headerBytes + rootPageBytes <= 2 ** 16 && headerBytes + rootPageBytes > 0.9 * 2 ** 16,
      `${rootPageBytes}`,
    );
    const page = new Page();
    decodeRootPage(model, page);
    const errorsOf = (nodes) => nodes.map((node) => nodeError(page.nodes, NODE_WORDS * node));
    const expanded = [...page.firstChild.subarray(0, page.nodeCount).keys()].filter(
      (node) => page.firstChild[node] > 0,
    );
    assert.ok(
      Math.max(...errorsOf([...page.frontier.subarray(0, page.frontierCount)])) <= 2 * Math.min(...errorsOf(expanded)),
    );

    const least = model.header.step * Math.min(...errorsOf(expanded));
    const { points, faces } = await cutOf(model, (node) => node.error >= 4 * least);
    closeTo(
      surfaceArea({ points, faces: faces.filter((face) => face.every((corner) => points[corner][2] > 1.49)) }),
      surfaceArea(spike),
      0.3,
    );
  });

  it('marks the nodes on the edges of a tilted cube as creases, and none of a smooth shape', async () => {
    const isSharp = ({ words }) => ((words[NORMAL_WORD] >> SPREAD_SHIFT) & 15) === SHARP_SPREAD;
    const tilted = moved(cube(24), ([x, y, z]) => [
      0.8 * x - 0.6 * y,
      0.36 * x + 0.48 * y - 0.8 * z,
      0.48 * x + 0.64 * y + 0.6 * z,
    ]);
    const { vertices, expanded } = await cutOf(await buildModel(tilted));
    const holdsEdge = ({ firstLeaf, leafCount }) => vertices.slice(firstLeaf, firstLeaf + leafCount).some(isSharp);
    const onEdges = expanded.filter((node) => node.level >= 3 && holdsEdge(node));
    assert.ok(onEdges.filter(isSharp).length > 0.9 * onEdges.length);
    assert.ok(expanded.filter(isSharp).every(holdsEdge));
    assert.ok(!(await cutOf(await buildModel(torus(60, 30)))).expanded.some(isSharp));
  });

  it('gives steep relief a larger error than its volume alone, and a plane next to none', async () => {
    const shadingOver = async (height) => {
      const { expanded } = await cutOf(await buildModel(sheet(64, 64, (u, v) => [u, v, height(u, v)])));
      return expanded.filter(({ level, point }) => level === 4 && distance(point, [0.5, 0.5, 0]) < 0.3);
    };
    const ripples = await shadingOver((u) => 0.02 * Math.sin(40 * u)),
      plane = await shadingOver(() => 0);
    const shaded = ripples.filter(({ error, volumeError }) => error > volumeError);
    assert.ok(shaded.length > 0.6 * ripples.length && ripples.length > 20, `${shaded.length} of ${ripples.length}`);
    assert.ok(plane.length > 20 && plane.every(({ error, radius }) => error < radius / 100));
  });

  describe('with every triangle kept', () => {
    // Runs of vertices are drawn to within a fraction of the finest cell of each other, which collapses their edges.
    const pinched = (gap, run) => {
      const { points, faces } = torus(40, 12),
        random = seeded(3);
      const near = (point) => point.map((value) => value + gap * (random() - 0.5));
      return { faces, points: points.map((point, at) => (at % 200 < run ? near(points[at - (at % 200)]) : point)) };
    };

    it('has the same triangles, with each vertex hardly moved', async () => {
      const { points, faces } = pinched(1e-7, 30),
        mesh = { points, faces: [...faces, faces[0], [5, 5, 100]] };
      const usual = await buildModel(mesh, { sizes: TINY_SIZES });
      assert.ok(usual.result.collapsedTriangles > 50);
      assert.equal(usual.result.collapsedTriangles, mesh.faces.length - usual.header.triangles);

      const model = await buildModel(mesh, { sizes: TINY_SIZES, keepAll: true }),
        cut = await cutOf(model);
      assert.deepEqual([model.result.collapsedTriangles, model.header.triangles], [1, faces.length + 1]);
      assert.equal(cut.points.length, points.length);
      assert.equal(unmatchedEdges([...new Map(cut.faces.map((face) => [face.join(), face])).values()]), 0);
      const allowed = Math.max(...minus(model.header.max, model.header.min)) / 800_000;
      for (const point of cut.points)
        assert.ok(points.some((source) => minus(point, source).every((step) => Math.abs(step) <= allowed)));
    });

    it('is refused where the grid has no room, and at a lower depth', async () => {
      await assert.rejects(buildModel(pinched(1e-7, 190), { keepAll: true }), { code: 'limit', message: /too many/ });
      await assert.rejects(buildModel(TRIANGLE, { keepAll: true, depth: 12 }), { code: 'usage' });
    });
  });

  it('ignores a far vertex that no face uses', async () => {
    const mesh = bumpyBall(8);
    const model = await buildModel({ ...mesh, points: [...mesh.points, [1e9, 0, 0]] });
    assert.deepEqual(model.bytes, (await buildModel(mesh)).bytes);
  });

  it('warns when 21 levels are too few', async () => {
    const { warnings } = await buildModel(
      weld(
        ball(10),
        moved(sheet(1, 1), (point) => scaled(point, 1e6)),
      ),
    );
    assert.match(warnings.join(), /more than a tenth/);
  });

  it('refuses an output that is named like a mesh', () =>
    assert.rejects(build('b.ply', 'a.ply'), { code: 'usage', message: /a\.ply: .* must end in \.olod/ }));

  it('refuses a mesh with nothing left to draw, and says why', async () => {
    await assert.rejects(buildModel({ points: [[1, 1, 1]], faces: [[0, 0, 0]] }), /all vertices are at one point/);
    await assert.rejects(buildModel({ ...TRIANGLE, faces: [[0, 1, 1]] }), /every face is degenerate/);
    await assert.rejects(
      buildModel(
        {
          points: [
            [0, 0, 0],
            [0.1, 0, 0],
            [1, 1, 1],
          ],
          faces: [[0, 1, 2]],
        },
        { depth: 1 },
      ),
      /raise --depth/,
    );
    await assert.rejects(buildModel(TRIANGLE, { depth: 22 }), { code: 'usage' });
  });

  describe('of an odd shape', () => {
    const SHAPES = {
      'one triangle': { mesh: TRIANGLE, eye: [0.3, -1, 3] },
      'a flat plate': { mesh: sheet(1, 1), eye: [0.5, 0.5, 3], target: [0.5, 0.5, 0] },
      'a finely divided plate': { mesh: sheet(120, 120), eye: [0.5, 0.5, 3], target: [0.5, 0.5, 0] },
      'a cube': { mesh: cube(), eye: [3, 4, 5] },
      'a cone': { mesh: cone(3000), eye: [3, 4, 2], sizes: TINY_SIZES },
      'a long thin rod': { mesh: rod(24, 2000), eye: [1500, 0, 1000], target: [0, 0, 1000], up: [0, 1, 0] },
      'a floor whose corners are all off screen': {
        mesh: moved(sheet(1, 1), ([x, y]) => [2000 * x - 1000, 2000 * y - 1000, 0]),
        eye: [0, -0.1, 1],
      },
      'a sheet with a face on each side': {
        mesh: {
          ...TRIANGLE,
          faces: [
            [0, 1, 2],
            [2, 1, 0],
          ],
        },
        eye: [0.3, -1, 3],
      },
    };
    for (const [name, { mesh, sizes, ...view }] of Object.entries(SHAPES)) {
      it(`is whole for ${name}`, async () => {
        const model = await buildModel(mesh, { sizes });
        const full = await cutOf(model);
        assert.equal(full.faces.length, mesh.faces.length);
        closeTo(surfaceArea(full), surfaceArea(mesh), 1e-3);
        closeTo(surfaceArea(await new Scene(model).settle(view)), surfaceArea(mesh), 0.02);
      });
    }

    it('stores a million copies of one triangle once, and counts them all', async () => {
      const model = await buildModel({ ...TRIANGLE, faces: Array(1e6).fill([0, 1, 2]) });
      assert.equal((await verify(model.path)).triangles, 1e6);
      assert.ok(model.bytes.length < 400, `${model.bytes.length} bytes`);
      assert.equal((await new Scene(model).settle({ eye: [0.3, -1, 3] })).faces.length, 1);
    });

    it('keeps a fine object on a huge coarse ground', async () => {
      const object = bumpyBall(40),
        ground = moved(sheet(4, 4), ([x, y]) => [4000 * x - 1700, 4000 * y - 2100, -1.2]);
      const model = await buildModel(weld(object, ground), { sizes: { tileTriangles: 5000 } });
      const onObject = ({ points, faces }) => ({
        points,
        faces: faces.filter((face) => face.every((corner) => distance(points[corner], [0, 0, 0]) < 1.5)),
      });
      assert.equal(onObject(await cutOf(model)).faces.length, object.faces.length);
      const seen = await new Scene(model).settle({ eye: [3, 1, 2] });
      closeTo(surfaceArea(onObject(seen)), surfaceArea(object), 0.02);
      assert.ok(surfaceArea(seen) > 1e6);
    });

    it('refuses scrambled faces that no coarse level could hold', async () => {
      const random = seeded(1),
        points = Array.from({ length: 3000 }, () => [random(), random(), random()]);
      const faces = Array.from({ length: 500_000 }, () => [0, 1, 2].map(() => random.below(points.length)));
      await assert.rejects(buildModel({ points, faces }), { code: 'limit', message: /span a large part of the model/ });
    });
  });
});
