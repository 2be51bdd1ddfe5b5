// Chooses the level of the sheets for a tile, and bakes its atlas.
import { MEGABYTE, type Arena } from '../disk/index.js';
import type { Header } from '../format/index.js';
import type { Box, Vector } from '../geometry/index.js';
import type { Model } from '../refine/index.js';
import { texelSize, type PictureSize, type SheetIndex, type TextureInfo } from '../sheets/index.js';
import { ProjectedPicture, textureOf, TextureSampler, type ProjectedMesh } from '../texture/index.js';
import { rimOf, unwrap, type Unwrapping } from './charts.js';
import { areaOf, boundsOf, COLOUR_AT, facetsOf, VERTEX_SIZE, type TileMesh } from './tile-mesh.js';

const SHEET_CACHE_BYTES = 12 * MEGABYTE;
const FULL_SHORT = 65535;
/**
 * Finer texels count if they fill this many bricks, or the second number where they lie together. Others are the
 * distorted corners of the source's atlas.
 */
const NOTABLE_BRICKS = 512;
const NOTABLE_CLUSTER = 48;
const BRICK_TEXELS = 28 ** 2;

/** Twice the side of a square of a tile's texels, in whole blocks of a JPEG. */
const longestSide = (texels: number): number => 8 * Math.floor(Math.sqrt(texels) / 4);

export interface TileTexture {
  jpeg: Uint8Array;
  /** For each vertex of the unwrapped mesh: which of the tile's it is, and its u and v from 0 to 65,535. */
  sources: Uint32Array;
  uvs: Uint16Array;
  corners: Uint32Array;
  /** In lattice units. */
  texelSize: number;
  /** Whether the model has finer texels here. */
  hasFiner: boolean;
}

let lastIndex: { buildId: Header['buildId']; index: SheetIndex } | undefined;

/** Returns nothing for a model with no texture. The arena must be empty. */
export function samplerFor(model: Model, arena: Arena): TextureSampler | undefined {
  const { buildId } = model.header;
  const texture = textureOf(model.header);
  if (!texture) return undefined;
  // A thread's tiles come in Morton order, so the next one needs much the same part of the index.
  const index = lastIndex?.buildId === buildId ? lastIndex.index : undefined;
  const sampler = new TextureSampler(model, texture, { arena, cacheBytes: SHEET_CACHE_BYTES, index });
  lastIndex = { buildId, index: sampler.index };
  return sampler;
}

/** The finest level that has notable detail in a box, or one that is too fine for `texels` anyway. */
async function wantedLevel(sampler: TextureSampler, box: Box, texels: number): Promise<number> {
  const counts = await sampler.countBricks(box, (4 * texels) / BRICK_TEXELS);
  const fullest = Math.max(...counts);
  return counts.findLastIndex(
    (count, level) =>
      count >= Math.min(NOTABLE_BRICKS, fullest) || (count >= NOTABLE_CLUSTER && count >= 2 * counts[level - 1]),
  );
}

function splitAtSeams(
  { corners, points }: ProjectedMesh,
  { charts, triangles, width, height }: Pick<Unwrapping, 'charts' | 'triangles'> & PictureSize,
  arena: Arena,
): Pick<TileTexture, 'sources' | 'uvs' | 'corners'> {
  const [sources, split] = [arena.uint32(corners.length), arena.uint32(corners.length)];
  const uvs = arena.uint16(2 * corners.length);
  const numbers = arena.int32(points.length / 3).fill(-1);
  let count = 0;
  for (const { axis, first, end, u, v, left, top } of charts) {
    const firstVertex = count;
    for (let at = 3 * first; at < 3 * end; at++) {
      const corner = 3 * triangles[Math.floor(at / 3)] + (at % 3);
      const vertex = corners[corner];
      if (numbers[vertex] < firstVertex) {
        uvs[2 * count] = Math.round((FULL_SHORT * (points[3 * vertex + ((axis + 1) % 3)] - u + left + 0.5)) / width);
        uvs[2 * count + 1] = Math.round(
          (FULL_SHORT * (points[3 * vertex + ((axis + 2) % 3)] - v + top + 0.5)) / height,
        );
        sources[count] = vertex;
        numbers[vertex] = count++;
      }
      split[corner] = numbers[vertex];
    }
  }
  return { sources: sources.subarray(0, count), uvs: uvs.subarray(0, 2 * count), corners: split };
}

function inTexels(
  { vertices }: TileMesh,
  { header: { origin, step }, texture, level }: { header: Header; texture: TextureInfo; level: number },
  arena: Arena,
): Float64Array {
  const texel = texelSize(texture, level);
  const points = arena.float64((3 * vertices.length) / VERTEX_SIZE);
  for (let from = 0, to = 0; to < points.length; from += VERTEX_SIZE, to += 3)
    for (let axis = 0; axis < 3; axis++)
      points[to + axis] = (origin[axis] - texture.origin[axis] + step * vertices[from + axis]) / texel;
  return points;
}

function coloursOf({ vertices }: TileMesh, arena: Arena): Uint32Array {
  const colours = arena.uint32(vertices.length / VERTEX_SIZE);
  for (let vertex = 0, at = COLOUR_AT; vertex < colours.length; vertex++, at += VERTEX_SIZE)
    colours[vertex] =
      Math.round(vertices[at]) | (Math.round(vertices[at + 1]) << 8) | (Math.round(vertices[at + 2]) << 16);
  return colours;
}

async function paintAtlas(
  sampler: TextureSampler,
  { surface, unwrapping }: { surface: ProjectedMesh; unwrapping: Unwrapping },
  arena: Arena,
): Promise<Omit<TileTexture, 'texelSize' | 'hasFiner'>> {
  const { charts, triangles, width, height } = unwrapping;
  const picture = new ProjectedPicture(sampler, { ...surface, width, height }, arena);
  const split = splitAtSeams(surface, { charts, triangles, ...picture.size }, arena);
  const rims = arena.uint32(triangles.length);
  for (const chart of charts)
    await picture.paint(chart, {
      triangles: triangles.subarray(chart.first, chart.end),
      rim: rimOf(chart, unwrapping, rims),
    });
  return { jpeg: picture.toJpeg(), ...split };
}

/** The surface gets at most about `texels`. The mesh must lie in the sampler's arena. */
export async function bakeTileTexture(
  mesh: TileMesh,
  { header, sampler, texels }: { header: Header; sampler: TextureSampler; texels: number },
  arena: Arena,
): Promise<TileTexture> {
  const { texture } = sampler;
  const inModel = (point: Vector): Vector =>
    point.map((value, axis) => header.origin[axis] + header.step * value) as Vector;
  const { min, max } = boundsOf(mesh.vertices, VERTEX_SIZE);
  const wanted = await wantedLevel(sampler, { min: inModel(min), max: inModel(max) }, texels);
  const [facets, colours] = [facetsOf(mesh, arena), coloursOf(mesh, arena)];
  const leastTexel = header.step * Math.sqrt(areaOf(facets) / texels);
  const fitting = Math.floor(Math.log2(texelSize(texture, 0) / leastTexel));
  const mark = arena.mark();
  for (let level = Math.max(0, Math.min(wanted, fitting)); ; level--, arena.release(mark)) {
    const points = inTexels(mesh, { header, texture, level }, arena);
    const surface = { level, points, colours, corners: mesh.corners, facets };
    const unwrapping = unwrap(surface, arena);
    if (Math.max(unwrapping.width, unwrapping.height) > longestSide(texels) && level > 0) continue;
    const atlas = await paintAtlas(sampler, { surface, unwrapping }, arena);
    return { ...atlas, texelSize: texelSize(texture, level) / header.step, hasFiner: level < wanted };
  }
}
