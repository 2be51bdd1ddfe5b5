// The tree of tiles as tileset JSON. A large branch goes in a file of its own, so that neither an export nor a client
// holds the whole tree.
import { join } from 'node:path';
import { writeJsonFile } from '../disk/index.js';
import type { Box } from '../geometry/index.js';
import { unionOf } from '../mesh-io/index.js';
import type { TileResult } from './make-tile.js';

export interface Branch {
  /** The name of a file in the tiles' folder: a GLB, or the tileset that has the rest of the branch. */
  content?: string;
  children: Branch[];
  /** How many tiles are listed here. */
  size: number;
  bounds: Box;
  /** In metres: from the surface at full resolution, and the `geometricError`. */
  distance: number;
  error: number;
}

/** A tile's box holds its children's. A cut that is not whole has about their detail, so their distance adds. */
export function branchOf(name: string, tile: TileResult, children: Branch[]): Branch | undefined {
  const bounds = unionOf([tile.content?.bounds, ...children.map((child) => child.bounds)]);
  if (!bounds) return undefined;
  const distance = tile.deviation + (tile.isFromWhole ? 0 : Math.max(0, ...children.map((child) => child.distance)));
  const error = children.length > 0 ? Math.max(distance, tile.blur, ...children.map((child) => child.error)) : 0;
  const size = children.reduce((sum, child) => sum + child.size, 1);
  return { content: tile.content && `${name}.glb`, children, size, bounds, distance, error };
}

function describe({ content, children, bounds, error }: Branch, prefix: string): object {
  const [x, y, z] = bounds.max.map((high, axis) => (high - bounds.min[axis]) / 2);
  const centre = bounds.max.map((high, axis) => (high + bounds.min[axis]) / 2);
  // A box with no thickness has no orientation, which trips some clients.
  const least = 1e-6 * Math.max(x, y, z);
  return {
    boundingVolume: { box: [...centre, Math.max(x, least), 0, 0, 0, Math.max(y, least), 0, 0, 0, Math.max(z, least)] },
    geometricError: error,
    ...(content && { content: { uri: prefix + content } }),
    ...(children.length > 0 && { children: children.map((child) => describe(child, prefix)) }),
  };
}

export interface TilesetFacts {
  /** Leads from the file to the tiles' folder. */
  prefix: string;
  extras?: object;
  transform?: number[];
}

export function writeTileset(path: string, root: Branch, { prefix, extras, transform }: TilesetFacts): void {
  const { min, max } = root.bounds;
  writeJsonFile(path, {
    asset: { version: '1.1', extras },
    geometricError: Math.max(root.error, Math.hypot(...max.map((high, axis) => high - min[axis]))),
    root: { transform, refine: 'REPLACE', ...describe(root, prefix) },
  });
}

/** Writes a branch as a tileset in the tiles' folder, and returns the one tile that refers to it. */
export function splitOff(name: string, branch: Branch, folder: string): Branch {
  const content = `${name}.json`;
  writeTileset(join(folder, content), branch, { prefix: '' });
  return { ...branch, content, children: [], size: 1 };
}
