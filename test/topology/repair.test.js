import assert from 'node:assert/strict';
import * as octolod from 'octolod';
import { suiteFolder } from '../support/folder.js';
import { seeded } from '../support/random.js';
import { ball, cube, sheet, surfaceArea, torus, weld, writePly } from '../support/shapes.js';
import {
  assertFields,
  assertNear,
  messy,
  moebius,
  placed,
  readPly,
  reordered,
  reversed,
  together,
  without,
} from './meshes.js';
import { canonical, referenceCheck, signedVolume, weldedFaces } from './reference.js';

const SOUND = {
  borderEdges: 0,
  nonManifoldEdges: 0,
  misorientedEdges: 0,
  duplicateTriangles: 0,
  degenerateTriangles: 0,
};

describe('repair', () => {
  const path = suiteFolder();
  async function repair(mesh, options) {
    const result = await octolod.convert([writePly(path('in.ply'), mesh)], path('out.ply'), {
      threads: 1,
      repair: true,
      ...options,
    });
    const written = readPly(path('out.ply'));
    return { ...result, written, after: referenceCheck(written).counts };
  }
  const scrambled = (mesh, random) =>
    reordered(
      reversed(mesh, () => random() < 0.5),
      random,
    );
  const assertSameFaces = (actual, expected) =>
    assert.deepEqual(canonical(weldedFaces(actual)), canonical(weldedFaces(expected)));

  it('drops duplicates and turns a closed surface outward, whatever most faces say', async () => {
    const mesh = torus(20, 10);
    const damaged = reversed(mesh, (face) => face % 10 !== 0);
    const result = await repair(
      { ...damaged, faces: [...damaged.faces, mesh.faces[3], mesh.faces[3].toReversed(), [1, 1, 2]] },
      { tileFaces: 30 },
    );
    assertSameFaces(result.written, mesh);
    assertFields(result, { duplicateTriangles: 2, degenerateTriangles: 1, flippedTriangles: 360, filledHoles: 0 });
  });

  for (const tileFaces of [25, undefined]) {
    it(`turns cavities inward and islands in them outward, in tiles of ${tileFaces ?? 'all'} faces`, async () => {
      // The cubes' rays pass through edges and vertices. The ball in the torus's hole is in its box only.
      const right = together(
        placed(cube(4), 4, [0, 0, 0]),
        reversed(placed(cube(2), 2, [0, 0, 0])),
        placed(ball(3), 1, [0, 0, 0]),
        reversed(placed(cube(), 0.25, [3, 3, 3])),
        placed(torus(16, 8), 3, [12, 0, 0]),
        placed(ball(2), 0.5, [12, 0, 0]),
        reversed(placed(ball(2), 0.5, [15, 0, 0])),
      );
      const result = await repair(scrambled(right, seeded(1)), { tileFaces });
      assertSameFaces(result.written, right);
      assert.equal(result.cavities, 3);
    });
  }

  it('keeps solids outward that overlap, are stacked or share an edge', async () => {
    const right = together(
      cube(2),
      placed(ball(3), 0.5, [-0.8, 0, 0]),
      placed(cube(), 0.3, [0.1, 0.1, 1.3]),
      placed(cube(2), 1, [2, 2, 0]),
    );
    assertSameFaces((await repair(scrambled(right, seeded(2)), { tileFaces: 30 })).written, right);
  });

  it('orients many components that straddle tiles', async () => {
    const tetrahedron = {
      points: [
        [0, 0, 0],
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
      ],
      faces: [
        [0, 2, 1],
        [0, 1, 3],
        [1, 2, 3],
        [0, 3, 2],
      ],
    };
    const bubbles = Array.from({ length: 147 }, (_, i) =>
      reversed(placed(tetrahedron, 0.5, [i % 7, Math.floor(i / 7) % 7, Math.floor(i / 49)])),
    );
    const right = together(placed(cube(3), 4, [3, 3, 3]), ...bubbles);
    const result = await repair(
      without(scrambled(right, seeded(3)), (_, face) => face === 0),
      { tileFaces: 30, threads: 2 },
    );
    assertSameFaces(result.written, right);
    assertFields(result, { cavities: 147, filledHoles: 1 });
  });

  it('follows the majority on an open surface, and leaves a one-sided one alone', async () => {
    const right = together(reversed(sheet(8, 8)), placed(moebius(), 1, [4, 0, 0]));
    const result = await repair(
      reversed(right, (face) => face < 128 && face % 3 === 0),
      { tileFaces: 20, maxHoleEdges: 40 },
    );
    assertSameFaces(result.written, right);
    assertFields(result, { flippedTriangles: 43, unorientableComponents: 1, filledHoles: 0, remainingHoles: 2 });
  });

  it('fills holes up to the stated size, and no larger', async () => {
    const mesh = without(cube(4), (points, face) => face === 5 || points.every(([, , z]) => z === 1));
    assertFields(await repair(mesh, { maxHoleEdges: 15, tileFaces: 20 }), {
      filledHoles: 1,
      addedTriangles: 1,
      remainingHoles: 1,
    });
    const result = await repair(mesh, { maxHoleEdges: 16, tileFaces: 20 });
    assertFields(result, { filledHoles: 2, addedTriangles: 15, remainingHoles: 0, flippedTriangles: 0 });
    assertFields(result.after, SOUND);
    assertNear(signedVolume(result.written), 8);
    const { points, faces } = result.written;
    assert.ok(
      faces.every((face) => surfaceArea({ points, faces: [face] }) > 0.01),
      'no sliver along the straight rim',
    );
  });

  for (const steps of [10, 40]) {
    it(`fills a flat U-shaped hole without overlap, on a cube of ${steps} steps`, async () => {
      const inU = ([x, y]) => Math.abs(x) < 0.8 && Math.abs(y) < 0.8 && (Math.abs(x) > 0.4 || y < -0.4);
      const centre = (points) => [0, 1].map((axis) => (points[0][axis] + points[1][axis] + points[2][axis]) / 3);
      const result = await repair(
        without(cube(steps), (points) => points.every(([, , z]) => z === 1) && inU(centre(points))),
        { maxHoleEdges: 500 },
      );
      assertFields(result.after, { ...SOUND, components: 1 });
      assertNear(surfaceArea(result.written), 24);
    });
  }

  for (const seed of [1, 2, 3]) {
    it(`closes a surface with a tenth of its faces missing, where holes touch (seed ${seed})`, async () => {
      const random = seeded(seed);
      const result = await repair(
        scrambled(
          without(ball(10), () => random() < 0.1),
          random,
        ),
        { tileFaces: 100 },
      );
      assertFields(result.after, SOUND);
      assertNear(signedVolume(result.written), signedVolume(ball(10)), 0.01);
    });
  }

  it('fills with a fan where every diagonal is an edge already', async () => {
    // A torus of seven vertices has all 21 edges. Two of its faces are removed, and a tetrahedron keeps the edge
    // between them.
    const points = Array.from({ length: 7 }, (_, i) => [i, (i * i) / 4, i ** 3 / 16]);
    const faces = points
      .flatMap((_, i) => [
        [i, i + 1, i + 3],
        [i, i + 3, i + 2],
      ])
      .map((face) => face.map((corner) => corner % 7));
    const result = await repair({
      points: [...points, [0, 5, 0], [3, 0, 9]],
      faces: [...faces.slice(2), [0, 3, 7], [0, 7, 8], [0, 8, 3], [3, 8, 7]],
    });
    assertFields(result, { filledHoles: 1, addedTriangles: 4, vertices: 10 });
    assertFields(result.after, SOUND);
  });

  it('does not cover a lone triangle or a flat sheet, but fills a hole in the sheet', async () => {
    const lone = {
      points: [
        [5, 0, 0],
        [6, 0, 0],
        [5, 1, 0],
      ],
      faces: [[0, 1, 2]],
    };
    assertFields(
      await repair(
        weld(
          without(sheet(5, 5), (_, face) => face === 24),
          lone,
        ),
      ),
      { filledHoles: 1, addedTriangles: 1, remainingHoles: 2 },
    );
  });

  for (const seed of [1, 2]) {
    it(`adds no defect to a random non-manifold mesh (seed ${seed})`, async () => {
      const mesh = messy(seeded(seed));
      const unfilled = await repair(mesh, { tileFaces: 40, maxHoleEdges: 0 });
      const { after, filledHoles, remainingHoles } = await repair(mesh, { tileFaces: 40 });
      assertFields(after, {
        duplicateTriangles: 0,
        degenerateTriangles: 0,
        nonManifoldEdges: unfilled.after.nonManifoldEdges,
        holes: remainingHoles,
      });
      assert.equal(unfilled.duplicateTriangles, referenceCheck(mesh).counts.duplicateTriangles);
      assert.ok(filledHoles > 0);
    });
  }
});
