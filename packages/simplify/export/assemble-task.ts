import { joinRecords, removePath, type TaskKind } from '../../disk/index.js';
import { clipToBox, dropUnused, filesOf, joinMeshes, renumber, type IndexedMesh } from '../../mesh/index.js';
import type { CutPiece } from './cut-task.js';
import { withoutCollapsed } from './level-cells.js';

export interface AssembleInput {
  pieces: CutPiece[];
  /** The model's vertices at full resolution. */
  leaves: number;
  /** For `clipToBox`. */
  bounds?: Float64Array;
  prefix: string;
}

/** Makes the pieces of a cut into one mesh, within the bounds, with no unused vertices. */
export const assembleTask: TaskKind<AssembleInput, IndexedMesh> = {
  name: 'simplify.assemble',
  module: import.meta.url,
  run({ pieces, leaves, bounds, prefix }, { arena }) {
    let mesh = joinMeshes(pieces.map((piece) => piece.mesh));
    const advance = (next: IndexedMesh): void => {
      const kept = new Set(filesOf(next));
      for (const path of filesOf(mesh)) if (!kept.has(path)) removePath(path);
      mesh = next;
    };
    // At full resolution a leaf's number is already its vertex's.
    const isCoarser = mesh.vertices.count < leaves;
    if (isCoarser) {
      const members = joinRecords(pieces.map(({ starts }) => starts));
      advance({
        ...mesh,
        faces: renumber({ faces: mesh.faces, members, limit: leaves, prefix: `${prefix}.ranked` }, arena),
      });
    }
    if (pieces.some(({ merged }) => merged))
      advance({ ...mesh, faces: withoutCollapsed(mesh.faces, `${prefix}.whole`, arena) });
    if (bounds) advance(clipToBox(mesh, bounds, `${prefix}.clipped`, arena));
    if (isCoarser || bounds) advance(dropUnused(mesh, `${prefix}.used`, arena));
    // Colours on faces would flatten those that vary across a face.
    return { ...mesh, cornersAt: pieces.every(({ flat }) => flat) ? 'face' : 'vertex' };
  },
};
