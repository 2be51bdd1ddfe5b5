import { fieldsOf, hasColour, MAPPING, offsetOf, RowLayout, rowWords, type Schema } from '../attributes/index.js';
import { FileReader, MEGABYTE, type Arena } from '../disk/index.js';
import { NEUTRAL } from './colour.js';
import { translate } from './extent.js';
import type { MeshPart, TriangleBatch } from './mesh.js';
import { formatNamed } from './readers/formats.js';
import { isIndexed, texturesOf, type IndexedPiece, type Piece } from './source.js';
import { BATCH_CAPACITY, FaceReader } from './tables/face-reader.js';
import { tableOf } from './tables/join.js';
import { JoinedVertices } from './tables/joined-vertices.js';
import { CONTINUES_POLYGON, HAS_COLOUR, STYLE_VALUE, type TableName } from './tables/layout.js';
import { withOpenFiles, type OpenFiles } from './tables/open-files.js';
import { unfoldFans, type StyledBatch } from './tables/polygons.js';
import { VertexCache, type VertexLookup } from './tables/vertex-cache.js';
import { rowShapeOf } from './tables/vertex-rows.js';
import { fillMapping } from './textures/mapping-rows.js';
import { recolour } from './textures/part-colours.js';

const NO_ATTRIBUTES = { rows: new Uint32Array(), layout: new RowLayout([]) };

/** The most that `readPart` takes from the arena. Each word of a field is held at 3 corners and in a face's record. */
export const bytesToRead = (schema: Schema): number =>
  (offsetOf(schema, MAPPING) < 0 ? 16 : 30) * MEGABYTE + (3 * 4 + 8) * BATCH_CAPACITY * rowWords(fieldsOf(schema));

/**
 * Gives a part's triangles to `visit` in order, within a task, and counts those dropped for a NaN or infinite corner.
 * It takes up to `bytesToRead` of the arena, and gives it back.
 *
 * @example
 * let area = 0;
 * await readPart(part, arena, ({ positions, count }) => {
 *   for (let at = 0; at < 9 * count; at += 9) area += triangleArea(positions, at, at + 3, at + 6);
 * });
 */
export async function readPart(
  part: MeshPart,
  arena: Arena,
  visit: (batch: TriangleBatch) => void,
): Promise<{ dropped: number }> {
  let dropped = 0;
  const mappingAt = offsetOf(part.schema, MAPPING);
  const mark = arena.mark();
  const colours = part.colours && hasColour(part.schema) ? new FileReader(part.colours) : undefined;
  const buffer = arena.uint32(colours ? 3 * BATCH_CAPACITY : 0);
  try {
    for (const piece of part.pieces) {
      await readPiece(piece, { schema: part.schema, uvs: mappingAt >= 0 }, arena, (batch) => {
        if (mappingAt >= 0) fillMapping(batch, texturesOf(piece), mappingAt);
        if (colours) recolour(batch, colours, buffer);
        if (!part.finite) dropped += dropNonFinite(batch);
        if (batch.count > 0) visit(batch);
      });
    }
  } finally {
    colours?.close();
  }
  arena.release(mark);
  return { dropped };
}

/** Gives every triangle of a piece, finite or not. Texture coordinates take 14 MB more of the arena. */
export async function readPiece(
  piece: Piece,
  wanted: { schema: Schema; uvs: boolean },
  arena: Arena,
  visit: (batch: StyledBatch) => void,
): Promise<void> {
  const mark = arena.mark();
  const layout = new RowLayout(wanted.schema);
  const batch: StyledBatch = {
    layout,
    count: 0,
    positions: arena.float64(9 * BATCH_CAPACITY),
    rows: arena.uint32(3 * BATCH_CAPACITY * layout.words),
    uvs: arena.float64(wanted.uvs ? 9 * BATCH_CAPACITY : 0),
    styles: arena.uint32(BATCH_CAPACITY).fill(0),
  };
  const { offset } = piece;
  const finish = (): void => {
    if (offset) translate(batch.positions, 3 * batch.count, offset);
    visit(batch);
  };
  if (isIndexed(piece)) await readIndexed(piece, batch, arena, finish);
  else readDirect(piece, batch, arena, finish);
  arena.release(mark);
}

function readDirect(
  piece: Exclude<Piece, IndexedPiece>,
  batch: StyledBatch,
  arena: Arena,
  visit: (batch: StyledBatch) => void,
): void {
  const { layout, rows } = batch;
  // No format that is read directly has fields, but another input may.
  const hasFields = fieldsOf(layout.schema).length > 0;
  const flush = (): void => {
    // The format wrote one colour per corner. Going backwards spreads them into longer rows in place.
    for (let corner = 3 * batch.count - 1; hasFields && corner >= 0; corner--) {
      rows[corner * layout.words] = rows[corner];
      for (let index = hasColour(layout.schema) ? 1 : 0; index < layout.schema.length; index++)
        layout.write(rows, corner * layout.words, index, NaN);
    }
    if (piece.colouring === 'none') paintNeutral(batch);
    visit(batch);
  };
  const mark = arena.mark();
  for (const block of piece.blocks) {
    formatNamed(piece.format).read?.({ ...block, header: piece.header, name: piece.name }, arena, { batch, flush });
    arena.release(mark);
  }
}

function lookupFor(piece: IndexedPiece, tableName: TableName, arena: Arena, files: OpenFiles): VertexLookup {
  const table = tableOf(piece, tableName);
  const answers = piece.answers?.[tableName];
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
  const uvCorners = { positions: batch.uvs, ...NO_ATTRIBUTES };
  withOpenFiles((files) => {
    const faces = new FaceReader(piece, arena, files);
    const vertices = lookupFor(piece, 'vertices', arena, files);
    const uvs = piece.uvs && batch.uvs.length > 0 ? lookupFor(piece, 'uvs', arena, files) : undefined;
    const finishBatch = (count: number): void => {
      batch.count = count;
      vertices.lookUp(numbers, faces.decodeNumbers('vertices', numbers), batch);
      uvs?.lookUp(numbers, faces.decodeNumbers('uvs', numbers), uvCorners);
      if (!coloured) paintNeutral(batch);
      faces.decodeFields(batch);
      const styles = faces.decodeStyles(batch.styles);
      if (styles & HAS_COLOUR) paintFaces(batch);
      if (styles & CONTINUES_POLYGON && earcut) unfoldFans(batch, earcut);
      visit(batch);
    };
    for (const block of piece.blocks) faces.read(block, finishBatch);
  });
}

function paintNeutral({ count, rows, layout: { schema, words } }: StyledBatch): void {
  if (hasColour(schema)) for (let at = 0; at < 3 * count * words; at += words) rows[at] = NEUTRAL;
}

function paintFaces({ count, styles, rows, layout: { schema, words } }: StyledBatch): void {
  if (!hasColour(schema)) return;
  for (let i = 0, at = 0; i < count; i++, at += 3 * words)
    if (styles[i] & HAS_COLOUR) rows[at] = rows[at + words] = rows[at + 2 * words] = styles[i] & STYLE_VALUE;
}

/** Returns how many triangles it removed. */
function dropNonFinite(batch: StyledBatch): number {
  const size = 3 * batch.layout.words;
  const { positions, rows, count } = batch;
  let kept = 0;
  for (let i = 0; i < count; i++) {
    let zero = 0;
    for (let at = 9 * i; at < 9 * i + 9; at++) zero += 0 * positions[at];
    if (zero !== 0) continue;
    if (kept < i) {
      positions.copyWithin(9 * kept, 9 * i, 9 * i + 9);
      rows.copyWithin(size * kept, size * i, size * (i + 1));
    }
    kept++;
  }
  batch.count = kept;
  return count - kept;
}
