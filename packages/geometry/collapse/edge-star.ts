import { levelOf } from './cost-levels.js';
import { BORDER, CROWDED, INTERIOR, type EdgeSurvey } from './edge-survey.js';
import type { Allocator } from './editable-mesh.js';

/** The least cosine between a triangle's normal and what it was. */
const LEAST_COSINE = 0.25;
/** Normals agree if |Σ n| ≥ AGREEMENT · Σ |n|. */
const AGREEMENT = 0.7;
/** A triangle may not lose nine tenths of its area at once if that leaves height / length below this. */
const SLIVER = 0.01;
/**
 * Removing a piece of surface counts as moving it by this many times its size: a handle or a fold, or the last of an
 * island.
 */
const LOSS = { piece: 0.1, island: 10 };

/** The triangles round both ends of one edge: what collapsing it would do to them, and doing it. */
export class EdgeStar {
  /** As `Fans.gather` fills it: the first end's triangles up to `split`, and the second's up to `end`. */
  private readonly ring: Int32Array;
  private readonly stamps: Int32Array;
  private stamp = 0;
  private split = 0;
  private end = 0;
  private a = 0;
  private b = 0;

  constructor(
    private readonly survey: EdgeSurvey,
    allocator: Allocator,
  ) {
    this.ring = survey.ring;
    this.stamps = allocator.int32(survey.mesh.vertices).fill(0);
  }

  /** Takes up an edge, and returns how many triangles lie on it: none if it is gone or its star is too large. */
  gather(a: number, b: number): number {
    const {
      ring,
      survey: { fans, kinds },
    } = this;
    this.split = this.end = 0;
    if (kinds[a] === CROWDED || kinds[b] === CROWDED) return 0;
    this.a = a;
    this.b = b;
    this.split = fans.gather(a, ring, 0);
    this.end = this.split < 0 ? -1 : fans.gather(b, ring, this.split);
    let shared = 0;
    if (this.end >= 0)
      for (let at = 0; at < this.split; at += 3) if (ring[at + 1] === b || ring[at + 2] === b) shared++;
    return shared;
  }

  /** The end with more triangles, if the two have 64 or more; otherwise −1. */
  get hub(): number {
    const { split, end } = this;
    if (end < 0) return split < 0 || split > this.ring.length / 2 ? this.a : this.b;
    return end < 3 * 64 ? -1 : 2 * split > end ? this.a : this.b;
  }

  /**
   * The link condition (Dey, Edelsbrunner, Guha and Nekhayev 1999). Unless `strict`, parts that are not manifold may
   * simplify too.
   */
  keepsTopology(shared: number, strict: boolean): boolean {
    const {
      ring,
      stamps,
      split,
      end,
      a,
      b,
      survey: { kinds },
    } = this;
    if (kinds[a] !== INTERIOR && kinds[b] !== INTERIOR) {
      // Along a border is fine, but across from one to another would pinch the surface.
      if (kinds[a] === BORDER && kinds[b] === BORDER ? shared > 1 : strict) return false;
    }
    // A lone triangle or a tetrahedron, or an end whose every triangle would go.
    if (end === 6 * shared || (strict && shared === 2 && (split === 6 || end - split === 6))) return false;
    const beside = (this.stamp += 2),
      opposite = beside + 1;
    for (let at = 0; at < split; at += 3) stamps[ring[at + 1]] = stamps[ring[at + 2]] = beside;
    for (let at = 0; at < split; at += 3)
      if (ring[at + 1] === b || ring[at + 2] === b) stamps[ring[at + 1]] = stamps[ring[at + 2]] = opposite;
    for (let at = split; at < end; at += 3) {
      const after = ring[at + 1],
        before = ring[at + 2];
      if (stamps[after] === beside || stamps[before] === beside) return false;
      if (stamps[after] === opposite && stamps[before] === opposite && this.findAtFirstEnd(after, before, true) >= 0)
        return false;
    }
    return true;
  }

  /** The level of the cost of a change of topology, which quadrics do not see: a thin rod could vanish for nothing. */
  lossLevel(): number {
    const {
      ring,
      split,
      end,
      a,
      b,
      survey: {
        quadrics: { normals },
        mesh: { positions },
      },
    } = this;
    let reach = 0,
      isLast = 2 * split === end;
    for (let at = split; at < end && isLast; at += 3) {
      isLast = ring[at + 1] === a || ring[at + 2] === a || this.findAtFirstEnd(ring[at + 2], ring[at + 1], false) >= 0;
    }
    for (let at = 0; at < end; at += 3) {
      const other = 3 * ring[at + 1];
      const x = positions[other] - positions[3 * a],
        y = positions[other + 1] - positions[3 * a + 1],
        z = positions[other + 2] - positions[3 * a + 2];
      reach = Math.max(reach, x * x + y * y + z * z);
    }
    return levelOf(((normals[4 * a + 3] + normals[4 * b + 3]) / 6) * (isLast ? LOSS.island : LOSS.piece) ** 2 * reach);
  }

  /**
   * Whether no triangle turns over or flattens when both ends move to `point`, which is relative to the first.
   * Where the surface round a triangle agrees on a direction, that is the one to keep: many small turns cannot
   * add up to a flip, and a triangle that clustering turned over may turn back.
   */
  keepsOrientation(point: Float64Array): boolean {
    const {
      ring,
      split,
      end,
      a,
      b,
      survey: {
        quadrics: { normals },
        mesh: { positions },
      },
    } = this;
    const px = positions[3 * a] + point[0],
      py = positions[3 * a + 1] + point[1],
      pz = positions[3 * a + 2] + point[2];
    for (let at = 0; at < end; at += 3) {
      const own = at < split ? a : b,
        other = a + b - own,
        after = ring[at + 1],
        before = ring[at + 2];
      if (after === other || before === other) continue;
      const qx = positions[3 * after],
        qy = positions[3 * after + 1],
        qz = positions[3 * after + 2];
      const ex = positions[3 * before] - qx,
        ey = positions[3 * before + 1] - qy,
        ez = positions[3 * before + 2] - qz;
      const ux = positions[3 * own] - qx,
        uy = positions[3 * own + 1] - qy,
        uz = positions[3 * own + 2] - qz;
      const vx = px - qx,
        vy = py - qy,
        vz = pz - qz;
      const oldX = ey * uz - ez * uy,
        oldY = ez * ux - ex * uz,
        oldZ = ex * uy - ey * ux;
      const newX = ey * vz - ez * vy,
        newY = ez * vx - ex * vz,
        newZ = ex * vy - ey * vx;
      const oldSize = oldX * oldX + oldY * oldY + oldZ * oldZ,
        newSize = newX * newX + newY * newY + newZ * newZ;
      const span = ex * ex + ey * ey + ez * ez + vx * vx + vy * vy + vz * vz;
      if (newSize < 0.01 * oldSize && newSize < SLIVER * SLIVER * span * span) return false;
      const turn = oldX * newX + oldY * newY + oldZ * newZ;
      const steady = turn * Math.abs(turn) >= LEAST_COSINE * LEAST_COSINE * oldSize * newSize;

      const i = 4 * own,
        j = 4 * after,
        k = 4 * before;
      const x = normals[i] + normals[j] + normals[k],
        y = normals[i + 1] + normals[j + 1] + normals[k + 1],
        z = normals[i + 2] + normals[j + 2] + normals[k + 2];
      const size = x * x + y * y + z * z,
        needed = AGREEMENT * (normals[i + 3] + normals[j + 3] + normals[k + 3]);
      if (size <= needed * needed) {
        if (steady) continue;
        return false;
      }
      const oldFacing = oldX * x + oldY * y + oldZ * z,
        newFacing = newX * x + newY * y + newZ * z;
      const oldSquare = oldFacing * Math.abs(oldFacing),
        newSquare = newFacing * Math.abs(newFacing);
      if (newSquare >= 0.25 * size * newSize) continue;
      if (newSquare * oldSize < 0.99 * oldSquare * newSize || (!steady && oldFacing > 0)) return false;
    }
    return true;
  }

  /**
   * Makes the second end's triangles the first's, and returns how many are removed. With `cancel`, so are those that
   * end up back to back.
   */
  collapse(cancel: boolean): number {
    const {
      ring,
      split,
      end,
      a,
      b,
      survey: { fans },
    } = this;
    let removed = 0;
    for (let at = split; at < end; at += 3) {
      const onEdge = ring[at + 1] === a || ring[at + 2] === a;
      const twin = cancel && !onEdge ? this.findAtFirstEnd(ring[at + 2], ring[at + 1], false) : -1;
      if (!onEdge && twin < 0) continue;
      fans.remove(ring[at]);
      if (twin >= 0) fans.remove(twin);
      removed += twin < 0 ? 1 : 2;
    }
    fans.assign(a, ring, end);
    fans.first[b] = -1;
    return removed;
  }

  /** The link of the triangle that runs from the first end through these two, or -1. */
  private findAtFirstEnd(after: number, before: number, eitherWay: boolean): number {
    const {
      ring,
      survey: { fans },
    } = this;
    for (let at = 0; at < this.split; at += 3) {
      const matches =
        (ring[at + 1] === after && ring[at + 2] === before) ||
        (eitherWay && ring[at + 1] === before && ring[at + 2] === after);
      if (matches && !fans.isRemoved(ring[at])) return ring[at];
    }
    return -1;
  }
}
