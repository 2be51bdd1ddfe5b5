// Text PLY with any properties, written and read without the product's code.
import { readFileSync, writeFileSync } from 'node:fs';

/** `vertex` and `face` map declarations like `float quality` to arrays of values. Returns the path. */
export function writeFieldPly(path, { points, faces, vertex = {}, face = {} }) {
  const declare = (fields) => Object.keys(fields).map((declaration) => `property ${declaration}`);
  const values = (fields, index) => Object.values(fields).map((column) => column[index]);
  const lines = [
    'ply',
    'format ascii 1.0',
    `element vertex ${points.length}`,
    ...['x', 'y', 'z'].map((axis) => `property double ${axis}`),
    ...declare(vertex),
    `element face ${faces.length}`,
    'property list uchar int vertex_indices',
    ...declare(face),
    'end_header',
    ...points.map((point, index) => [...point, ...values(vertex, index)].join(' ')),
    ...faces.map((corners, index) => [3, ...corners, ...values(face, index)].join(' ')),
  ];
  writeFileSync(path, `${lines.join('\n').replaceAll('NaN', 'nan')}\n`);
  return path;
}

/** The inverse, for triangles. Normals are left out. */
export function readFieldPly(path) {
  const [header, body] = readFileSync(path, 'latin1').split('end_header\n');
  const rows = body.split('\n').map((line) => line.split(' ').map(Number));
  const [vertices, faces] = header
    .split('element ')
    .slice(1)
    .map((element) => ({
      rows: rows.splice(0, Number(element.match(/\d+/))),
      declarations: [...element.matchAll(/^property (?!list)(.*)$/gm)].map(([, declaration]) => declaration),
    }));
  const columns = ({ rows, declarations }, first) =>
    Object.fromEntries(
      declarations
        .map((declaration, index) => [declaration, rows.map((row) => row[first + index])])
        .filter(([declaration]) => !/ n?[xyz]$/.test(declaration)),
    );
  return {
    points: vertices.rows.map((row) => row.slice(0, 3)),
    faces: faces.rows.map((row) => row.slice(1, 4)),
    vertex: columns(vertices, 0),
    face: columns(faces, 4),
  };
}
