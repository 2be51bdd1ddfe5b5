// Meshes of other kinds than the dragon, with about 2 million triangles each, as binary PLY.
import { writeFileSync } from 'node:fs';

type Point = [number, number, number];

const TERRAIN = { side: 1025, octaves: 8, height: 0.25 };
const GEAR = { teeth: 24, columns: 2400, depth: 0.12, rowsPerUnit: 200 };
/** Round the gear's cross-section: radius, height, and how far the teeth add to the radius. */
const GEAR_SECTION: Point[] = [
  [0.25, 0, 0],
  [0.85, 0, 0],
  [1, 0, 1],
  [1, 0.2, 1],
  [0.85, 0.2, 0],
  [0.8, 0.08, 0],
  [0.45, 0.08, 0],
  [0.45, 0.35, 0],
  [0.28, 0.35, 0],
  [0.25, 0.32, 0],
];

/** A closed grid joins its last row and column to the first. */
function writeGrid(
  path: string,
  { columns, rows, closed }: { columns: number; rows: number; closed: boolean },
  pointAt: (column: number, row: number) => Point,
): string {
  const [across, down] = closed ? [columns, rows] : [columns - 1, rows - 1];
  const header = [
    'ply',
    'format binary_little_endian 1.0',
    `element vertex ${columns * rows}`,
    ...['x', 'y', 'z'].map((name) => `property float ${name}`),
    `element face ${2 * across * down}`,
    'property list uchar int vertex_indices',
    'end_header\n',
  ].join('\n');
  const bytes = Buffer.alloc(header.length + 12 * columns * rows + 26 * across * down);
  let at = bytes.write(header);
  for (let row = 0; row < rows; row++)
    for (let column = 0; column < columns; column++)
      for (const value of pointAt(column, row)) at = bytes.writeFloatLE(value, at);
  const vertex = (column: number, row: number): number => (row % rows) * columns + (column % columns);
  const addFace = (a: number, b: number, c: number): void => {
    at = bytes.writeInt32LE(c, bytes.writeInt32LE(b, bytes.writeInt32LE(a, bytes.writeUInt8(3, at))));
  };
  for (let row = 0; row < down; row++) {
    for (let column = 0; column < across; column++) {
      addFace(vertex(column, row), vertex(column + 1, row), vertex(column + 1, row + 1));
      addFace(vertex(column, row), vertex(column + 1, row + 1), vertex(column, row + 1));
    }
  }
  writeFileSync(path, bytes);
  return path;
}

const mix = (from: number, to: number, share: number): number => from + (to - from) * share;

/** From −1 to 1: random at whole numbers, and smooth between them. */
function noise(x: number, y: number): number {
  const [i, j] = [Math.floor(x), Math.floor(y)];
  const random = (a: number, b: number): number => {
    const hash = Math.imul(a, 0x2c1b3c6d) ^ Math.imul(b, 0x297a2d39);
    return Math.imul(hash ^ (hash >>> 15), 0x85ebca6b) / 2 ** 31;
  };
  const [u, v] = [x - i, y - j].map((t) => t * t * (3 - 2 * t));
  return mix(mix(random(i, j), random(i + 1, j), u), mix(random(i, j + 1), random(i + 1, j + 1), u), v);
}

/** An open square of ridges at every scale, which are cut off below by a flat lake. */
export function writeTerrain(path: string): string {
  const { side, octaves, height } = TERRAIN;
  return writeGrid(path, { columns: side, rows: side, closed: false }, (column, row) => {
    const [x, y] = [column / (side - 1), row / (side - 1)];
    let z = 0;
    for (let octave = 0, scale = 3; octave < octaves; octave++, scale *= 2)
      z += (1 - Math.abs(noise(scale * x + 7 * octave, scale * y))) / scale ** 1.2;
    return [x, y, height * Math.max(0.25, z)];
  });
}

/** A closed gear with a hub and a bore: planes, cylinders and cones that meet in sharp edges. It lies at a slant. */
export function writeGear(path: string, { teeth, columns, depth, rowsPerUnit } = GEAR): string {
  const section = GEAR_SECTION.flatMap((from, index) => {
    const to = GEAR_SECTION[(index + 1) % GEAR_SECTION.length];
    const steps = Math.ceil(rowsPerUnit * Math.hypot(to[0] - from[0], to[1] - from[1]));
    return Array.from({ length: steps }, (_, step) => from.map((value, at) => mix(value, to[at], step / steps)));
  });
  const turn = (a: number, b: number, angle: number): number[] => [
    a * Math.cos(angle) - b * Math.sin(angle),
    a * Math.sin(angle) + b * Math.cos(angle),
  ];
  return writeGrid(path, { columns, rows: section.length, closed: true }, (column, row) => {
    const [radius, height, toothed] = section[row];
    // A trapezoid wave: low, rising, high and falling.
    const tooth = Math.max(0, Math.min(1, 1.75 - 5 * Math.abs((((column * teeth) / columns) % 1) - 0.5)));
    const [x, y] = turn(radius + depth * tooth * toothed, 0, (2 * Math.PI * column) / columns);
    const [tiltedY, z] = turn(y, height, 0.5);
    const [tiltedZ, tiltedX] = turn(z, x, 0.3);
    return [tiltedX, tiltedY, tiltedZ];
  });
}
