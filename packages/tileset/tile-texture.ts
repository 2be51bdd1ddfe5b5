// Chooses the level of the sheets for a tile, and bakes its atlas.
import sharp from 'sharp';
import type { Arena } from '../disk/index.js';
import type { Header } from '../format/index.js';
import type { Box, Vector } from '../geometry/index.js';
import type { Model } from '../refine/index.js';
import { texelSize, type TextureInfo } from '../sheets/index.js';
import { TextureSampler } from '../texture/index.js';
import { paintAtlas } from './atlas.js';
import { unwrap, type Unwrapping } from './charts.js';
import { areaOf, boundsOf, facetsOf, VERTEX_SIZE, type TileMesh } from './tile-mesh.js';

// No image is used twice.
sharp.cache(false);

const SHEET_CACHE_BYTES = 40 * 2 ** 20;
const JPEG_QUALITY = 85;
/** An atlas is at most this many times the side of a square of the tile's texels. */
const LONGEST_SIDE = 2;
/**
 * Finer texels count if they fill this many bricks, or the second number where they lie together. Others are the
 * distorted corners of the source's atlas.
 */
const NOTABLE_BRICKS = 512;
const NOTABLE_CLUSTER = 48;
const BRICK_TEXELS = 28 ** 2;

export interface TileTexture {
  jpeg: Uint8Array;
  /** For each vertex of the unwrapped mesh: which of the tile's it is, and its u and v as shares of the atlas. */
  sources: Uint32Array;
  uvs: Float32Array;
  corners: Uint32Array;
  /** In lattice units. */
  texelSize: number;
  /** Whether the model has finer texels here. */
  hasFiner: boolean;
}

let lastSampler: TextureSampler | undefined;

/** A thread's tiles come in Morton order, so the next one needs many of the last one's sheets. */
function samplerFor(model: Model, texture: TextureInfo): TextureSampler {
  if (lastSampler?.model.header.buildId !== model.header.buildId)
    lastSampler = new TextureSampler(model, texture, SHEET_CACHE_BYTES);
  lastSampler.model = model;
  return lastSampler;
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
  { corners }: TileMesh,
  points: Float64Array,
  unwrapping: Unwrapping,
): Pick<TileTexture, 'sources' | 'uvs' | 'corners'> {
  const [sources, uvs]: number[][] = [[], []];
  const split = new Uint32Array(corners.length);
  const numbers = new Int32Array(points.length / 3).fill(-1);
  for (const { axis, triangles, u, v, left, top } of unwrapping.charts) {
    const first = sources.length;
    for (const triangle of triangles) {
      for (let corner = 3 * triangle; corner < 3 * triangle + 3; corner++) {
        const vertex = corners[corner];
        if (numbers[vertex] < first) {
          numbers[vertex] = sources.push(vertex) - 1;
          uvs.push((points[3 * vertex + ((axis + 1) % 3)] - u + left + 0.5) / unwrapping.width);
          uvs.push((points[3 * vertex + ((axis + 2) % 3)] - v + top + 0.5) / unwrapping.height);
        }
        split[corner] = numbers[vertex];
      }
    }
  }
  return { sources: Uint32Array.from(sources), uvs: Float32Array.from(uvs), corners: split };
}

function inTexels({ vertices }: TileMesh, { origin, step }: Header, texture: TextureInfo, level: number): Float64Array {
  const texel = texelSize(texture, level);
  const points = new Float64Array((3 * vertices.length) / VERTEX_SIZE);
  for (let from = 0, to = 0; to < points.length; from += VERTEX_SIZE, to += 3)
    for (let axis = 0; axis < 3; axis++)
      points[to + axis] = (origin[axis] - texture.origin[axis] + step * vertices[from + axis]) / texel;
  return points;
}

/** The surface gets at most about `texels`. */
export async function bakeTileTexture(
  mesh: TileMesh,
  { model, texture, texels }: { model: Model; texture: TextureInfo; texels: number },
  arena: Arena,
): Promise<TileTexture> {
  const { header } = model;
  const sampler = samplerFor(model, texture);
  const inModel = (point: Vector): Vector =>
    point.map((value, axis) => header.origin[axis] + header.step * value) as Vector;
  const { min, max } = boundsOf(mesh.vertices, VERTEX_SIZE);
  const wanted = await wantedLevel(sampler, { min: inModel(min), max: inModel(max) }, texels);
  const facets = facetsOf(mesh, arena);
  const leastTexel = header.step * Math.sqrt(areaOf(facets) / texels);
  const fitting = Math.floor(Math.log2(texelSize(texture, 0) / leastTexel));
  for (let level = Math.max(0, Math.min(wanted, fitting)); ; level--) {
    const points = inTexels(mesh, header, texture, level);
    const unwrapping = unwrap(mesh, points, facets);
    const { width, height } = unwrapping;
    if (Math.max(width, height) > LONGEST_SIDE * Math.sqrt(texels) && level > 0) continue;
    const rgb = await paintAtlas({ mesh, points, facets, sampler, level }, unwrapping, arena);
    const jpeg = await sharp(rgb, { raw: { width, height, channels: 3 } })
      .jpeg({ quality: JPEG_QUALITY, chromaSubsampling: '4:4:4' })
      .toBuffer();
    const size = texelSize(texture, level) / header.step;
    return { jpeg, ...splitAtSeams(mesh, points, unwrapping), texelSize: size, hasFiner: level < wanted };
  }
}
