import { colourSchema, type Schema } from '../attributes/index.js';
import type { Colouring, MeshPart } from './mesh.js';
import type { Reading } from './reading.js';
import { countTriangles, type Block, type Piece } from './source.js';
import { markScattered } from './tables/probe.js';

const FEWEST_TRIANGLES = 2 ** 18;
const MOST_TRIANGLES = 2 ** 20;
const PARTS_WANTED = 256;
/** Keeps a task's description small when the input is thousands of tiny files. */
const MOST_PIECES = 256;

/** Cuts large files, and groups small ones, into parts of about `size` triangles. */
function cutIntoParts(files: readonly Piece[], size: number): Piece[][] {
  const parts: Piece[][] = [];
  let held = Infinity;
  for (const file of files) {
    let blocks: Block[] | undefined;
    for (const block of file.blocks) {
      if (held + block.triangles > size || (!blocks && parts[parts.length - 1].length === MOST_PIECES)) {
        parts.push([]);
        held = 0;
        blocks = undefined;
      }
      if (!blocks) parts[parts.length - 1].push({ ...file, blocks: (blocks = []) } as Piece);
      blocks.push(block);
      held += block.triangles;
    }
  }
  return parts;
}

export const trianglesIn = (pieces: readonly Piece[]): number =>
  pieces.reduce((sum, piece) => sum + countTriangles(piece.blocks), 0);

export const colouringOf = (files: readonly Piece[]): Colouring =>
  (['face', 'vertex'] as const).find((kind) => files.some((file) => file.colouring === kind)) ?? 'none';

/** The parts depend on the input alone, so that output does not vary with threads or memory. */
export async function planParts(
  files: readonly Piece[],
  reading: Reading,
  id: string,
  fields: Schema = [],
): Promise<MeshPart[]> {
  const groups = cutIntoParts(
    files,
    Math.min(MOST_TRIANGLES, Math.max(FEWEST_TRIANGLES, trianglesIn(files) / PARTS_WANTED)),
  );
  await markScattered(groups.flat(), reading, id);
  const colouring = colouringOf(files);
  const schema = [...colourSchema(colouring !== 'none', colouring === 'face' ? 'corner' : 'vertex'), ...fields];
  return groups.map((pieces) => ({ triangles: trianglesIn(pieces), schema, finite: false, pieces }));
}
