import assert from 'node:assert/strict';
import * as octolod from 'octolod';
import { suiteFolder } from '../support/folder.js';
import { seeded } from '../support/random.js';
import { ball, cone, cube, moved, torus, writePly } from '../support/shapes.js';
import {
  assertFields,
  assertNear,
  loose,
  messy,
  moebius,
  placed,
  readPly,
  reordered,
  reversed,
  together,
  without,
} from './meshes.js';
import { referenceCheck } from './reference.js';

describe('check', () => {
  const path = suiteFolder();
  const check = (mesh, options) => octolod.check([writePly(path('in.ply'), mesh)], { threads: 1, ...options });

  async function assertAgrees(mesh, options) {
    const result = await check(mesh, options);
    const { counts, area, volume } = referenceCheck(mesh, options.tolerance);
    assertFields(result, counts);
    assertNear(result.area, area);
    if (volume === undefined) assert.equal(result.volume, undefined);
    else assertNear(result.volume, volume);
    return result;
  }

  for (const [seed, tileFaces] of [
    [1, 8],
    [2, 20],
    [3, 50],
    [4, 150],
    [5, undefined],
  ]) {
    it(`agrees with the reference on a random non-manifold mesh, in tiles of ${tileFaces ?? 'all'} faces`, async () => {
      const { nonManifoldEdges, nonManifoldVertices, holes } = await assertAgrees(messy(seeded(seed)), {
        tileFaces,
        threads: 2,
      });
      assert.ok(nonManifoldEdges > 0 && nonManifoldVertices > 0 && holes > 0);
    });
  }

  it('gives the same counts and examples in any order and any tiles', async () => {
    const mesh = messy(seeded(6));
    const first = await check(mesh);
    assert.deepEqual(
      { ...(await check(reordered(mesh, seeded(7)), { tileFaces: 40 })), area: 0 },
      { ...first, area: 0 },
    );
    assert.equal(first.examples.borderEdges.length, 3);
  });

  it('finds volume and genus, also in survey coordinates', async () => {
    const mesh = together(torus(20, 10), placed(torus(12, 6), 1, [4, 0, 0]), placed(cube(2), 1, [0, 4, 0]));
    const result = await check(placed(mesh, 1, [500000, 4600000, 300]), { tileFaces: 60 });
    assertFields(result, { sound: true, watertight: true, components: 3, genus: 2 });
    assertNear(result.volume, referenceCheck(mesh).volume, 1e-8);
  });

  it('gives a genus but no volume to an open or misoriented surface, and none to a one-sided one', async () => {
    const damaged = await check(
      reversed(
        without(torus(20, 10), (_, face) => face === 5),
        (face) => face === 200,
      ),
      { tileFaces: 40 },
    );
    assertFields(damaged, { holes: 1, misorientedEdges: 3, genus: 1, volume: undefined, sound: false });
    for (const tileFaces of [20, undefined])
      assertFields(await check(moebius(), { tileFaces }), { holes: 1, components: 1, genus: undefined });
  });

  it('gives a volume to solids that share an edge or a corner', async () => {
    const result = await check(together(cube(), placed(cube(), 1, [2, 2, 0]), placed(cube(), 1, [-2, -2, -2])));
    assertFields(result, {
      nonManifoldEdges: 1,
      nonManifoldVertices: 1,
      components: 2,
      watertight: false,
      genus: undefined,
    });
    assertNear(result.volume, 24);
    assertFields(result.examples, { nonManifoldEdges: [[1, 1, 0]], nonManifoldVertices: [[-1, -1, -1]] });
  });

  it('takes −0 for 0, and keeps doubles apart that floats would merge', async () => {
    const random = seeded(1);
    assertFields(
      await check(moved(loose(cube(2)), (point) => point.map((value) => (value === 0 && random() < 0.5 ? -0 : value)))),
      { vertices: 26, sound: true },
    );
    // More points than the sample has, so that the one double can be missed.
    const cracked = loose(placed(cube(64), 32, [0, 0, 0]));
    cracked.points[70001] = cracked.points[70001].map((value) => value + 1e-12);
    assertFields(await check(cracked), { vertices: 6 * 64 * 64 + 3, borderEdges: 4 });
  });

  it('copes with a vertex that has more faces than a tile', async () => {
    await assertAgrees(cone(600), { tileFaces: 50 });
  });

  it('counts faces back to back as duplicates, and those that are not finite', async () => {
    const points = [
      [0, 0, 0],
      [1, 0, 0],
      [0, 1, 0],
      [NaN, 0, 0],
    ];
    assertFields(
      await check({
        points,
        faces: [
          [0, 1, 2],
          [2, 1, 0],
          [0, 1, 3],
        ],
      }),
      { triangles: 3, duplicateTriangles: 1, nonFiniteTriangles: 1, sound: false },
    );
    assertFields(await check({ points, faces: [[0, 1, 1]] }), {
      degenerateTriangles: 1,
      vertices: 0,
      components: 0,
      watertight: false,
    });
  });

  describe('with a tolerance', () => {
    const jittered = (mesh, random, size) =>
      moved(loose(mesh), (point) => point.map((value) => value + size * (random() - 0.5)));

    it('closes a surface whose corners were rounded differently', async () => {
      const result = await assertAgrees(jittered(ball(5), seeded(1), 1e-4), { tolerance: 2e-4, tileFaces: 20 });
      assertFields(result, { vertices: 152, sound: true });
    });

    for (const tolerance of [0.02, 0.12, 0.4]) {
      it(`agrees with the reference where chains of steps of ${tolerance} cross tiles`, async () => {
        const random = seeded(2);
        const mesh = messy(random);
        await assertAgrees(jittered({ ...mesh, faces: mesh.faces.slice(0, 500) }, random, 0.04), {
          tolerance,
          tileFaces: 30,
        });
      });
    }

    it('refuses one that reaches across many tiles', async () => {
      await assert.rejects(check(ball(60), { tolerance: 5, tileFaces: 400 }), {
        code: 'limit',
        message: /tolerance of 5/,
      });
    });

    it('includes a distance of exactly the tolerance', async () => {
      assertFields(await check(cube(2), { tolerance: 1, tileFaces: 8 }), { vertices: 0, degenerateTriangles: 48 });
    });
  });

  it('writes each face at a defect once, coloured by kind', async () => {
    const { points, faces } = without(
      reversed(ball(6), (face) => face === 300),
      (_, face) => face === 20,
    );
    await check({ points, faces: [...faces, [0, 0, 1]] }, { defects: path('defects.ply'), tileFaces: 30 });
    const { colours } = readPly(path('defects.ply'));
    const facesOf = (colour) => colours.filter((one) => one.join() === colour).length / 3;
    assert.deepEqual([colours.length / 3, facesOf('255,0,0'), facesOf('0,90,255'), facesOf('0,0,0')], [8, 3, 4, 1]);
  });
});
