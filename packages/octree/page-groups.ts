// Divides a frontier among child pages. A view fetches a page whole or not at all, so a page should be compact and
// face one way: then a view of a statue's front needs none of its back.
import { decodeNormal, NORMAL_WORD } from '../format/index.js';

/** A unit normal counts as far as this many standard deviations of the positions. */
const NORMAL_WEIGHT = 2;
/** Each side of a cut has at least this much of its even share of the weight. */
const LEAST_SHARE = 0.6;
/** Weight, weight · position (3), weight · normal (3), and weight · |position|². */
const SUMS = 8;

export interface Frontier {
  /** The memory that holds the nodes, and the index of each one's first word, in leaf order. */
  words: Int32Array;
  starts: Int32Array;
  /** By node: how many nodes under it no page holds yet. */
  weights: Int32Array;
  /** By node: 1 if it must be in the same page as the node before it. */
  tied: Uint8Array;
}

const normal = new Float64Array(3);

/** Row i has the sums of the nodes before node i. */
function runningSums({ words, starts, weights }: Frontier): Float64Array {
  const sums = new Float64Array(SUMS * (starts.length + 1));
  for (let node = 0, row = 0; node < starts.length; node++, row += SUMS) {
    const weight = weights[node],
      at = starts[node];
    let squared = 0;
    decodeNormal(words[at + NORMAL_WORD], normal, 0);
    for (let axis = 0; axis < 3; axis++) {
      const offset = words[at + axis] - words[starts[0] + axis];
      sums[row + SUMS + 1 + axis] = sums[row + 1 + axis] + weight * offset;
      sums[row + SUMS + 4 + axis] = sums[row + 4 + axis] + weight * normal[axis];
      squared += offset * offset;
    }
    sums[row + SUMS] = sums[row] + weight;
    sums[row + SUMS + 7] = sums[row + 7] + weight * squared;
  }
  return sums;
}

/** |Σ weight · vector|² / Σ weight over some nodes, for the vector in a column. It is larger the more they agree. */
function agreement(sums: Float64Array, from: number, to: number, column: number): number {
  const low = SUMS * from,
    high = SUMS * to;
  const x = sums[high + column] - sums[low + column],
    y = sums[high + column + 1] - sums[low + column + 1],
    z = sums[high + column + 2] - sums[low + column + 2];
  return (x * x + y * y + z * z) / (sums[high] - sums[low]);
}

/** The cut that leaves the least variance within the two sides, or failing that the most even one. -1 if none. */
function bestCut(sums: Float64Array, tied: Uint8Array, [from, to]: [number, number], share: number): number {
  const total = sums[SUMS * to] - sums[SUMS * from];
  const variance = (sums[SUMS * to + 7] - sums[SUMS * from + 7] - agreement(sums, from, to, 1)) / total;
  let best = -1,
    bestScore = -Infinity;
  for (let cut = from + 1; cut < to; cut++) {
    const before = (sums[SUMS * cut] - sums[SUMS * from]) / total;
    if (tied[cut] === 1 || before === 0 || before === 1) continue;
    const score =
      before < LEAST_SHARE * share || 1 - before < LEAST_SHARE * (1 - share)
        ? -Math.abs(before - share)
        : agreement(sums, from, cut, 1) +
          agreement(sums, cut, to, 1) +
          NORMAL_WEIGHT ** 2 * variance * (agreement(sums, from, cut, 4) + agreement(sums, cut, to, 4));
    if (score > bestScore) [best, bestScore] = [cut, score];
  }
  return best;
}

/** Returns where each of up to `groups` runs of the frontier ends. */
export function groupFrontier(frontier: Frontier, groups: number): number[] {
  const count = frontier.starts.length;
  if (groups <= 1) return [count];
  const sums = runningSums(frontier);
  const split = (from: number, to: number, parts: number): number[] => {
    const cut = parts > 1 ? bestCut(sums, frontier.tied, [from, to], (parts >> 1) / parts) : -1;
    if (cut < 0) return [to];
    const share = (sums[SUMS * cut] - sums[SUMS * from]) / (sums[SUMS * to] - sums[SUMS * from]);
    const before = Math.max(1, Math.min(parts - 1, Math.round(share * parts)));
    return [...split(from, cut, before), ...split(cut, to, parts - before)];
  };
  return split(0, count, groups);
}
