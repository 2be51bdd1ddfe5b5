import { OctolodError } from '../errors/index.js';
import { triangulatePlane } from './delaunay/plane.js';
import { triangulateSpace } from './delaunay/space.js';
import { labelInPlace } from './labels.js';
import { TetrahedronMesh } from './mesh/tetrahedron-mesh.js';
import { TriangleMesh } from './mesh/triangle-mesh.js';

/** The distinct points of an input, ordered so that near points have near labels. */
export interface Labelling {
  /** Two or three coordinates per label. */
  coordinates: Float64Array;
  /** Each label's point number in the input. Of several points at one place, the first. */
  sources: Int32Array;
}

export interface Delaunay<Mesh> extends Labelling {
  mesh: Mesh;
}

/**
 * Numbers points, given as x, y, x, y… or x, y, z…, so that near points get near numbers, their labels. A mesh on these
 * labels takes little memory, because it stores differences between labels. Equal points share one label.
 *
 * @example
 * import { labelPoints } from 'octolod/simplicial';
 *
 * const { sources } = labelPoints([0, 0, 9, 9, 0, 1, 0, 0], 2);
 * console.log(sources.length); // 3
 */
export function labelPoints(points: ArrayLike<number>, dimensions: 2 | 3): Labelling {
  if (dimensions !== 2 && dimensions !== 3)
    throw new OctolodError('usage', `dimensions must be 2 or 3, not ${dimensions}`);
  if (points.length % dimensions !== 0)
    throw new OctolodError('usage', `expected ${dimensions} coordinates per point, but got ${points.length} in all`);
  const copy = {
    coordinates: new Float64Array(points),
    stride: dimensions,
    sources: new Int32Array(points.length / dimensions),
  };
  const { coordinates, sources } = labelInPlace(copy, dimensions);
  return { coordinates, sources };
}

/**
 * The exact Delaunay triangles of x, y, x, y…, counterclockwise with y up. The mesh's corners are labels, and
 * `sources[label]` is the point's number in the input.
 *
 * @example
 * import { delaunay2d } from 'octolod/simplicial';
 *
 * const { mesh, sources } = delaunay2d([0, 0, 1, 0, 0, 1, 2, 2]);
 * mesh.forEach((a, b, c) => console.log(sources[a], sources[b], sources[c]));
 */
export function delaunay2d(points: ArrayLike<number>): Delaunay<TriangleMesh> {
  const labelling = labelPoints(points, 2);
  const mesh = new TriangleMesh(labelling.sources.length);
  triangulatePlane({ ...labelling, stride: 2 }, mesh.links);
  return { ...labelling, mesh };
}

/**
 * The exact Delaunay tetrahedra of x, y, z, x, y, z…, each with a positive volume. The mesh's corners are labels, as
 * in `delaunay2d`, and its `boundary()` is the convex hull.
 *
 * @example
 * import { delaunay3d } from 'octolod/simplicial';
 *
 * const { mesh } = delaunay3d([0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 2, 2, 2]);
 * console.log(mesh.size); // 2
 */
export function delaunay3d(points: ArrayLike<number>): Delaunay<TetrahedronMesh> {
  const labelling = labelPoints(points, 3);
  const mesh = new TetrahedronMesh(labelling.sources.length);
  triangulateSpace(labelling.coordinates, mesh.links);
  return { ...labelling, mesh };
}
