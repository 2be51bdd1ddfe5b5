// Small meshes, as { points: [[x, y, z]], faces: [[a, b, c]], colours?: [[r, g, b]], faceColours? }.
import { writeFileSync } from 'node:fs';

/** A `columns` by `rows` sheet of quads over the unit square, placed by `place(u, v)`. */
export function sheet(columns, rows, place = (u, v) => [u, v, 0]) {
  const points = [],
    faces = [];
  for (let j = 0; j <= rows; j++) for (let i = 0; i <= columns; i++) points.push(place(i / columns, j / rows));
  for (let j = 0; j < rows; j++) {
    for (let i = 0; i < columns; i++) {
      const a = j * (columns + 1) + i,
        c = a + columns + 1;
      faces.push([a, a + 1, c + 1], [a, c + 1, c]);
    }
  }
  return { points, faces };
}

/** Joins meshes, merging points that agree to nine decimals and dropping faces that collapse. */
export function weld(...meshes) {
  const points = [],
    faces = [],
    numbers = new Map();
  for (const mesh of meshes) {
    const merged = mesh.points.map((point) => {
      const key = point.map((value) => Math.round(value * 1e9) + 0).join();
      if (!numbers.has(key)) numbers.set(key, points.push(point) - 1);
      return numbers.get(key);
    });
    for (const face of mesh.faces) {
      const [a, b, c] = face.map((corner) => merged[corner]);
      if (a !== b && b !== c && c !== a) faces.push([a, b, c]);
    }
  }
  return { points, faces };
}

export const moved = (mesh, move) => ({ ...mesh, points: mesh.points.map((point) => move(point)) });

/** The closed cube from -1 to 1, facing outward, with `steps` quads along each edge. */
export function cube(steps = 1) {
  const sides = [0, 1, 2].flatMap((axis) =>
    [-1, 1].map((sign) =>
      sheet(steps, steps, (u, v) => {
        const point = [];
        point[axis] = sign;
        point[(axis + 1) % 3] = sign * (2 * u - 1);
        point[(axis + 2) % 3] = 2 * v - 1;
        return point;
      }),
    ),
  );
  return weld(...sides);
}

/** A closed surface of `12 * steps²` triangles, `radius(direction)` from the origin. */
export function ball(steps, radius = () => 1) {
  return moved(cube(steps), (point) => {
    const direction = point.map((value) => value / Math.hypot(...point));
    return direction.map((value) => value * radius(direction));
  });
}

export const bumpyBall = (steps) =>
  ball(
    steps,
    ([x, y, z]) => 1 + 0.12 * Math.sin(5 * x + 2 * y) * Math.cos(4 * z) + 0.02 * Math.sin(23 * y) * Math.sin(19 * x),
  );

export function torus(around, across) {
  return weld(
    sheet(around, across, (u, v) => {
      const [a, b] = [2 * Math.PI * u, 2 * Math.PI * v],
        radius = 1 + 0.35 * Math.cos(b);
      return [radius * Math.cos(a), radius * Math.sin(a), 0.35 * Math.sin(b)];
    }),
  );
}

/** A closed solid turned about the z axis, from a profile of [radius, z] that starts and ends on it. */
export function turned(segments, profile) {
  return weld(
    sheet(segments, profile.length - 1, (u, v) => {
      const [radius, z] = profile[Math.round(v * (profile.length - 1))];
      return [radius * Math.cos(2 * Math.PI * u), radius * Math.sin(2 * Math.PI * u), z];
    }),
  );
}

export const cone = (segments) =>
  turned(segments, [
    [0, 0],
    [1, 0],
    [0, 2],
  ]);
export const rod = (segments, length) =>
  turned(segments, [
    [0, 0],
    [1, 0],
    [1, length],
    [0, length],
  ]);

const PLY_WRITERS = { double: 'writeDoubleLE', float: 'writeFloatLE', int: 'writeInt32LE', uint: 'writeUInt32LE' };

/**
 * Writes binary PLY with double coordinates, and returns the path. `fields` and `faceFields` map a type and a name, as
 * in `float depth`, to the values.
 */
export function writePly(path, { points, faces, colours, faceColours, fields = {}, faceFields = {} }) {
  const propertiesOf = (columns) => Object.keys(columns).map((property) => `property ${property}`);
  const writeRow = (columns, index) => {
    for (const [property, values] of Object.entries(columns))
      at = bytes[PLY_WRITERS[property.split(' ')[0]]](values[index], at);
  };
  const channels = ['red', 'green', 'blue'].map((name) => `property uchar ${name}`);
  const header = [
    'ply',
    'format binary_little_endian 1.0',
    `element vertex ${points.length}`,
    'property double x',
    'property double y',
    'property double z',
    ...(colours ? channels : []),
    ...propertiesOf(fields),
    `element face ${faces.length}`,
    'property list uchar int vertex_indices',
    ...(faceColours ? channels : []),
    ...propertiesOf(faceFields),
    'end_header\n',
  ].join('\n');
  const bytes = Buffer.alloc(
    header.length +
      points.length * (27 + 8 * Object.keys(fields).length) +
      faces.length * (16 + 8 * Object.keys(faceFields).length),
  );
  let at = bytes.write(header);
  points.forEach((point, index) => {
    for (const value of point) at = bytes.writeDoubleLE(value, at);
    for (const value of colours?.[index] ?? []) bytes[at++] = value;
    writeRow(fields, index);
  });
  faces.forEach((face, index) => {
    bytes[at++] = 3;
    for (const corner of face) at = bytes.writeInt32LE(corner, at);
    for (const value of faceColours?.[index] ?? []) bytes[at++] = value;
    writeRow(faceFields, index);
  });
  writeFileSync(path, bytes.subarray(0, at));
  return path;
}

/** How many directed edges have no opposite to pair with. Zero for a closed mesh. */
export function unmatchedEdges(faces) {
  const balance = new Map();
  for (const face of faces) {
    for (let side = 0; side < 3; side++) {
      const [a, b] = [face[side], face[(side + 1) % 3]],
        key = a < b ? `${a} ${b}` : `${b} ${a}`;
      balance.set(key, (balance.get(key) ?? 0) + (a < b ? 1 : -1));
    }
  }
  return [...balance.values()].reduce((sum, value) => sum + Math.abs(value), 0);
}

export function surfaceArea({ points, faces }) {
  let sum = 0;
  for (const face of faces) {
    const [a, b, c] = face.map((corner) => points[corner]);
    const [u, v] = [b, c].map((point) => point.map((value, axis) => value - a[axis]));
    sum += Math.hypot(u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]) / 2;
  }
  return sum;
}
