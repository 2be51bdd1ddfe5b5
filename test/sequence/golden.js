// The mesh in data/golden/version-1.oseq, which every release must read. Never write that file again.
// Its three blocks use the three codings, with vertices off the grid, colours and non-manifold parts.
import { sheet } from '../support/shapes.js';

const height = (x, y) => (x <= 4 ? ((x * y) % 5) / 32 : x <= 8 ? Math.fround((x * y + 1) / -3e9) : (x * y) / 10 - 2);

export function goldenMesh() {
  const { points, faces } = sheet(4, 12, (u, v) => [
    Math.round(12 * v),
    Math.round(4 * u),
    height(Math.round(12 * v), Math.round(4 * u)),
  ]);
  faces.push([56, 57, points.push([11.5, 1.5, 7]) - 1]);
  faces[3].reverse();
  return {
    points,
    faces,
    colours: points.map(([x, y]) => [Math.floor(20 * x), Math.floor(60 * y), 255 - Math.floor(x * y)]),
    faceColours: faces.map((_, face) => [(face * 37) % 256, 200, face]),
  };
}
