import { ALL_SPACE, boundsOf, inBounds, planBoxes, type KdOptions, type KdRegion } from './kd-plan.js';
import { coordinateShift, coordinatesOf, copyWords, type Coordinates, type RecordFormat } from './records.js';
import type { Planner, Router, Tiling } from './tiling.js';

/** Records to route, as words and as coordinates. */
interface Batch {
  batch: Uint32Array;
  coordinates: Coordinates;
  shift: number;
  points: number;
  words: number;
}

export const KD_PLANNER: Planner<KdRegion, KdOptions> = {
  whole: ALL_SPACE,
  plan: planBoxes,
  holds(region) {
    const bounds = boundsOf(region);
    return (points, at) => inBounds(bounds, 0, points, at);
  },
  tiling: (regions) => new KdTiling(regions),
};

/** A k-d tree in arrays, whose leaves are the tiles. */
export class KdTiling implements Tiling {
  readonly tiles: number;
  /** Six per tile: the least x, y and z and then the greatest, infinite at open sides. */
  readonly bounds: Float64Array;
  /** The same for all the tiles together. */
  private readonly outline: Float64Array;
  // For each inner node: its cut, and its two children. A child is another node's number, or `~tile`.
  private readonly axes: Int32Array;
  private readonly values: Float64Array;
  private readonly children: Int32Array;
  private readonly root: number;

  constructor(regions: readonly KdRegion[]) {
    const tiles = (this.tiles = regions.length);
    this.bounds = new Float64Array(6 * tiles);
    this.axes = new Int32Array(tiles - 1);
    this.values = new Float64Array(tiles - 1);
    this.children = new Int32Array(2 * (tiles - 1));
    // Two neighbouring subtrees of equal depth are siblings, and their lowest corners differ only across their cut.
    const subtrees: { node: number; depth: number; lowest: Float64Array }[] = [];
    let nodes = 0;
    regions.forEach((region, tile) => {
      let upper = { node: ~tile, depth: region.depth, lowest: boundsOf(region) };
      this.bounds.set(upper.lowest, 6 * tile);
      for (let lower; (lower = subtrees.at(-1)) && lower.depth === upper.depth; subtrees.pop()) {
        const { lowest } = lower;
        const axis = upper.lowest.findIndex((value, side) => value !== lowest[side]);
        this.axes[nodes] = axis;
        this.values[nodes] = upper.lowest[axis];
        this.children.set([lower.node, upper.node], 2 * nodes);
        upper = { node: nodes++, depth: upper.depth - 1, lowest };
      }
      subtrees.push(upper);
    });
    this.root = subtrees[0].node;
    this.outline = Float64Array.of(...this.bounds.subarray(0, 3), ...this.bounds.subarray(-3));
  }

  /** The tile of the point that starts at `points[at]`, which must be in one. */
  tileOf(points: Coordinates, at: number): number {
    const { axes, values, children } = this;
    let node = this.root;
    while (node >= 0) node = children[2 * node + Number(points[at + axes[node]] >= values[node])];
    return ~node;
  }

  holds(tile: number, points: Coordinates, at: number): boolean {
    return inBounds(this.bounds, 6 * tile, points, at);
  }

  /** Calls `visit` with each tile that a box touches, in order. */
  visitTiles(box: Float64Array, visit: (tile: number) => void, node = this.root): void {
    if (node < 0) return visit(~node);
    if (box[this.axes[node]] < this.values[node]) this.visitTiles(box, visit, this.children[2 * node]);
    if (box[3 + this.axes[node]] >= this.values[node]) this.visitTiles(box, visit, this.children[2 * node + 1]);
  }

  router(format: RecordFormat): Router {
    const { pointType, points, words } = format;
    const shift = coordinateShift(pointType);
    return (batch, count, copies, tiles) =>
      this.route({ batch, coordinates: coordinatesOf(batch, pointType), shift, points, words }, count, copies, tiles);
  }

  private route(
    { batch, coordinates, shift, points, words }: Batch,
    count: number,
    copies: Uint32Array,
    tiles: Uint16Array,
  ): number {
    let made = 0;
    for (let at = 0, likely = 0; at < count * words; at += words) {
      const first = made;
      for (let point = 0; point < points; point++) {
        const from = (at >> shift) + 3 * point;
        if (!this.holds(likely, coordinates, from)) {
          if (!inBounds(this.outline, 0, coordinates, from)) continue;
          likely = this.tileOf(coordinates, from);
        }
        // Of the at most two copies so far, one is the first and one the last.
        if (made > first && (tiles[first] === likely || tiles[made - 1] === likely)) continue;
        copyWords(batch, at, copies, made * words, words);
        tiles[made++] = likely;
      }
    }
    return made;
  }
}
