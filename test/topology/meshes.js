import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { shuffled } from '../support/random.js';
import { ball, cube, moved, sheet, torus, weld } from '../support/shapes.js';

export function assertNear(actual, expected, tolerance = 1e-9) {
  assert.ok(
    Math.abs(actual - expected) <= tolerance * Math.max(1, Math.abs(expected)),
    `${actual} is not near ${expected}`,
  );
}

export const pick = (object, like) => Object.fromEntries(Object.keys(like).map((key) => [key, object[key]]));
export const assertFields = (actual, expected, message) => assert.deepEqual(pick(actual, expected), expected, message);

export const placed = (mesh, scale, offset) =>
  moved(mesh, (point) => point.map((value, axis) => scale * value + offset[axis]));
export const reversed = (mesh, chosen = () => true) => ({
  ...mesh,
  faces: mesh.faces.map((face, index) => (chosen(index) ? face.toReversed() : face)),
});
export const without = (mesh, dropped) => ({
  ...mesh,
  faces: mesh.faces.filter(
    (face, index) =>
      !dropped(
        face.map((corner) => mesh.points[corner]),
        index,
      ),
  ),
});

export function together(...meshes) {
  let count = 0;
  const faces = meshes.flatMap((mesh) => {
    count += mesh.points.length;
    return mesh.faces.map((face) => face.map((corner) => corner + count - mesh.points.length));
  });
  return { points: meshes.flatMap((mesh) => mesh.points), faces };
}

/** Every face gets three points of its own, as in STL. */
export const loose = ({ points, faces }) => ({
  points: faces.flat().map((corner) => points[corner]),
  faces: faces.map((_, face) => [3 * face, 3 * face + 1, 3 * face + 2]),
});
export const reordered = (mesh, random) => ({ ...mesh, faces: shuffled(mesh.faces, random) });

export const moebius = () =>
  weld(
    sheet(40, 2, (u, v) => {
      const turn = 2 * Math.PI * u,
        across = 0.6 * (v - 0.5),
        radius = 1 + across * Math.cos(turn / 2);
      return [radius * Math.cos(turn), radius * Math.sin(turn), across * Math.sin(turn / 2)];
    }),
  );

/** Surfaces with every kind of defect, among random triangles on a small lattice. */
export function messy(random) {
  const lattice = () => [random.below(4), random.below(4), random.below(3)];
  const scattered = {
    points: Array.from({ length: 150 }, lattice),
    faces: Array.from({ length: 50 }, (_, face) => [3 * face, 3 * face + 1, 3 * face + 2]),
  };
  const { points, faces } = together(
    placed(ball(5), 1, [6, 0, 0]),
    placed(torus(14, 7), 1, [0, 7, 0]),
    cube(2),
    placed(cube(2), 1, [2, 2, 0]),
    placed(moebius(), 1, [6, 6, 0]),
    scattered,
  );
  const damage = 0.15 * random();
  const damaged = faces.flatMap((face) => {
    if (random() > damage) return [face];
    return [
      [],
      [],
      [face.toReversed()],
      [face, face],
      [face, face.toReversed()],
      [face, [face[0], face[1], random.below(points.length)]],
    ][random.below(6)];
  });
  return reordered({ points, faces: damaged }, random);
}

/** Reads our binary PLY, doubles included, which three.js would round. */
export function readPly(path) {
  const bytes = readFileSync(path);
  let at = bytes.indexOf('end_header\n') + 11;
  const [, vertexPart, facePart] = bytes.toString('latin1', 0, at).split(/element \w+ /);
  const take = (size, read) => bytes[read]((at += size) - size);
  const three = (size, read) => [take(size, read), take(size, read), take(size, read)];
  const mesh = { points: [], faces: [], colours: [], faceColours: [], doubles: vertexPart.includes('double') };
  for (let left = parseInt(vertexPart); left > 0; left--) {
    mesh.points.push(mesh.doubles ? three(8, 'readDoubleLE') : three(4, 'readFloatLE'));
    if (vertexPart.includes('red')) mesh.colours.push(three(1, 'readUInt8'));
  }
  for (let left = parseInt(facePart); left > 0; left--) {
    assert.equal(take(1, 'readUInt8'), 3);
    mesh.faces.push(three(4, 'readUInt32LE'));
    if (facePart.includes('red')) mesh.faceColours.push(three(1, 'readUInt8'));
  }
  assert.equal(at, bytes.length);
  return mesh;
}
