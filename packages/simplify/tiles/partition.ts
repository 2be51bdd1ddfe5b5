const DEEPEST = 12;
const VERTICES_PER_BIN = 2 ** 13;
const SAMPLES_PER_BIN = 24;
const NO_SPLIT = 2 ** 31 - 1;
/** Successive rounds split at different ranks, so that one round's seams lie inside the next one's tiles. */
const RANKS = [0.5, 0.41, 0.58, 0.45, 0.54];

/**
 * A complete k-d tree over keys, as plain data. Node `n`, from 1, has its axis at `2n` and its value at `2n + 1`,
 * and its children are `2n` and `2n + 1`. The leaves are the bins.
 */
export type Partition = number[];

export const binCount = (partition: Partition): number => partition.length / 2;

/** Makes bins of a few thousand vertices each, from `sampleOf(count)`, which gives about that many keys. */
export function partitionFor(vertices: number, round: number, sampleOf: (count: number) => Int32Array): Partition {
  const bins = 2 ** Math.max(0, Math.min(DEEPEST, Math.ceil(Math.log2(vertices / VERTICES_PER_BIN))));
  const keys = sampleOf(SAMPLES_PER_BIN * bins);
  const partition = new Array<number>(2 * bins).fill(0);
  const split = (node: number, points: number[]): void => {
    if (node >= bins) return;
    const sorted = [0, 1, 2].map((axis) => Int32Array.from(points, (point) => keys[point + axis]).sort());
    const spans = sorted.map((values) => values[values.length - 1] - values[0]);
    const axis = Math.max(0, spans.indexOf(Math.max(...spans))),
      values = sorted[axis];
    const distinct = values.filter((value, at) => value !== values[at - 1]).length;
    const value =
      distinct > 3
        ? Math.max(values[0] + 1, values[Math.floor(RANKS[round % RANKS.length] * values.length)])
        : NO_SPLIT;
    partition[2 * node] = axis;
    partition[2 * node + 1] = value;
    split(
      2 * node,
      points.filter((point) => keys[point + axis] < value),
    );
    split(
      2 * node + 1,
      points.filter((point) => keys[point + axis] >= value),
    );
  };
  split(
    1,
    Array.from({ length: keys.length / 3 }, (_, point) => 3 * point),
  );
  return partition;
}

/** The bin of the key at `keys[at]`, after shifting it right. */
export function binOf(partition: Int32Array, keys: Int32Array, at: number, shift = 0): number {
  const bins = partition.length >> 1;
  let node = 1;
  while (node < bins) node = 2 * node + +(keys[at + partition[2 * node]] >> shift >= partition[2 * node + 1]);
  return node - bins;
}
