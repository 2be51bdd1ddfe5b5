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

/** Labels points, given as x, y, x, y… or x, y, z…, so that a mesh of them takes little memory. */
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

/** The Delaunay triangles of x, y, x, y…, counterclockwise with y up. */
export function delaunay2d(points: ArrayLike<number>): Delaunay<TriangleMesh> {
  const labelling = labelPoints(points, 2);
  const mesh = new TriangleMesh(labelling.sources.length);
  triangulatePlane({ ...labelling, stride: 2 }, mesh.links);
  return { ...labelling, mesh };
}

/** The Delaunay tetrahedra of x, y, z, x, y, z…, each with a positive volume. */
export function delaunay3d(points: ArrayLike<number>): Delaunay<TetrahedronMesh> {
  const labelling = labelPoints(points, 3);
  const mesh = new TetrahedronMesh(labelling.sources.length);
  triangulateSpace(labelling.coordinates, mesh.links);
  return { ...labelling, mesh };
}
