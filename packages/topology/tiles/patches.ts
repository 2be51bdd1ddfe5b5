import type { Arena } from '../../disk/index.js';
import { SeamWriter, type TileNodes } from '../sets/join-seams.js';
import { UNKNOWN, type Links } from './links.js';
import { faceOfUse, isShared, nextUse, type LoadedTile } from './loaded-tile.js';

/** The pieces of components that lie in one tile. */
export interface Patches {
  count: number;
  /** Per face, `2 * patch + isTurned`, where a turned face disagrees in direction with the patch's first. */
  sides: Int32Array;
  /** The faces, patch after patch. */
  order: Int32Array;
  /** Per patch, 1 if it cannot be oriented, like a Möbius strip. */
  oneSided: Uint8Array;
}

export interface PatchedTile {
  tile: LoadedTile;
  links: Links;
  patches: Patches;
}

/** Floods across edges. Orientation means nothing across a non-manifold edge, so repair stops at those. */
export function findPatches(
  tile: LoadedTile,
  { siblings }: Links,
  { manifoldOnly }: { manifoldOnly: boolean },
  arena: Arena,
): Patches {
  const { faces } = tile;
  const patches = {
    count: 0,
    sides: arena.int32(faces).fill(-1),
    order: arena.int32(faces),
    oneSided: arena.uint8(faces).fill(0),
  };
  const edges = { corners: tile.corners, siblings, manifoldOnly };
  for (let seed = 0, reached = 0; reached < faces; patches.count++) {
    seed = patches.sides.indexOf(-1, seed);
    patches.sides[seed] = 2 * patches.count;
    patches.order[reached] = seed;
    reached = flood(edges, patches, reached);
  }
  return patches;
}

/** Spreads from `order[start]`, and returns the new length of `order`. */
function flood(
  { corners, siblings, manifoldOnly }: { corners: Int32Array; siblings: Int32Array; manifoldOnly: boolean },
  patches: Patches,
  start: number,
): number {
  const { sides, order, oneSided, count } = patches;
  let reached = start + 1;
  for (let done = start; done < reached; done++) {
    const face = order[done];
    for (let use = 3 * face; use < 3 * face + 3; use++) {
      const sibling = siblings[use];
      if (sibling === UNKNOWN || sibling === use || (manifoldOnly && siblings[sibling] !== use)) continue;
      const neighbour = faceOfUse(sibling);
      const side = sides[face] ^ Number(corners[sibling] === corners[use]);
      if (sides[neighbour] < 0) {
        sides[neighbour] = side;
        order[reached++] = neighbour;
      } else if (sides[neighbour] !== side) {
        oneSided[count] = 1;
      }
    }
  }
  return reached;
}

/** Makes a node of each side of each patch, and joins them to other tiles' through the faces that they share. */
export function writePatchSeams(
  { tile, links, patches }: PatchedTile,
  plan: { prefix: string; idLimit: number },
  arena: Arena,
): TileNodes {
  const mark = arena.mark();
  const seams = new SeamWriter({ prefix: plan.prefix, keyLimit: plan.idLimit, tile: tile.index }, arena);
  addSharedFaces({ tile, links, patches }, seams);
  if (patches.oneSided.includes(1)) joinOwnSides(tile, patches, seams);
  const nodes = seams.finish(2 * patches.count);
  arena.release(mark);
  return nodes;
}

function addSharedFaces({ tile, links, patches: { sides } }: PatchedTile, seams: SeamWriter): void {
  for (let face = 0; face < tile.faces; face++)
    if (isShared(tile, face) && !followsAnother(tile, links, face)) seams.add(tile.ids[face], sides[face]);
}

/**
 * Whether a face on a seam needs no record: exactly two tiles have it, and both see it joined to a face with a lower
 * number, whose record joins the same two patches.
 */
function followsAnother({ corners, owners, ids }: LoadedTile, { siblings }: Links, face: number): boolean {
  let crossings = 0;
  let follows = false;
  for (let use = 3 * face; use < 3 * face + 3; use++) {
    if (owners[corners[use]] === owners[corners[nextUse(use)]]) continue;
    crossings++;
    const sibling = siblings[use];
    if (sibling !== UNKNOWN && siblings[sibling] === use && ids[faceOfUse(sibling)] < ids[face]) follows = true;
  }
  return follows && crossings === 2;
}

function joinOwnSides({ faces, ids }: LoadedTile, { sides, order, oneSided }: Patches, seams: SeamWriter): void {
  for (let next = 0; next < faces; next++) {
    const patch = sides[order[next]] >> 1;
    if (!oneSided[patch] || (next > 0 && sides[order[next - 1]] >> 1 === patch)) continue;
    seams.add(ids[order[next]], 2 * patch);
    seams.add(ids[order[next]], 2 * patch + 1);
  }
}
