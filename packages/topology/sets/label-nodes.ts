// Union-find for more nodes than memory holds. Nodes are taken a bucket at a time, from the last.
// A set in the bucket remembers one earlier node that it is linked to, its anchor; a second such
// node becomes a link between the two, for an earlier bucket. Then, from the first bucket, every
// anchor is replaced by its label. All reading and writing is sequential.
import {
  FileWriter,
  readBins,
  removePath,
  RunSet,
  RunWriter,
  withFileReader,
  writeWholeFile,
  type Arena,
  type Run,
  type RunShape,
  type TaskKind,
} from '../../disk/index.js';

const BATCH_LINKS = 2 ** 14;
const PASSED_ON_LINKS = 2 ** 18;

export interface NodeSpace {
  nodes: number;
  /** An even number. The task takes eight bytes for each. */
  bucketNodes: number;
}

/**
 * How many sets have an even least node, and how many an odd one. With two sides to a thing, the even ones count
 * things.
 */
export interface RootCounts {
  evenRoots: number;
  oddRoots: number;
}

/** A link is two nodes, in the bin of the greater one's bucket. */
export const linkShape = ({ nodes, bucketNodes }: NodeSpace): RunShape => ({
  words: 2,
  bins: Math.max(1, Math.ceil(nodes / bucketNodes)),
});

export const LABEL_NODES: TaskKind<{ space: NodeSpace; links: Run[]; labels: string }, RootCounts> = {
  name: 'topology.label-nodes',
  module: import.meta.url,
  run({ space, links, labels }, { arena }) {
    const shape = linkShape(space);
    const pathOf = (bucket: number): string => `${labels}.bucket.${bucket}`;
    const sizeOf = (bucket: number): number => Math.min(space.bucketNodes, space.nodes - bucket * space.bucketNodes);
    const runs = [...links];
    for (let bucket = shape.bins - 1; bucket >= 0; bucket--) {
      const mark = arena.mark();
      const passedOn = new RunWriter(`${labels}.passed.${bucket}`, { ...shape, capacity: PASSED_ON_LINKS }, arena);
      const forest = new Forest(
        { first: bucket * space.bucketNodes, count: sizeOf(bucket), bucketNodes: space.bucketNodes },
        passedOn,
        arena,
      );
      const batch = arena.uint32(2 * BATCH_LINKS);
      readBins(new RunSet(runs, shape).select(bucket), batch, (count) => {
        for (let at = 0; at < 2 * count; at += 2)
          forest.link(Math.max(batch[at], batch[at + 1]), Math.min(batch[at], batch[at + 1]));
      });
      writeWholeFile(pathOf(bucket), forest.flatten());
      runs.push(...passedOn.finish());
      arena.release(mark);
    }

    const file = new FileWriter(labels);
    const counts = [0, 0];
    const [current, earlier] = [arena.uint32(sizeOf(0)), arena.uint32(shape.bins > 1 ? sizeOf(0) : 0)];
    const load = (bucket: number, buffer: Uint32Array): Uint32Array =>
      withFileReader(pathOf(bucket), (reader) => reader.read(buffer.subarray(0, sizeOf(bucket))));
    for (let bucket = 0; bucket < shape.bins; bucket++) {
      const found = load(bucket, current);
      // In rising order, because a label is never in a later bucket than its node.
      for (const other of anchoredBuckets(found, bucket, space.bucketNodes))
        replaceAnchors(found, load(other, earlier), other * space.bucketNodes);
      for (let node = 0, first = bucket * space.bucketNodes; node < found.length; node++)
        if (found[node] === first + node) counts[node & 1]++;
      if (bucket > 0) writeWholeFile(pathOf(bucket), found);
      file.write(found);
    }
    file.finish();
    for (let bucket = 0; bucket < shape.bins; bucket++) removePath(pathOf(bucket));
    for (const { path } of runs.slice(links.length)) removePath(path);
    return { evenRoots: counts[0], oddRoots: counts[1] };
  },
};

function anchoredBuckets(labels: Uint32Array, bucket: number, bucketNodes: number): number[] {
  const anchored = new Uint8Array(bucket + 1);
  if (bucket > 0) for (let node = 0; node < labels.length; node++) anchored[Math.floor(labels[node] / bucketNodes)] = 1;
  return [...anchored.keys()].filter((other) => other < bucket && anchored[other]);
}

function replaceAnchors(labels: Uint32Array, earlier: Uint32Array, first: number): void {
  for (let node = 0; node < labels.length; node++) {
    const anchor = labels[node] - first;
    if (anchor >= 0 && anchor < earlier.length) labels[node] = earlier[anchor];
  }
}

/** The sets of one bucket. The parent of a set's root is its anchor, or itself. */
class Forest {
  private readonly parents: Uint32Array;
  private readonly first: number;
  private readonly bucketNodes: number;

  constructor(
    { first, count, bucketNodes }: { first: number; count: number; bucketNodes: number },
    private readonly passedOn: RunWriter,
    arena: Arena,
  ) {
    this.first = first;
    this.bucketNodes = bucketNodes;
    this.parents = arena.uint32(count);
    for (let node = 0; node < count; node++) this.parents[node] = first + node;
  }

  /** `node` is in the bucket, and `lesser` may be in an earlier one. */
  link(node: number, lesser: number): void {
    const { parents, first } = this;
    const a = this.rootOf(node - first);
    const b = lesser < first ? -1 : this.rootOf(lesser - first);
    if (a === b) return;
    const mine = parents[a],
      theirs = b < 0 ? lesser : parents[b];
    if (mine < first && theirs < first && mine !== theirs) {
      const at = this.passedOn.reserve(Math.floor(Math.max(mine, theirs) / this.bucketNodes));
      this.passedOn.records[at] = mine;
      this.passedOn.records[at + 1] = theirs;
    }
    if (b < 0) parents[a] = Math.min(mine, theirs);
    else if (mine < theirs) parents[b] = first + a;
    else parents[a] = first + b;
  }

  /** Per node, its set's anchor, or else its least node. */
  flatten(): Uint32Array {
    const { parents } = this;
    for (let node = 0; node < parents.length; node++) parents[node] = parents[this.rootOf(node)];
    return parents;
  }

  private rootOf(start: number): number {
    const { parents, first } = this;
    let root = start;
    while (parents[root] >= first && parents[root] !== first + root) root = parents[root] - first;
    for (let node = start; node !== root;) {
      const parent = parents[node] - first;
      parents[node] = first + root;
      node = parent;
    }
    return root;
  }
}
