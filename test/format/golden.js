// The mesh in data/golden/version-1.olod, which every release must read. Never write that file again.
// It has several tiles and tiers, links, sharp vertices, a border, face colours and a repeated triangle.
import { seeded } from '../support/random.js';
import { cube, moved, sheet, weld } from '../support/shapes.js';

const GOLDEN_REPEATS = 3000;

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

export const GOLDEN_2_OPTIONS = {
  fields: 'all',
  unit: 'm',
  title: 'Golden',
  sizes: { tileTriangles: 700, tileLeaves: 120, pageNodes: 48, rootNodes: 32, crownNodes: 16, mergeNodes: 150 },
};

/**
 * The mesh in data/golden/version-2.olod, which is never written again either: the same with fields, and with stray
 * faces that belong to no surface.
 */
export function goldenMesh2() {
  const random = seeded(1),
    { points, faces: surface, faceColours } = goldenMesh();
  const corner = () => random.below(points.length);
  const strays = Array.from({ length: 60 }, () => [corner(), corner(), corner()]).filter(
    (face) => new Set(face).size === 3,
  );
  const faces = [...surface, ...strays];
  return {
    points,
    faces,
    faceColours: [...faceColours, ...strays.map(() => [9, 9, 9])],
    fields: {
      'double height': points.map(([, , z], at) => (at % 17 === 0 ? NaN : z)),
      'int class': points.map(([x]) => (x < 500000 ? -2 : 65)),
    },
    faceFields: { 'uint part': faces.map(([first]) => 4e9 + (first % 3)) },
  };
}
