import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';

/** The closed surface that scans subdivide. */
export interface BaseMesh {
  points: Float64Array;
  faces: Uint32Array;
  /** A unit normal per point. */
  normals: Float64Array;
  /** The lower and higher vertex of each edge. */
  edgeEnds: Uint32Array;
  /** The edge that leaves each corner of each face. */
  edgeOfSide: Uint32Array;
}

/** Reads the Stanford dragon, merges coincident vertices and drops the faces that collapse. */
export function readBaseMesh(dragonPath: string): BaseMesh {
  const text = gunzipSync(readFileSync(dragonPath)).toString('latin1');
  const vertexCount = Number(/element vertex (\d+)/.exec(text)?.[1]);
  const numbers = text
    .slice(text.indexOf('end_header') + 'end_header'.length)
    .trim()
    .split(/\s+/)
    .map(Number);
  const coordinates: number[] = [];
  const corners: number[] = [];
  const byPosition = new Map<string, number>();
  const merged = Uint32Array.from({ length: vertexCount }, (_, vertex) => {
    const position = numbers.slice(3 * vertex, 3 * vertex + 3);
    const number = byPosition.get(position.join()) ?? coordinates.push(...position) / 3 - 1;
    byPosition.set(position.join(), number);
    return number;
  });
  for (let at = 3 * vertexCount; at < numbers.length; at += 4) {
    const [a, b, c] = [merged[numbers[at + 1]], merged[numbers[at + 2]], merged[numbers[at + 3]]];
    if (a !== b && b !== c && c !== a) corners.push(a, b, c);
  }
  const points = Float64Array.from(coordinates);
  const faces = Uint32Array.from(corners);
  return { points, faces, normals: vertexNormals(points, faces), ...numberEdges(faces, points.length / 3) };
}

function vertexNormals(points: Float64Array, faces: Uint32Array): Float64Array {
  const normals = new Float64Array(points.length);
  for (let at = 0; at < faces.length; at += 3) {
    const [a, b, c] = [3 * faces[at], 3 * faces[at + 1], 3 * faces[at + 2]];
    for (let x = 0; x < 3; x++) {
      const [y, z] = [(x + 1) % 3, (x + 2) % 3];
      const cross =
        (points[b + y] - points[a + y]) * (points[c + z] - points[a + z]) -
        (points[b + z] - points[a + z]) * (points[c + y] - points[a + y]);
      normals[a + x] += cross;
      normals[b + x] += cross;
      normals[c + x] += cross;
    }
  }
  for (let at = 0; at < normals.length; at += 3) {
    const length = Math.hypot(normals[at], normals[at + 1], normals[at + 2]) || 1;
    for (let x = 0; x < 3; x++) normals[at + x] /= length;
  }
  return normals;
}

/** Gives each edge one number, so that both of its triangles share its new vertices. */
function numberEdges(faces: Uint32Array, vertexCount: number): Pick<BaseMesh, 'edgeEnds' | 'edgeOfSide'> {
  const ends: number[] = [];
  const byEnds = new Map<number, number>();
  const edgeOfSide = faces.map((from, side) => {
    const to = faces[side - (side % 3) + ((side + 1) % 3)];
    const [low, high] = [Math.min(from, to), Math.max(from, to)];
    const edge = byEnds.get(low * vertexCount + high) ?? ends.push(low, high) / 2 - 1;
    byEnds.set(low * vertexCount + high, edge);
    return edge;
  });
  return { edgeEnds: Uint32Array.from(ends), edgeOfSide };
}
