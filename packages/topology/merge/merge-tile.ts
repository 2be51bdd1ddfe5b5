// The three passes over a tile that merge near vertices. A vertex's key is that of an edge-use rooted at it.
import {
  MEGABYTE,
  readBins,
  RecordWriter,
  RunWriter,
  withFileReader,
  writeWholeFile,
  type Arena,
  type BinRange,
  type Run,
  type TaskKind,
} from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import { comparePoints, copyPoint, doublesOf, findRoot, loadKdTiling } from '../../mesh/index.js';
import { readRows, type SetTable } from '../sets/gather.js';
import { readLabels, SeamWriter, type TileLabels, type TileNodes } from '../sets/join-seams.js';
import type { TileSource } from '../tiles/face-records.js';
import { copyFace, faceOwner, isShared, loadTile, useKey, type LoadedTile } from '../tiles/loaded-tile.js';
import { SoupWriter, type AddedFaces, type SoupTarget } from '../tiles/soup-writer.js';
import { NearPoints } from './near-points.js';

/** A key or a node, a spare word, and three doubles. */
export const POINT_WORDS = 8;
const HALO_BUFFER_BYTES = 4 * MEGABYTE;
const BATCH_POINTS = 2 ** 12;
/** Covers the rounding of a distance. */
const REACH_MARGIN = 1 + 1e-9;
/** If a tile's vertices are each near more tiles than this, the work would be quadratic. A few of them may be. */
const MOST_TILES_REACHED = 12;
const SPARE_POINTS = 2 ** 13;

interface MergeInput {
  source: TileSource;
  tolerance: number;
  /** The tile's files start with `${prefix}.`. */
  prefix: string;
}

/** Sends each vertex to the later tiles that it is near. */
export const SEND_HALO: TaskKind<MergeInput, Run[]> = {
  name: 'topology.send-halo',
  module: import.meta.url,
  run({ source, tolerance, prefix }, { arena }) {
    const tile = loadTile(source, arena);
    const { faces, vertices, corners, positions, owners, index } = tile;
    const tiling = loadKdTiling(source.tiling);
    const capacity = Math.floor(HALO_BUFFER_BYTES / (4 * POINT_WORDS + 6));
    const halo = new RunWriter(`${prefix}.halo`, { words: POINT_WORDS, bins: tiling.tiles, capacity }, arena);
    const doubles = doublesOf(halo.records);
    const seen = arena.uint8(vertices).fill(0);
    const sentUses = arena.int32(vertices);
    const upperSides = tiling.bounds.subarray(6 * index + 3);
    const reach = REACH_MARGIN * tolerance;
    const box = new Float64Array(6);
    let [use, sent, sentVertices] = [0, 0, 0];
    const send = (other: number): void => {
      if (other <= index) return;
      if (++sent > MOST_TILES_REACHED * vertices + SPARE_POINTS) {
        throw new OctolodError(
          'limit',
          `a tolerance of ${tolerance} reaches across hundreds of thousands of triangles: give one well below the length of an edge`,
        );
      }
      const at = halo.reserve(other);
      halo.records[at] = useKey(tile, use);
      copyPoint(positions, 3 * corners[use], doubles, at / 2 + 1);
    };
    for (; use < 3 * faces; use++) {
      const vertex = corners[use];
      if (seen[vertex] || owners[vertex] !== index) continue;
      seen[vertex] = 1;
      // A later tile lies beyond an upper side of this one.
      if (
        positions[3 * vertex] + reach < upperSides[0] &&
        positions[3 * vertex + 1] + reach < upperSides[1] &&
        positions[3 * vertex + 2] + reach < upperSides[2]
      )
        continue;
      for (let axis = 0; axis < 3; axis++) {
        box[axis] = positions[3 * vertex + axis] - reach;
        box[3 + axis] = positions[3 * vertex + axis] + reach;
      }
      tiling.visitTiles(box, send);
      sentUses[sentVertices++] = use;
    }
    writeWholeFile(`${prefix}.sent`, Int32Array.of(sentVertices), sentUses.subarray(0, sentVertices));
    return halo.finish();
  },
};

/**
 * Groups the tile's vertices. A group that may go on in another tile becomes a node, with a record of
 * its least point at `records`. Saves for each vertex the least one of its group, or the complement of its node.
 */
export const GROUP_VERTICES: TaskKind<MergeInput & { halo: BinRange; idLimit: number; records: string }, TileNodes> = {
  name: 'topology.group-vertices',
  module: import.meta.url,
  run({ source, tolerance, prefix, halo, idLimit, records }, { arena }) {
    const tile = loadTile(source, arena);
    const { faces, vertices, corners, positions } = tile;
    const targets = arena.int32(vertices);
    const near = new NearPoints(positions, tolerance, arena);
    const batch = arena.uint32(POINT_WORDS * BATCH_POINTS);
    const doubles = doublesOf(batch);
    const visitHalo = (visit: (key: number, member: number) => void): void =>
      readBins(halo, batch, (count) => {
        for (let at = 0; at < count * POINT_WORDS; at += POINT_WORDS)
          visit(batch[at], near.gather(doubles, at / 2 + 1));
      });
    // A point of another tile can bridge two groups, so they are final only after a first pass.
    visitHalo(() => undefined);
    findLeastVertices(near, targets, arena);

    const nodes = arena.int32(vertices).fill(-1);
    const points = new RecordWriter(records, POINT_WORDS, arena);
    const seams = new SeamWriter({ prefix: `${prefix}.seams`, keyLimit: 3 * idLimit, tile: tile.index }, arena);
    const expose = (key: number, vertex: number): void => {
      const least = targets[vertex];
      if (nodes[least] < 0) {
        nodes[least] = points.count;
        const at = points.reserve();
        points.records[at] = nodes[least];
        copyPoint(positions, 3 * least, points.doubles, at / 2 + 1);
      }
      seams.add(key, nodes[least]);
    };
    visitHalo((key, member) => member >= 0 && expose(key, near.tree.set.numbers[member]));
    for (const use of readSentUses(prefix, arena)) expose(useKey(tile, use), corners[use]);
    for (let face = 0; face < faces; face++) {
      if (isShared(tile, face))
        for (let use = 3 * face; use < 3 * face + 3; use++) expose(useKey(tile, use), corners[use]);
    }
    for (let vertex = 0; vertex < vertices; vertex++)
      if (nodes[targets[vertex]] >= 0) targets[vertex] = ~nodes[targets[vertex]];
    writeWholeFile(`${prefix}.targets`, targets);
    points.finish();
    return seams.finish(points.count);
  },
};

function readSentUses(prefix: string, arena: Arena): Int32Array {
  return withFileReader(`${prefix}.sent`, (reader) => reader.read(arena.int32(reader.read(new Int32Array(1))[0])));
}

function findLeastVertices(
  {
    tree: {
      set: { points, numbers },
      count,
    },
    parents,
  }: NearPoints,
  targets: Int32Array,
  arena: Arena,
): void {
  const mark = arena.mark();
  const least = arena.int32(count);
  for (let member = 0; member < count; member++) {
    const root = findRoot(parents, member);
    if (root === member || comparePoints(points, 3 * member, points, 3 * least[root]) < 0) least[root] = member;
  }
  for (let member = 0; member < count; member++) targets[numbers[member]] = numbers[least[findRoot(parents, member)]];
  arena.release(mark);
}

interface MoveInput {
  source: TileSource;
  prefix: string;
  labels: TileLabels;
  /** Each set's least point. */
  table: SetTable;
  target: SoupTarget;
}

/** Moves every vertex to the least point of its group, and writes the tile's own faces to a new soup. */
export const MOVE_VERTICES: TaskKind<MoveInput, AddedFaces & { moved: number }> = {
  name: 'topology.move-vertices',
  module: import.meta.url,
  run(input, { arena }) {
    const { source, prefix, target } = input;
    const tile = loadTile(source, arena);
    const moved = moveVertices(tile, input, arena);
    const writer = new SoupWriter(`${prefix}.moved`, target, arena);
    for (let number = 0; number < tile.faces; number++) {
      if (faceOwner(tile, number) !== tile.index) continue;
      copyFace(tile, number, writer.face);
      writer.add();
    }
    return { ...writer.finish(), moved };
  },
};

function moveVertices(
  { vertices, positions, owners, index }: LoadedTile,
  { prefix, labels, table }: MoveInput,
  arena: Arena,
): number {
  const mark = arena.mark();
  const targets = withFileReader(`${prefix}.targets`, (reader) => reader.read(arena.int32(vertices)));
  const nodePoints = doublesOf(readRows(table, readLabels(labels, arena), arena));
  let moved = 0;
  for (let vertex = 0; vertex < vertices; vertex++) {
    const points = targets[vertex] < 0 ? nodePoints : positions;
    const at = 3 * (targets[vertex] < 0 ? ~targets[vertex] : targets[vertex]);
    if (owners[vertex] === index && comparePoints(points, at, positions, 3 * vertex) !== 0) moved++;
    copyPoint(points, at, positions, 3 * vertex);
  }
  arena.release(mark);
  return moved;
}
