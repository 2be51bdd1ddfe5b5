// Checks that share no code with the product. Simplices are arrays of indices into `points`.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { incircle, insphere, orient2d, orient3d } from 'robust-predicates';

export const rows = (flat, width) =>
  Array.from({ length: flat.length / width }, (_, row) => Array.from(flat.slice(row * width, (row + 1) * width)));

export function simplicesOf(mesh) {
  const simplices = [];
  mesh.forEach((...corners) => simplices.push(corners));
  return simplices;
}

/** The same for orderings of one orientation, and different for the other. */
export function orientedKey(simplex) {
  const swaps = simplex.reduce((sum, label, i) => sum + simplex.slice(i).filter((later) => later < label).length, 0);
  return `${swaps % 2 ? '-' : '+'}${unorientedKey(simplex)}`;
}

export const unorientedKey = (simplex) => [...simplex].sort((a, b) => a - b).join();
export const flipped = ([a, b, ...rest]) => [b, a, ...rest];

/** The orderings of a simplex that keep its orientation, one for each last corner. */
export const turnsOf = ([a, b, c, d]) =>
  d === undefined
    ? [
        [a, b, c],
        [b, c, a],
        [c, a, b],
      ]
    : [
        [a, b, c, d],
        [b, a, d, c],
        [c, d, a, b],
        [d, c, b, a],
      ];

/** The sides that have no neighbour, each ordered so that its simplex completes it. */
export function borderOf(simplices) {
  const sides = simplices.flatMap(turnsOf).map((turn) => turn.slice(0, -1));
  const keys = new Set(sides.map(orientedKey));
  assert.equal(keys.size, sides.length, 'two simplices lie on one side of a face');
  return sides.filter((side) => !keys.has(orientedKey(flipped(side))));
}

/** Exact. Positive for counterclockwise triangles and right-handed tetrahedra. */
export const orientation = (corners) =>
  -(corners.length === 3 ? orient2d(...corners.flatMap(([x, y]) => [x, y])) : orient3d(...corners.flat()));
const encloses = (corners, point) =>
  (corners.length === 3
    ? incircle(...[...corners, point].flatMap(([x, y]) => [x, y]))
    : insphere(...corners.flat(), ...point)) > 0;

/** No simplex's circumsphere holds the far corner of a neighbour. */
export function assertLocallyDelaunay(points, simplices) {
  const beyond = new Map(
    simplices.flatMap(turnsOf).map((turn) => [orientedKey(flipped(turn.slice(0, -1))), turn.at(-1)]),
  );
  for (const simplex of simplices) {
    const corners = simplex.map((label) => points[label]);
    assert.ok(orientation(corners) > 0, `(${simplex}) is flat or inverted`);
    for (const turn of turnsOf(simplex)) {
      const far = beyond.get(orientedKey(turn.slice(0, -1)));
      assert.ok(far === undefined || !encloses(corners, points[far]), `${far} is inside the sphere of (${simplex})`);
    }
  }
}

/** Locally Delaunay, on every point, with a convex border: so every circumsphere is empty. */
export function assertDelaunay(points, simplices) {
  assertLocallyDelaunay(points, simplices);
  assert.equal(new Set(simplices.flat()).size, points.length);
  const border = borderOf(simplices);
  const hull = [...new Set(border.flat())];
  for (const side of border) {
    const corners = side.map((label) => points[label]);
    for (const label of hull)
      assert.ok(orientation([...corners, points[label]]) >= 0, `${label} is beyond the border at (${side})`);
  }
}

export function assertEmptySpheres(points, simplices) {
  for (const simplex of simplices) {
    const corners = simplex.map((label) => points[label]);
    assert.ok(!points.some((point) => encloses(corners, point)), `the sphere of (${simplex}) holds a point`);
  }
}

/** `counts` points along each axis, placed by `place`. */
export function grid(counts, place = (point) => point) {
  return counts
    .reduce((points, count) => points.flatMap((point) => Array.from({ length: count }, (_, i) => [...point, i])), [[]])
    .map(place);
}

/** Reads binary PLY at full precision, which three.js does not. */
export function readExactPly(path) {
  const bytes = readFileSync(path);
  let at = bytes.indexOf('end_header\n') + 11;
  const header = bytes.toString('latin1', 0, at);
  const [vertices, triangles] = ['vertex', 'face'].map((name) =>
    Number(new RegExp(`element ${name} (\\d+)`).exec(header)[1]),
  );
  const take = (method, size) => Array.from({ length: 3 }, () => bytes[method]((at += size) - size));
  const mesh = { points: [], colours: [], faces: [] };
  for (let vertex = 0; vertex < vertices; vertex++) {
    mesh.points.push(header.includes('double x') ? take('readDoubleLE', 8) : take('readFloatLE', 4));
    if (header.includes('uchar red')) mesh.colours.push(take('readUInt8', 1));
  }
  for (let face = 0; face < triangles; face++) {
    assert.equal(bytes[at++], 3);
    mesh.faces.push(take('readInt32LE', 4));
  }
  assert.equal(at, bytes.length);
  return mesh;
}
