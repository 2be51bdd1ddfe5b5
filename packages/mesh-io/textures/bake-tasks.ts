import { colourSchema, fieldsOf } from '../../attributes/index.js';
import type { Arena, TaskKind } from '../../disk/index.js';
import { triangleArea } from '../../geometry/index.js';
import type { MeshPart } from '../mesh.js';
import { readPiece } from '../read-part.js';
import { texturesOf } from '../source.js';
import { HAS_TEXTURE, STYLE_VALUE } from '../tables/layout.js';
import { OpenFiles } from '../tables/open-files.js';
import type { StyledBatch } from '../tables/polygons.js';
import { SoupWriter } from '../tables/soup-writer.js';
import { TableWriter, type WrittenTables } from '../tables/table-writer.js';
import { FieldPainter } from './field-painter.js';
import { Painter, type DecodedTexture } from './painter.js';
import { Subdivider } from './subdivider.js';
import { TexelCache } from './texel-cache.js';
import type { TiledImage } from './tiled-image.js';

/** Sums over the faces that have one texture. */
export interface Coverage {
  triangles: number;
  area: number;
  uvArea: number;
  /** Of `uvArea * log(area / uvArea)`. */
  logStretch: number;
}

const WITH_UVS = { schema: colourSchema(true), uvs: true };

function addCoverage({ count, styles, positions: p, uvs }: StyledBatch, coverages: Coverage[]): void {
  for (let i = 0, at = 0; i < count; i++, at += 9) {
    if (!(styles[i] & HAS_TEXTURE)) continue;
    const coverage = coverages[styles[i] & STYLE_VALUE];
    const area = triangleArea(p, at, at + 3, at + 6),
      uvArea = triangleArea(uvs, at, at + 3, at + 6);
    if (!(area > 0 && uvArea > 0 && area + uvArea < Infinity)) continue;
    coverage.triangles++;
    coverage.area += area;
    coverage.uvArea += uvArea;
    coverage.logStretch += uvArea * Math.log(area / uvArea);
  }
}

/** Gives the coverage of each texture of each piece. */
export const coverageTask: TaskKind<{ part: MeshPart }, Coverage[][]> = {
  name: 'mesh.coverage',
  module: import.meta.url,
  async run({ part }, { arena }) {
    const all = part.pieces.map((piece) =>
      texturesOf(piece).map(() => ({ triangles: 0, area: 0, uvArea: 0, logStretch: 0 })),
    );
    for (const [index, piece] of part.pieces.entries()) {
      if (all[index].length > 0) await readPiece(piece, WITH_UVS, arena, (batch) => addCoverage(batch, all[index]));
    }
    return all;
  },
};

/** Counts the triangles that baking would give, up to one more than `limit`. */
export const countBakedTask: TaskKind<{ part: MeshPart; longest: number; limit: number }, number> = {
  name: 'mesh.count-baked',
  module: import.meta.url,
  async run({ part, longest, limit }, { arena }) {
    const subdivider = new Subdivider(longest, limit);
    for (const piece of part.pieces) {
      await readPiece(piece, WITH_UVS, arena, (batch) => {
        for (let i = 0; i < batch.count; i++) {
          subdivider.load(batch, i);
          subdivider.subdivide((batch.styles[i] & HAS_TEXTURE) !== 0);
        }
      });
    }
    return subdivider.triangles;
  },
};

interface BakeInput {
  part: MeshPart;
  longest?: number;
  /** For each piece. */
  textures: DecodedTexture[][];
  images: TiledImage[];
  prefix: string;
}

async function bakePiece(
  { part, longest, textures, prefix }: BakeInput,
  index: number,
  texels: TexelCache,
  arena: Arena,
): Promise<WrittenTables> {
  const mark = arena.mark();
  const tables = new TableWriter(`${prefix}.${index}`, arena);
  const schema = [...WITH_UVS.schema, ...fieldsOf(part.schema)];
  const fields = schema.length > 1 ? new FieldPainter(schema, tables) : undefined;
  const painter = new Painter(longest, texels, new SoupWriter(tables, arena), fields);
  await readPiece(part.pieces[index], { schema, uvs: true }, arena, (batch) => {
    for (let i = 0; i < batch.count; i++) {
      painter.subdivider.load(batch, i);
      fields?.load(batch.rows, i);
      painter.paint(batch.styles[i] & HAS_TEXTURE ? textures[index][batch.styles[i] & STYLE_VALUE] : undefined);
    }
  });
  const written = tables.finish();
  arena.release(mark);
  return written;
}

/** Writes each piece again, subdivided and with a colour on every vertex. */
export const bakeTask: TaskKind<BakeInput, WrittenTables[]> = {
  name: 'mesh.bake',
  module: import.meta.url,
  async run(input, { arena }) {
    const files = new OpenFiles();
    try {
      const texels = new TexelCache(input.images, arena, files);
      const written: WrittenTables[] = [];
      for (const index of input.part.pieces.keys()) written.push(await bakePiece(input, index, texels, arena));
      return written;
    } finally {
      files.close();
    }
  },
};
