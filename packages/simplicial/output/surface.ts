import { colourSchema } from '../../attributes/index.js';
import type { Arena } from '../../disk/index.js';
import { longestSide, type UpAxis } from '../../geometry/index.js';
import { createMeshWriter, Extent, guessUp, type MeshLayout, type MeshTarget } from '../../mesh-io/index.js';
import type { TriangleVisitor } from '../mesh/vertex-links.js';
import type { VertexList } from './vertex-list.js';

const BATCH = 2 ** 12;
/** Of the model's size: what STL and GLB, which hold only floats, may round away without a warning. */
const UNNOTICED = 2 ** -20;

export interface Surface {
  vertices: VertexList;
  triangles: number;
  /** Visits triangles by label. */
  forEach(visit: TriangleVisitor): void;
  /** Default: as for a mesh file that does not say. */
  up?: UpAxis;
}

/** Returns the writer's warnings. */
export function writeSurface(surface: Surface, target: MeshTarget, arena: Arena): string[] {
  const { numbers, colours } = surface.vertices;
  const writer = createMeshWriter(target, layoutOf(surface, target), arena);
  forEachBatch(surface.vertices, (positions, first, count) =>
    writer.writeVertices({ count, positions, rows: colours?.subarray(first, first + count) }),
  );
  const corners = new Uint32Array(3 * BATCH);
  let filled = 0;
  surface.forEach((a, b, c) => {
    corners[filled++] = numbers[a];
    corners[filled++] = numbers[b];
    corners[filled++] = numbers[c];
    if (filled < corners.length) return;
    writer.writeFaces({ count: BATCH, corners });
    filled = 0;
  });
  writer.writeFaces({ count: filled / 3, corners });
  return writer.finish();
}

function forEachBatch(
  { coordinates, labels }: VertexList,
  visit: (positions: Float64Array, first: number, count: number) => void,
): void {
  const positions = new Float64Array(3 * BATCH);
  for (let first = 0; first < labels.length; first += BATCH) {
    const count = Math.min(BATCH, labels.length - first);
    for (let i = 0; i < count; i++) {
      for (let axis = 0, from = 3 * labels[first + i]; axis < 3; axis++)
        positions[3 * i + axis] = coordinates[from + axis];
    }
    visit(positions, first, count);
  }
}

function layoutOf({ vertices, triangles, up }: Surface, { format }: MeshTarget): MeshLayout {
  const extent = new Extent();
  let areFloats = true;
  forEachBatch(vertices, (positions, _, count) => {
    extent.add(positions, count);
    for (let at = 0; areFloats && at < 3 * count; at++) areFloats = Math.fround(positions[at]) === positions[at];
  });
  const { min, max } = extent.box ?? { min: [0, 0, 0], max: [0, 0, 0] };
  const size = longestSide({ min, max });
  const tolerance = areFloats ? Infinity : format === 'stl' || format === 'glb' ? UNNOTICED * size : 0;
  return {
    vertices: vertices.labels.length,
    triangles,
    min,
    max,
    vertexSchema: colourSchema(vertices.colours !== undefined),
    faceSchema: [],
    normals: false,
    tolerance,
    up: up ?? guessUp({ min, max }),
  };
}
