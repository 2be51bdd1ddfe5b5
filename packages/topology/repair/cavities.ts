// A closed component is inside another if a ray up from each of its six probes crosses the other an odd
// number of times. Solids that only overlap fail that. One that is inside an odd number of others is a cavity.
import { orient2d, orient3d } from 'robust-predicates';
import { readBins, RecordWriter, type Arena, type RunShape, type TaskKind } from '../../disk/index.js';
import { boxHolds, copyPoint, doublesOf, emptyBox, growBox, loadKdTiling, PointTree } from '../../mesh/index.js';
import { readRows, type SetTable } from '../sets/gather.js';
import { readLabels, type TileLabels } from '../sets/join-seams.js';
import { KeyedWriter, readShare, type KeyedRuns, type Share } from '../sets/keyed-runs.js';
import type { TileSource } from '../tiles/face-records.js';
import { faceOwner, type LoadedTile } from '../tiles/loaded-tile.js';
import { findPatches } from '../tiles/patches.js';
import { PROBE_WORDS, PROBES } from './components.js';
import { CLOSED, COMPONENT_WORDS, componentsOf, isOneSided, loadDistinctFaces } from './repair-tile.js';

/** The probe's component, the crossed one, and the probe's number. */
export const CROSSING_WORDS = 3;
export const CAVITY_WORDS = 2;
const READ_PROBES = 2 ** 12;
const HELD_PROBES = 2 ** 16;

interface CrossingInput {
  source: TileSource;
  labels: TileLabels;
  components: SetTable;
  probes: RunShape & { paths: string[] };
  keyLimit: number;
  prefix: string;
}

/** Finds the rays that cross the tile's own faces. */
export const CROSS_RAYS: TaskKind<CrossingInput, KeyedRuns> = {
  name: 'topology.cross-rays',
  module: import.meta.url,
  run(input, { arena }) {
    const walls = new Walls(input, arena);
    const crossings = new KeyedWriter(input.prefix, { words: CROSSING_WORDS, keyLimit: input.keyLimit }, arena);
    const held = { points: arena.float64(3 * HELD_PROBES), numbers: arena.int32(HELD_PROBES) };
    const names = arena.uint32(2 * HELD_PROBES);
    let count = 0;
    const cross = (): void => {
      const mark = arena.mark();
      if (count > 0) walls.cross(new PointTree(held, count, arena), names, crossings);
      arena.release(mark);
      count = 0;
    };
    const reach = walls.reach();
    const batch = arena.uint32(PROBE_WORDS * READ_PROBES);
    const points = doublesOf(batch);
    loadKdTiling(input.source.tiling).visitTiles(reach, (cell) =>
      readBins({ ...input.probes, from: cell, to: cell + 1 }, batch, (read) => {
        for (let at = 0; at < read * PROBE_WORDS; at += PROBE_WORDS) {
          if (!boxHolds(reach, points, at / 2 + 1)) continue;
          copyPoint(points, at / 2 + 1, held.points, 3 * count);
          names[2 * count] = batch[at];
          names[2 * count + 1] = batch[at + 1];
          held.numbers[count] = count;
          if (++count === HELD_PROBES) cross();
        }
      }),
    );
    cross();
    return crossings.finish();
  },
};

/** The tile's own faces of closed components. */
class Walls {
  private readonly tile: LoadedTile;
  private readonly faces: Int32Array;
  private readonly sides: Int32Array;
  private readonly components: Uint32Array;
  private readonly rows: Float64Array;
  private readonly found: Int32Array;
  private readonly box = new Float64Array(6);

  constructor({ source, labels: tileLabels, components }: CrossingInput, arena: Arena) {
    const { tile, links } = loadDistinctFaces(source, arena);
    const { sides } = findPatches(tile, links, { manifoldOnly: true }, arena);
    const labels = readLabels(tileLabels, arena);
    this.components = componentsOf(labels, arena);
    const rows = readRows(components, this.components, arena);
    const faces = arena.int32(tile.faces);
    let count = 0;
    for (let face = 0; face < tile.faces; face++) {
      const patch = sides[face] >> 1;
      if (rows[COMPONENT_WORDS * patch] & CLOSED && !isOneSided(labels, patch) && faceOwner(tile, face) === tile.index)
        faces[count++] = face;
    }
    this.tile = tile;
    this.faces = faces.subarray(0, count);
    this.sides = sides;
    this.rows = doublesOf(rows);
    this.found = arena.int32(HELD_PROBES);
  }

  /** A box around all probes that can matter here. */
  reach(): Float64Array {
    const reach = emptyBox();
    for (const face of this.faces) {
      this.findShadow(face);
      growBox(reach, this.box, 0);
      growBox(reach, this.box, 3);
    }
    return reach;
  }

  cross(probes: PointTree, names: Uint32Array, crossings: KeyedWriter): void {
    const { faces, found, tile } = this;
    for (let next = 0; next < faces.length; next++) {
      const face = faces[next];
      const component = this.components[this.sides[face] >> 1];
      this.findShadow(face);
      for (let left = probes.search(this.box, found) - 1; left >= 0; left--) {
        const name = 2 * probes.set.numbers[found[left]];
        if (names[name] === component || !isAbove(tile, face, probes.set.points, 3 * found[left])) continue;
        const at = crossings.reserve(names[name]);
        crossings.records[at + 1] = component;
        crossings.records[at + 2] = names[name + 1];
      }
    }
  }

  /** The box from a face down to the bottom of its component. A probe further down is outside it anyway. */
  private findShadow(face: number): void {
    const {
      box,
      tile: { corners, positions },
    } = this;
    emptyBox(box);
    for (let use = 3 * face; use < 3 * face + 3; use++) growBox(box, positions, 3 * corners[use]);
    box[2] = this.rows[(COMPONENT_WORDS / 2) * (this.sides[face] >> 1) + 1];
  }
}

/**
 * Whether a ray up from a point crosses a face. Exact: a ray through an edge is moved aside by less than any distance.
 */
function isAbove({ corners, positions: p }: LoadedTile, face: number, points: Float64Array, at: number): boolean {
  const x = points[at],
    y = points[at + 1];
  let turns = 0;
  for (let corner = 0; corner < 3; corner++) {
    const from = 3 * corners[3 * face + corner],
      to = 3 * corners[3 * face + ((corner + 1) % 3)];
    turns += Math.sign(
      orient2d(p[from], p[from + 1], p[to], p[to + 1], x, y) || p[to + 1] - p[from + 1] || p[from] - p[to],
    );
  }
  if (Math.abs(turns) !== 3) return false;
  const a = 3 * corners[3 * face],
    b = 3 * corners[3 * face + 1],
    c = 3 * corners[3 * face + 2];
  return (
    turns *
      orient3d(p[a], p[a + 1], p[a + 2], p[b], p[b + 1], p[b + 2], p[c], p[c + 1], p[c + 2], x, y, points[at + 2]) <
    0
  );
}

/** Writes a share of the table of cavities, and returns how many it has. */
export const MARK_CAVITIES: TaskKind<{ share: Share; path: string }, number> = {
  name: 'topology.mark-cavities',
  module: import.meta.url,
  run({ share, path }, { arena }) {
    const table = new RecordWriter(path, CAVITY_WORDS, arena);
    let [inner, outer, oddProbes, row, cavities] = [-1, -1, 0, 0, 0];
    const finishPair = (): void => {
      if (oddProbes === 2 ** PROBES - 1) {
        table.records[row] ^= 1;
        cavities += table.records[row] ? 1 : -1;
      }
      oddProbes = 0;
    };
    readShare(share, { prefix: path, keyWords: 2 }, arena, (records, at) => {
      if (records[at] !== inner || records[at + 1] !== outer) finishPair();
      if (records[at] !== inner) row = table.reserveRow(records[at] - share.from);
      inner = records[at];
      outer = records[at + 1];
      oddProbes ^= 1 << records[at + 2];
    });
    finishPair();
    table.finish();
    return cavities;
  },
};
