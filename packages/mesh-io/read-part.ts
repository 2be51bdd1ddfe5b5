import { hasColour } from '../attributes/index.js';
import type { Arena } from '../disk/index.js';
import { NEUTRAL } from './colour.js';
import type { MeshPart, TriangleBatch } from './mesh.js';
import { formatNamed } from './readers/formats.js';
import { isIndexed, type IndexedPiece, type Piece } from './source.js';
import { BATCH_CAPACITY, FaceReader } from './tables/face-reader.js';
import { tableOf } from './tables/join.js';
import { JoinedVertices } from './tables/joined-vertices.js';
import { CONTINUES_POLYGON, HAS_COLOUR, STYLE_VALUE, type Column } from './tables/layout.js';
import { withOpenFiles, type OpenFiles } from './tables/open-files.js';
import { unfoldFans, type StyledBatch } from './tables/polygons.js';
import { VertexCache, type VertexLookup } from './tables/vertex-cache.js';
import { rowShapeOf } from './tables/vertex-rows.js';

/** Gives a part's triangles to `visit` in order, within a task. Takes at most 16 MB of the arena, and gives it back. */
export async function readPart(
  part: MeshPart,
  arena: Arena,
  visit: (batch: TriangleBatch) => void,
): Promise<{ dropped: number }> {
  let dropped = 0;
  for (const piece of part.pieces) {
    await readPiece(piece, { coloured: hasColour(part.schema), uvs: false }, arena, (batch) => {
      if (!part.finite) dropped += dropNonFinite(batch);
      if (batch.count > 0) visit(batch);
    });
  }
  return { dropped };
}

/** Gives every triangle of a piece, finite or not. Texture coordinates take 14 MB more of the arena. */
export async function readPiece(
  piece: Piece,
  wanted: { coloured: boolean; uvs: boolean },
  arena: Arena,
  visit: (batch: StyledBatch) => void,
): Promise<void> {
  const mark = arena.mark();
  const batch: StyledBatch = {
    count: 0,
    positions: arena.float64(9 * BATCH_CAPACITY),
    rows: arena.uint32(wanted.coloured ? 3 * BATCH_CAPACITY : 0),
    uvs: arena.float64(wanted.uvs ? 9 * BATCH_CAPACITY : 0),
    styles: arena.uint32(BATCH_CAPACITY).fill(0),
  };
  if (isIndexed(piece)) await readIndexed(piece, batch, arena, visit);
  else readDirect(piece, batch, arena, visit);
  arena.release(mark);
}

function readDirect(
  piece: Exclude<Piece, IndexedPiece>,
  batch: StyledBatch,
  arena: Arena,
  visit: (batch: StyledBatch) => void,
): void {
  const flush = (): void => {
    if (piece.colouring === 'none') batch.rows.fill(NEUTRAL, 0, 3 * batch.count);
    visit(batch);
  };
  const mark = arena.mark();
  for (const block of piece.blocks) {
    formatNamed(piece.format).read?.({ ...block, header: piece.header, name: piece.name }, arena, { batch, flush });
    arena.release(mark);
  }
}

function lookupFor(piece: IndexedPiece, column: Column, arena: Arena, files: OpenFiles): VertexLookup {
  const table = tableOf(piece, column);
  const answers = piece.answers?.[column];
  return answers ? new JoinedVertices({ ...answers, table }, arena, files) : new VertexCache(table, arena, files);
}

async function readIndexed(
  piece: IndexedPiece,
  batch: StyledBatch,
  arena: Arena,
  visit: (batch: StyledBatch) => void,
): Promise<void> {
  const earcut = piece.blocks.some(({ layout }) => layout.style !== undefined)
    ? (await import('earcut')).default
    : undefined;
  const { coloured } = rowShapeOf(piece.vertices);
  const numbers = arena.uint32(3 * BATCH_CAPACITY);
  const uvCorners = { positions: batch.uvs, rows: batch.rows };
  withOpenFiles((files) => {
    const faces = new FaceReader(piece, arena, files);
    const vertices = lookupFor(piece, 'vertices', arena, files);
    const uvs = piece.uvs && batch.uvs.length > 0 ? lookupFor(piece, 'uvs', arena, files) : undefined;
    const finishBatch = (count: number): void => {
      batch.count = count;
      vertices.lookUp(numbers, faces.decodeNumbers('vertices', numbers), batch);
      uvs?.lookUp(numbers, faces.decodeNumbers('uvs', numbers), uvCorners);
      if (!coloured) batch.rows.fill(NEUTRAL, 0, 3 * count);
      const styles = faces.decodeStyles(batch.styles);
      if (styles & HAS_COLOUR) paintFaces(batch);
      if (styles & CONTINUES_POLYGON && earcut) unfoldFans(batch, earcut);
      visit(batch);
    };
    for (const block of piece.blocks) faces.read(block, finishBatch);
  });
}

function paintFaces({ count, styles, rows }: StyledBatch): void {
  for (let i = 0; i < count; i++)
    if (styles[i] & HAS_COLOUR) rows[3 * i] = rows[3 * i + 1] = rows[3 * i + 2] = styles[i] & STYLE_VALUE;
}

/** Returns how many triangles it removed. */
function dropNonFinite(batch: TriangleBatch): number {
  const { positions, rows, count } = batch;
  let kept = 0;
  for (let i = 0; i < count; i++) {
    let zero = 0;
    for (let at = 9 * i; at < 9 * i + 9; at++) zero += 0 * positions[at];
    if (zero !== 0) continue;
    if (kept < i) {
      positions.copyWithin(9 * kept, 9 * i, 9 * i + 9);
      rows.copyWithin(3 * kept, 3 * i, 3 * i + 3);
    }
    kept++;
  }
  batch.count = kept;
  return count - kept;
}
