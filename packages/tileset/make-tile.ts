// Makes one tile. It needs nothing of its neighbours.
import { writeWholeFile, type Arena } from '../disk/index.js';
import type { Box } from '../geometry/index.js';
import type { Model } from '../refine/index.js';
import { clipToRegion } from './clip.js';
import { deviationOf } from './deviation.js';
import { lighten } from './lighten.js';
import { placementOf } from './placement.js';
import { cutRegion, type RegionCut } from './region-cut.js';
import { boxOf, middleOf, type Region } from './region.js';
import { contentOf, metresPerStep } from './tile-content.js';
import { encodeTile } from './tile-glb.js';
import { areaOf, facetsOf, loadMesh, saveMesh } from './tile-mesh.js';
import type { SavedMesh } from './tile-mesh.js';
import { bakeTileTexture, samplerFor } from './tile-texture.js';

/** A coarse tile is simplified from a cut with about this many times its triangles. */
const CUT_RATIO = 2;
/** Along its sides, the cut goes this many levels deeper. That is full resolution for all but the top tiles. */
const SIDE_LEVELS = 4;
/** For each triangle that a tile may have: the most vertices of a cut, and of a region that is read whole. */
const CUT_VERTICES = 8;
const WHOLE_VERTICES = 5;
/** Clients refine a tile whose error is over 16 pixels, which should happen when a texel is over 2. */
const ERROR_PER_TEXEL = 8;

/** What a tile holds at most. */
export interface TileSizes {
  triangles: number;
  texels: number;
  /** A branch of more tiles than this gets a tileset file of its own. */
  listed: number;
}

/** What a tile takes from its parent's result. */
export interface Inheritance extends Pick<TileResult, 'wholeMesh'> {
  leaves: number;
}

export interface TileInput {
  path: string;
  region: Region;
  sizes: TileSizes;
  inherited: Inheritance;
  /** Where to keep a mesh for its children. */
  scratch: string;
  crs?: string;
  output: string;
}

export interface TileResult extends Pick<RegionCut, 'octantLeaves'> {
  /** Absent if nothing of the region shows at this detail. */
  content?: { bounds: Box; triangles: number; vertices: number; bytes: number };
  /** In metres: the greatest distance from the cut that it was made from, and the error of its colours. */
  deviation: number;
  blur: number;
  /** Whether that cut was at full resolution. */
  isFromWhole: boolean;
  needsChildren: boolean;
  /** The region's surface at full resolution, if that was read. Its children cut theirs from it. */
  wholeMesh?: SavedMesh;
}

/** The surface from which a tile is made. */
async function cutOf(model: Model, { region, sizes, inherited }: TileInput, arena: Arena): Promise<RegionCut> {
  const box = boxOf(region, model.header);
  const mark = arena.mark();
  if (inherited.wholeMesh)
    return { mesh: clipToRegion(loadMesh(inherited.wholeMesh, arena), box, arena, mark), isWhole: true };
  const detail = { box, middle: middleOf(region, model.header), mostVertices: CUT_VERTICES * sizes.triangles };
  const cutAt = (inside: number): Promise<RegionCut | undefined> => {
    arena.release(mark);
    return cutRegion(model, { ...detail, inside, sides: inside + SIDE_LEVELS }, arena);
  };
  // A flat square of 2^k cells a side has 2 × 4^k triangles.
  let inside = region.level + Math.floor(Math.log2((CUT_RATIO * sizes.triangles) / 2) / 2);
  let cut = inherited.leaves <= WHOLE_VERTICES * sizes.triangles ? await cutAt(Infinity) : undefined;
  // A small surface in a large region goes deeper.
  while (!cut?.isWhole && (cut?.mesh.corners.length ?? 0) / 3 < (CUT_RATIO * sizes.triangles) / 2) {
    if (!(cut = await cutAt(inside))) break;
    inside++;
  }
  while (!cut) cut = await cutAt(--inside);
  return cut;
}

export async function makeTile(model: Model, input: TileInput, arena: Arena): Promise<TileResult> {
  const { header } = model;
  const { region, sizes } = input;
  const placement = placementOf(header, input.crs);
  const sampler = samplerFor(model, arena);
  const cut = await cutOf(model, input, arena);
  const keepsColours = header.colouring !== 'none' && !sampler;
  const isSmall = cut.isWhole && cut.mesh.corners.length / 3 <= 2 * sizes.triangles;
  const lightening = { triangles: sizes.triangles, box: boxOf(region, header), keepsColours };
  const mesh = isSmall ? cut.mesh : await lighten(cut.mesh, lightening, arena);
  const triangles = mesh.corners.length / 3;
  const isWhole = cut.isWhole && mesh === cut.mesh;
  const source = { isFromWhole: cut.isWhole, octantLeaves: cut.octantLeaves };
  if (triangles === 0) {
    const side = 2 ** (header.latticeDepth - input.region.level);
    return { ...source, deviation: side * metresPerStep(placement), blur: 0, needsChildren: !isWhole };
  }
  const deviation = mesh === cut.mesh ? 0 : deviationOf(mesh, cut.mesh, arena);
  const texture = sampler && (await bakeTileTexture(mesh, { header, sampler, texels: sizes.texels }, arena));
  const { content, bounds } = contentOf(mesh, { header, placement, texture }, arena);
  const pieces = await encodeTile(content, arena);
  writeWholeFile(input.output, ...pieces);

  const blurs = [texture?.hasFiner ? ERROR_PER_TEXEL * texture.texelSize : 0];
  // Colours at vertices are as coarse as the triangles.
  if (!isWhole && !sampler && header.colouring !== 'none')
    blurs.push(Math.sqrt((2 * areaOf(facetsOf(mesh, arena))) / triangles));
  const needsChildren = !isWhole || (texture?.hasFiner ?? false);
  const bytes = pieces.reduce((sum, piece) => sum + piece.length, 0);
  return {
    content: { bounds, triangles, vertices: content.positions.length / 3, bytes },
    deviation: deviation * metresPerStep(placement),
    blur: Math.max(...blurs) * metresPerStep(placement),
    ...source,
    needsChildren,
    wholeMesh: cut.isWhole && needsChildren ? saveMesh(cut.mesh, input.scratch) : undefined,
  };
}
