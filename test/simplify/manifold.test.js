import assert from 'node:assert/strict';
import { check } from 'octolod';
import { simplifyInSizes } from '../../dist/packages/simplify/simplify.js';
import { suiteFolder } from '../support/folder.js';
import { together } from '../support/mesh-facts.js';
import { seeded } from '../support/random.js';
import { ball, cube, moved, sheet, surfaceArea, torus, writePly } from '../support/shapes.js';
import { assertClose } from './support.js';

const random = seeded(2);
const scaled = (mesh, factors, shift = [0, 0, 0]) =>
  moved(mesh, (point) => point.map((value, axis) => value * factors[axis] + shift[axis]));

/** Manifold shapes whose sides are closer together than the triangles of a light copy are long. */
const SHAPES = {
  'a thin, wavy plate': moved(cube(30), ([x, y, z]) => [x, y, 0.03 * z + 0.2 * Math.sin(4 * x) * Math.cos(3 * y)]),
  'balls that almost touch': together(
    ...Array.from({ length: 27 }, (_, i) =>
      scaled(
        ball(7),
        [1, 1, 1],
        [i % 3, Math.floor(i / 3) % 3, Math.floor(i / 9)].map((n) => 2.01 * n),
      ),
    ),
  ),
  'a heap of rings': together(
    ...Array.from({ length: 30 }, () =>
      scaled(
        torus(24, 10),
        [1, 1, 0.3],
        [0, 1, 2].map(() => 5 * random()),
      ),
    ),
  ),
  'an open sheet, rolled tight': sheet(300, 30, (u, v) => [
    (1 + 0.1 * u) * Math.cos(18 * u),
    (1 + 0.1 * u) * Math.sin(18 * u),
    v,
  ]),
};

describe('simplify keeps a manifold mesh manifold', function () {
  this.timeout(60_000);
  const file = suiteFolder();

  for (const [name, mesh] of Object.entries(SHAPES)) {
    it(`for ${name}, even after clustering`, async () => {
      const warnings = [];
      const options = { triangles: 600, threads: 1, onWarning: (text) => warnings.push(text) };
      await simplifyInSizes(writePly(file('in.ply'), mesh), file('out.stl'), options, { leastStart: 0 });
      // STL has no vertex numbers, so this welds the floats again, as a slicer would.
      const found = await check(file('out.stl'), { threads: 1 });
      assert.deepEqual(
        [
          found.nonManifoldEdges,
          found.nonManifoldVertices,
          found.duplicateTriangles,
          found.degenerateTriangles,
          warnings,
        ],
        [0, 0, 0, 0, []],
      );
      assert.equal(found.watertight, !name.includes('open'));
      assertClose(found.triangles, 595, 5);
      assertClose(found.area / surfaceArea(mesh), 1, 0.3);
    });
  }
});
