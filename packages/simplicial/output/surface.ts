import { colourSchema, type Metadata } from '../../attributes/index.js';
import type { Arena } from '../../disk/index.js';
import type { UpAxis } from '../../geometry/index.js';
import { guessUp, type MeshTarget } from '../../mesh-io/index.js';
import { holdsDoubles, MeshBuilder, writeMesh } from '../../mesh/index.js';
import type { TriangleVisitor } from '../mesh/vertex-links.js';
import type { VertexList } from './vertex-list.js';

const NO_ROWS = new Uint32Array(0);

export interface Surface {
  vertices: VertexList;
  /** Visits triangles by label. */
  forEach(visit: TriangleVisitor): void;
  /** Default: as for a mesh file that does not say. */
  up?: UpAxis;
  metadata?: Metadata;
}

/** Returns the writer's warnings. */
export function writeSurface(surface: Surface, target: MeshTarget, arena: Arena): string[] {
  const { coordinates, labels, numbers, colours } = surface.vertices;
  const mark = arena.mark();
  const schema = colourSchema(colours !== undefined);
  const builder = new MeshBuilder(`${target.scratch ?? target.path}.surface`, { schema }, arena);
  for (let vertex = 0; vertex < labels.length; vertex++)
    builder.addVertex(coordinates, 3 * labels[vertex], colours ?? NO_ROWS, vertex);
  surface.forEach((a, b, c) => builder.addFace(numbers[a], numbers[b], numbers[c], NO_ROWS, 0));
  const mesh = builder.finish();
  arena.release(mark);
  const up = surface.up ?? (mesh.box ? guessUp(mesh.box) : 'y');
  // The points stay exact where they can. A format of floats warns only if it loses more than it must.
  const plan = {
    target,
    up,
    metadata: surface.metadata,
    normals: false,
    exact: holdsDoubles(target),
    singlePrecision: false,
  };
  return writeMesh(mesh, plan, { arena, progress: () => undefined });
}
