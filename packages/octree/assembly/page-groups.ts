// Divides a page's frontier among its children. A view fetches a page whole or not at all, so a page should be compact
// and face one way: then a view of a statue's front needs none of its back.
import { decodeNormal, type Node } from '../../format/index.js';
import { allocate, Doubles, element, Ints } from '../../geometry/index.js';

/** A unit normal counts as far as this many standard deviations of the positions. */
const NORMAL_WEIGHT = 2.0;
/** Each side of a cut has at least this much of its even share of the weight. */
const LEAST_SHARE = 0.6;

/** Sums over the frontier up to some node. A node's weight is the number of nodes under it that no page holds yet. */
@unmanaged
class Totals {
  weight: f64;
  /** Of weight · position, weight · normal and weight · |position|². */
  x: f64;
  y: f64;
  z: f64;
  normalX: f64;
  normalY: f64;
  normalZ: f64;
  squares: f64;
}

let totals: usize = 0;
let tied: usize = 0;
let groupEnds = changetype<Ints>(0);
let groupCount = 0;
const normal = new Doubles(3);

function totalsBefore(node: i32): Totals {
  return element<Totals>(totals, node);
}

/** Call it first. Returns the whole frontier's weight. */
export function weighFrontier(frontier: Ints, count: i32): i32 {
  totals = allocate(offsetof<Totals>() * (count + 1));
  memory.fill(totals, 0, offsetof<Totals>());
  const first = changetype<Node>(frontier[0]);
  for (let at = 0; at < count; at++) {
    const node = changetype<Node>(frontier[at]),
      before = totalsBefore(at),
      after = totalsBefore(at + 1);
    const weight = f64(node.unpaged),
      x = f64(node.x - first.x),
      y = f64(node.y - first.y),
      z = f64(node.z - first.z);
    decodeNormal(node.normal, normal, 0);
    after.weight = before.weight + weight;
    after.x = before.x + weight * x;
    after.y = before.y + weight * y;
    after.z = before.z + weight * z;
    after.normalX = before.normalX + weight * normal[0];
    after.normalY = before.normalY + weight * normal[1];
    after.normalZ = before.normalZ + weight * normal[2];
    after.squares = before.squares + weight * (x * x + y * y + z * z);
  }
  return weightBetween(0, count);
}

export function weightBetween(from: i32, to: i32): i32 {
  return i32(totalsBefore(to).weight - totalsBefore(from).weight);
}

/** (|Σ weight · position|² + `normals` · |Σ weight · normal|²) / Σ weight. It is larger the more the nodes agree. */
function agreement(from: Totals, to: Totals, normals: f64): f64 {
  const x = to.x - from.x,
    y = to.y - from.y,
    z = to.z - from.z;
  const normalX = to.normalX - from.normalX,
    normalY = to.normalY - from.normalY,
    normalZ = to.normalZ - from.normalZ;
  const squared = x * x + y * y + z * z + normals * (normalX * normalX + normalY * normalY + normalZ * normalZ);
  return squared / (to.weight - from.weight);
}

/** The cut that leaves the least variance within the two sides, or failing that the most even one. 0 if none. */
function bestCut(from: i32, to: i32, share: f64): i32 {
  const start = totalsBefore(from),
    end = totalsBefore(to),
    total = end.weight - start.weight;
  const normals = (NORMAL_WEIGHT * NORMAL_WEIGHT * abs(end.squares - start.squares - agreement(start, end, 0))) / total;
  let best = 0,
    bestScore = -Infinity;
  for (let cut = from + 1; cut < to; cut++) {
    const middle = totalsBefore(cut),
      before = middle.weight - start.weight;
    if (load<bool>(tied + cut) || before === 0 || before === total) continue;
    const isUneven = before < LEAST_SHARE * share * total || total - before < LEAST_SHARE * (1 - share) * total;
    const score = isUneven
      ? -abs(before - share * total)
      : agreement(start, middle, normals) + agreement(middle, end, normals);
    if (score <= bestScore) continue;
    best = cut;
    bestScore = score;
  }
  return best;
}

function split(from: i32, to: i32, parts: i32): void {
  const cut = parts > 1 ? bestCut(from, to, f64(parts >> 1) / parts) : 0;
  if (cut === 0) {
    groupEnds[groupCount++] = to;
    return;
  }
  const before = max(1, min(parts - 1, i32((f64(parts) * weightBetween(from, cut)) / weightBetween(from, to) + 0.5)));
  split(from, cut, before);
  split(cut, to, parts - before);
}

/**
 * Cuts the weighed frontier into at most `groups` runs. `ties` has a byte for each node: 1 if it must stay with the
 * node before it. Writes where each run ends, and returns how many there are.
 */
export function groupFrontier(count: i32, ties: usize, groups: i32, ends: Ints): i32 {
  tied = ties;
  groupEnds = ends;
  groupCount = 0;
  split(0, count, groups);
  return groupCount;
}
