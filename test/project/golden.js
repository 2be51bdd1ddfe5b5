// What the files in data/golden were made from. They are never written again: see data/README.md.
import { createHash } from 'node:crypto';
import { bumpyBall, moved } from '../support/shapes.js';
import { placed, waves } from '../support/textured-scenes.js';

/** In version-1-lossless.oseq: survey coordinates that need doubles, with vertex colours. */
export function surveyedBall() {
  const ball = moved(bumpyBall(4), ([x, y, z]) => [500000.125 + x, 4600000.25 + y, 300 + z]);
  // Whole millimetres, so that no engine's sine changes them.
  const { points, faces } = moved(ball, (point) => point.map((value) => Math.round(1000 * value) / 1000));
  return { points, faces, colours: points.map((_, at) => [at, 255 - at, 77]) };
}

/** In version-1-baked.olod and version-2-textured.olod: a wall with a picture on each side, and a plain floor. */
export const paintedWall = () =>
  placed(
    [
      { origin: [0, 0, 0.05], across: [2, 0, 0], up: [0, 1, 0], picture: waves(32, 16, [200, 90, 80]) },
      { origin: [2, 0, 0], across: [-2, 0, 0], up: [0, 1, 0], picture: waves(32, 16, [80, 110, 200]) },
      { origin: [0, 0, 1], across: [2, 0, 0], up: [0, 0, -1], colour: [60, 170, 60] },
    ],
    { turn: 0.3 },
  );

export const TEXTURED_OPTIONS = {
  texelSize: 1 / 64,
  unit: 'm',
  title: 'Painted wall',
  credit: '© octolod',
  crs: 'EPSG:25832',
};

/** Stands for a mesh's coloured triangles, whatever their order and whichever corner each starts at. */
export function fingerprint({ points, faces, colours }) {
  const triangles = faces.map((face) => {
    const corners = face.map((vertex) => `${points[vertex]} ${colours?.[vertex] ?? ''}`);
    const first = corners.indexOf(corners.toSorted()[0]);
    return [...corners.slice(first), ...corners.slice(0, first)].join(';');
  });
  return createHash('sha256').update(triangles.sort().join('\n')).digest('hex').slice(0, 16);
}
