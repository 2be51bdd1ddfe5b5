import type { Job, TaskKind } from '../../disk/index.js';
import { joinMeshes, MeshBuilder, type IndexedMesh } from '../../mesh/index.js';
import { faceRowWords, readWeldedTile, type WeldedFiles, type WeldedTile } from './welded-tile.js';

const TILES_PER_TASK = 16;

export const NUMBERING_PHASE = 'numbering';

/** Makes an indexed mesh of a welded one, and deletes the welded tiles as it goes. */
export async function indexTiles(welded: WeldedFiles, job: Job): Promise<IndexedMesh> {
  const { tiles, prefix } = welded;
  const tasks = Math.ceil(tiles.length / TILES_PER_TASK);
  job.phases.report(NUMBERING_PHASE, 0);
  let done = 0;
  const pieces = await job.map(tasks, async (task) => {
    const [from, to] = [TILES_PER_TASK * task, Math.min(tiles.length, TILES_PER_TASK * (task + 1))];
    const piece = await job.run(INDEX_TILES, String(task), { welded, from, to });
    for (let tile = from; tile < to; tile++) job.scratch.remove(`${prefix}.${tile}`);
    job.phases.report(NUMBERING_PHASE, ++done / tasks);
    return piece;
  });
  return joinMeshes(pieces);
}

export const INDEX_TILES: TaskKind<{ welded: WeldedFiles; from: number; to: number }, IndexedMesh> = {
  name: 'topology.index-tiles',
  module: import.meta.url,
  run({ welded, from, to }, { arena }) {
    const { schema, floats, prefix } = welded;
    const builder = new MeshBuilder(
      `${prefix}.indexed.${from}`,
      { schema, pointType: floats ? 'float32' : 'float64' },
      arena,
    );
    const mark = arena.mark();
    for (let index = from; index < to; index++) {
      const tile = readWeldedTile(welded, index, arena);
      addVertices(tile, builder);
      addFaces(tile, faceRowWords(schema), builder);
      arena.release(mark);
    }
    return builder.finish();
  },
};

function addVertices({ ownVertices, positions, vertexRows }: WeldedTile, builder: MeshBuilder): void {
  for (let vertex = 0; vertex < ownVertices; vertex++)
    builder.addVertex(positions, 3 * vertex, vertexRows, builder.rowWords * vertex);
}

function addFaces({ faces, corners, numbers, faceRows }: WeldedTile, rowWords: number, builder: MeshBuilder): void {
  for (let face = 0, at = 0; face < faces; face++, at += 3)
    builder.addFace(
      numbers[corners[at]],
      numbers[corners[at + 1]],
      numbers[corners[at + 2]],
      faceRows,
      rowWords * face,
    );
}
