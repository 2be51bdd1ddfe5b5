// One triangulation in a process of its own: `delaunay.js octolod|delaunator DIMENSIONS COUNT DISTRIBUTION`.
import Delaunator from 'delaunator';
import { delaunay2d, delaunay3d } from '../../../packages/simplicial/index.js';
import { drawPoints, Fingerprint, type Distribution } from '../distributions.js';

export interface DelaunayRun {
  /** The call alone. */
  seconds: number;
  simplices: number;
  /** Everything that the mesh allocated, without the coordinates. */
  bytes: number;
  fingerprint: number;
}

const [program, dimensions, count, distribution] = process.argv.slice(2);
const points = drawPoints(distribution as Distribution, {
  count: Number(count),
  dimensions: Number(dimensions),
  seed: 1,
});
const fingerprint = new Fingerprint();
const start = performance.now();

function ours(): Omit<DelaunayRun, 'fingerprint'> {
  const { mesh, sources } = dimensions === '2' ? delaunay2d(points) : delaunay3d(points);
  const seconds = (performance.now() - start) / 1000;
  mesh.forEach((...corners: number[]) => fingerprint.add(corners.map((label) => sources[label])));
  return { seconds, simplices: mesh.size, bytes: mesh.byteLength };
}

function theirs(): Omit<DelaunayRun, 'fingerprint'> {
  const { triangles, halfedges } = new Delaunator(points);
  const seconds = (performance.now() - start) / 1000;
  for (let at = 0; at < triangles.length; at += 3)
    fingerprint.add([triangles[at], triangles[at + 1], triangles[at + 2]]);
  return { seconds, simplices: triangles.length / 3, bytes: triangles.byteLength + halfedges.byteLength };
}

console.log(JSON.stringify({ ...(program === 'octolod' ? ours() : theirs()), fingerprint: fingerprint.value }));
