// The build against the paper's definitions, worked out the slow way.
import assert from 'node:assert/strict';
import { curvatureAlong, cutOf, suiteBuilder, surfaceKeys, TINY_SIZES } from '../support/models.js';
import { seeded } from '../support/random.js';
import { bumpyBall, moved } from '../support/shapes.js';
import { areaVector, cross, distance, dot, length, minus, scaled, unit } from '../support/vectors.js';

const FINEST = 2 ** 21 - 1;

/** A cell is named by the octants on the way to it. */
function cellName(coordinates, bits, level) {
  return Array.from({ length: level }, (_, step) =>
    coordinates.reduce((octant, value, axis) => octant | (((value >> (bits - 1 - step)) & 1) << axis), 0),
  ).join('');
}

function commonPrefix(a, b) {
  let shared = 0;
  while (shared < a.length && a[shared] === b[shared]) shared++;
  return a.slice(0, shared);
}

function reference({ points, faces }, depth) {
  const min = [0, 1, 2].map((axis) => Math.min(...points.map((point) => point[axis])));
  const side = Math.max(...points.flatMap((point) => minus(point, min)));
  const fineCell = (point) => minus(point, min).map((value) => Math.round((value / side) * FINEST));
  const names = points.map((point) => cellName(fineCell(point), 21, depth));
  const kept = faces.filter((face) => new Set(face.map((corner) => names[corner])).size === 3);
  const leaves = [...new Set(kept.flat().map((corner) => names[corner]))].sort(),
    isLeaf = new Set(leaves);
  const leavesIn = new Map();
  for (const leaf of leaves) {
    for (let level = 0; level < depth; level++) {
      const cell = leaf.slice(0, level);
      leavesIn
        .set(cell, leavesIn.get(cell) ?? [])
        .get(cell)
        .push(leaf);
    }
  }
  const corners = faces
    .flatMap((face) => {
      const triangle = face.map((corner) => points[corner]),
        area = areaVector(triangle);
      return face.map((corner) => ({
        name: names[corner],
        point: points[corner],
        triangle,
        normal: unit(area),
        weight: length(area) / 3,
      }));
    })
    .filter(({ name }) => isLeaf.has(name));
  const boxOf = (name) => {
    const width = (side / FINEST) * 2 ** (21 - name.length);
    return {
      width,
      low: min.map(
        (value, axis) =>
          value - side / FINEST / 2 + width * [...name].reduce((sum, octant) => 2 * sum + ((octant >> axis) & 1), 0),
      ),
    };
  };
  /** The deepest node above two leaves. A cell with at most eight leaves has one node, where those first part. */
  const ancestorOf = (a, b) => {
    const common = commonPrefix(a, b);
    for (let level = 0; level <= common.length; level++) {
      const within = leavesIn.get(common.slice(0, level));
      if (within.length <= 8) return commonPrefix(within[0], within.at(-1));
    }
    return common;
  };
  return {
    names,
    kept,
    leaves,
    ancestorOf,
    boxOf,
    cornersIn: (name) => corners.filter((corner) => corner.name.startsWith(name)),
  };
}

const squaredDistances = (corners, at) =>
  corners.reduce((sum, { point, normal, weight }) => sum + weight * dot(normal, minus(at, point)) ** 2, 0);
const areaOf = (corners) => corners.reduce((sum, { weight }) => sum + weight, 0);

/** The least error in a box: the best of the solutions with each axis free, or held at either wall. */
function leastError(corners, { low, width }) {
  const sum = (term) => corners.reduce((total, corner) => total + corner.weight * term(corner), 0);
  const rows = [0, 1, 2].map((i) => [0, 1, 2].map((j) => sum(({ normal }) => normal[i] * normal[j])));
  const sides = [0, 1, 2].map((i) => sum(({ normal, point }) => normal[i] * dot(normal, point)));
  let least = Infinity;
  for (let choice = 0; choice < 27; choice++) {
    const held = [choice % 3, Math.floor(choice / 3) % 3, Math.floor(choice / 9)];
    const [a, b, c] = rows.map((row, axis) => (held[axis] ? row.map((_, j) => Number(j === axis)) : row));
    const right = sides.map((side, axis) => (held[axis] ? low[axis] + (held[axis] - 1) * width : side));
    const solved = [0, 1, 2].map(
      (axis) => dot(right, [cross(b, c)[axis], cross(c, a)[axis], cross(a, b)[axis]]) / dot(a, cross(b, c)),
    );
    const error = squaredDistances(
      corners,
      solved.map((value, axis) => Math.max(low[axis], Math.min(low[axis] + width, value))),
    );
    if (error < least) least = error;
  }
  return least;
}

describe('the build, against a brute-force reference', () => {
  const buildModel = suiteBuilder();
  const mesh = moved(bumpyBall(13), ([x, y, z]) => [3 + x + 0.3 * z, 0.8 * y - 1, z - 0.2 * y]);

  for (const depth of [3, 5, 9, 21]) {
    describe(`at depth ${depth}`, () => {
      let expected, cut, model, nameOf;
      before(async () => {
        model = await buildModel(mesh, { depth, sizes: TINY_SIZES });
        expected = reference(mesh, depth);
        cut = await cutOf(model);
        nameOf = (node) => cellName(node.lattice, model.header.latticeDepth, node.level);
      });

      it('has a leaf in each occupied cell, and an inner node just where leaves part, but within a bucket', () => {
        const { leaves } = expected;
        assert.deepEqual(cut.vertices.map(nameOf), leaves);
        assert.deepEqual(
          cut.expanded.map(nameOf).sort(),
          [...new Set(leaves.slice(1).map((name, i) => expected.ancestorOf(name, leaves[i])))].sort(),
        );
        for (const node of cut.expanded)
          assert.deepEqual(
            leaves.slice(node.firstLeaf, node.firstLeaf + node.leafCount),
            leaves.filter((name) => name.startsWith(nameOf(node))),
          );
      });

      it('keeps each triangle once, at the deepest common ancestor of two of its corners', () => {
        assert.deepEqual(surfaceKeys(cut.faces, expected.leaves), surfaceKeys(expected.kept, expected.names));
        assert.equal(model.header.triangles, expected.kept.length);
        const { ancestorOf } = expected;
        for (const node of cut.expanded) {
          for (const [a, b, c] of node.triangles.map((corners) => corners.map((leaf) => expected.leaves[leaf]))) {
            assert.equal(
              nameOf(node),
              [ancestorOf(a, b), ancestorOf(b, c), ancestorOf(c, a)].sort((x, y) => y.length - x.length)[0],
            );
          }
        }
      });

      it('puts each vertex where its quadric is least, and records that error', () => {
        for (const node of [...cut.expanded, ...cut.vertices].filter((each) => each.level <= 5)) {
          const corners = expected.cornersIn(nameOf(node)),
            box = expected.boxOf(nameOf(node));
          const least = leastError(corners, box),
            area = areaOf(corners),
            pull = 1e-3 * area * 0.75 * box.width ** 2;
          // Rounding adds at most a quarter to an inner node's error along the surface, and then moves its height by an
          // eighth of its cell or less. It hardly moves a leaf.
          const [share, rounding] = node.leafCount > 1 ? [1.25, box.width / 8] : [1, 2 * model.header.step];
          assert.ok(
            Math.sqrt(squaredDistances(corners, node.point) / area) <=
              Math.sqrt((share * (least + pull)) / area) + rounding,
            `vertex of ${nameOf(node)}`,
          );
          if (node.leafCount === 1) continue;
          const ballRadius = (error) => Math.cbrt((3 / (4 * Math.PI)) * Math.sqrt(area * error));
          const below = cut.expanded.filter(
            (other) => other.level > node.level && nameOf(other).startsWith(nameOf(node)),
          );
          // Errors are stored to the nearest factor of √2.
          assert.ok(node.volumeError >= ballRadius(least) / 1.21, `error of ${nameOf(node)} is too low`);
          assert.ok(
            node.volumeError <= Math.max(1.21 * ballRadius(least + pull), ...below.map((other) => other.volumeError)),
            `error of ${nameOf(node)} is too high`,
          );
          assert.ok(below.every((other) => other.error <= node.error && other.volumeError <= node.volumeError));
          assert.ok(node.error >= node.volumeError);
        }
      });

      it('takes the normal and the curvature matrix from the planes', () => {
        const random = seeded(depth);
        for (const node of cut.expanded) {
          const corners = expected.cornersIn(nameOf(node)),
            area = areaOf(corners);
          const facing = (direction) =>
            corners.reduce((sum, { normal, weight }) => sum + weight * dot(normal, direction) ** 2, 0) / area;
          const direction = unit([random() - 0.5, random() - 0.5, random() - 0.5]);
          // A normal is rounded by a small part of its spread.
          assert.ok(
            facing(node.normal) >= facing(direction) - 1e-3 - 0.05 * (1 - facing(direction)),
            `normal of ${nameOf(node)}`,
          );
          if (node.level >= 2)
            assert.ok(
              corners.reduce((sum, { normal, weight }) => sum + weight * dot(normal, node.normal), 0) > 0,
              `side of ${nameOf(node)}`,
            );
          // The spread is stored to the nearest doubling.
          const headOn = 1 - facing(node.normal);
          const stored = curvatureAlong(node, scaled(direction, 2)) / 4;
          assert.ok(Math.abs(stored - (1 - facing(direction))) <= 0.02 + 0.6 * headOn, `curvature of ${nameOf(node)}`);
        }
      });

      it('encloses in each sphere every triangle with a corner under its node', () => {
        for (const node of cut.expanded) {
          const under = (leaf) => leaf >= node.firstLeaf && leaf < node.firstLeaf + node.leafCount;
          const farthest = Math.max(
            ...cut.faces
              .filter((face) => face.some(under))
              .flat()
              .map((leaf) => distance(cut.points[leaf], node.point)),
          );
          assert.ok(node.radius >= farthest, `sphere of ${nameOf(node)}`);
        }
      });
    });
  }
});
