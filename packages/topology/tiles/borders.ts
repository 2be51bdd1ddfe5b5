// Border edges that touch form a network. Most networks are one loop, around one hole.
import type { Arena } from '../../disk/index.js';
import { countUp, findRoot, unite } from '../../mesh/index.js';
import { SeamWriter, type NodeSets, type TileNodes } from '../sets/join-seams.js';
import { anyFlag, ON_BORDER, type Links } from './links.js';
import { nextUse, previousUse, useKey, type LoadedTile } from './loaded-tile.js';

export interface TileBorders extends TileNodes {
  /** Of the vertices that the tile owns: how many are on a border, and how many border edges start at them. */
  vertices: number;
  edges: number;
}

/** Makes a node of each piece of a network in the tile. `nodes` is set for each owned vertex on a border. */
export function findBorders(
  tile: LoadedTile,
  links: Links,
  plan: { prefix: string; idLimit: number },
  arena: Arena,
): { borders: TileBorders; nodes: Int32Array } {
  const { vertices, corners, owners, index } = tile;
  const { starts, uses, siblings, flags } = links;
  const nodes = arena.int32(vertices);
  if (!anyFlag(links, ON_BORDER))
    return { borders: { nodes: 0, seams: { runs: [], count: 0 }, vertices: 0, edges: 0 }, nodes };
  const mark = arena.mark();
  const parents = countUp(vertices, arena);
  const seams = new SeamWriter({ prefix: plan.prefix, keyLimit: 3 * plan.idLimit, tile: index }, arena);
  let [count, borderVertices, edges] = [0, 0, 0];
  for (let vertex = 0; vertex < vertices; vertex++) {
    if (!(flags[vertex] & ON_BORDER)) continue;
    borderVertices++;
    for (let at = starts[vertex]; at < starts[vertex + 1]; at++) {
      if (siblings[uses[at]] !== uses[at]) continue;
      edges++;
      const ahead = corners[nextUse(uses[at])];
      if (owners[ahead] === index) unite(parents, vertex, ahead);
    }
  }
  for (let vertex = 0; vertex < vertices; vertex++) {
    if (!(flags[vertex] & ON_BORDER)) continue;
    const root = findRoot(parents, vertex);
    nodes[vertex] = root === vertex ? count++ : nodes[root];
    for (let at = starts[vertex]; at < starts[vertex + 1]; at++) {
      const outward = uses[at],
        inward = previousUse(outward);
      if (siblings[outward] === outward && owners[corners[nextUse(outward)]] !== index)
        seams.add(useKey(tile, outward), nodes[vertex]);
      if (siblings[inward] === inward && owners[corners[inward]] !== index)
        seams.add(useKey(tile, inward), nodes[vertex]);
    }
  }
  const borders = { ...seams.finish(count), vertices: borderVertices, edges };
  arena.release(mark);
  return { borders, nodes };
}

/** Independent loops of border edges: edges − vertices + networks. Two holes that touch at a vertex count as two. */
export function countHoles(tiles: TileBorders[], networks: NodeSets): number {
  return tiles.reduce((sum, { edges, vertices }) => sum + edges - vertices, networks.evenRoots + networks.oddRoots);
}
