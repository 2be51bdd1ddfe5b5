// The mesh in data/golden/version-1.olod, which every release must read. Never write that file again.
// It has several tiles and tiers, links, sharp vertices, a border, face colours and a repeated triangle.
import { cube, moved, sheet, weld } from '../support/shapes.js';

export const GOLDEN_REPEATS = 3000;

export function goldenMesh() {
  const hill = sheet(9, 9, (u, v) => [4 * u - 2, 4 * v - 2, 2 * u * (1 - u) * v - 2]);
  const { points, faces } = moved(weld(cube(3), hill), ([x, y, z]) => [x + 500000, y + 4600000, z + 300]);
  const faceColours = faces.map((_, face) => [(face * 37) % 256, face % 2 ? 200 : 20, face % 256]);
  return {
    points,
    faces: [...faces, ...Array(GOLDEN_REPEATS).fill(faces[5])],
    faceColours: [...faceColours, ...Array(GOLDEN_REPEATS).fill(faceColours[5])],
  };
}
