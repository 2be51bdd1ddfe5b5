// Connected sets across tiles. Each tile finds its own sets, and calls each a node. Where a set
// meets a seam, the tile writes a key that the tile on the other side writes too. Nodes with a key
// in common are linked, and each node is then labelled with the least node of its whole set.
import {
  MEGABYTE,
  RunWriter,
  withFileReader,
  type Arena,
  type Job,
  type Run,
  type TaskKind,
} from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import { KeyedWriter, readShare, shareOut, type KeyedRuns, type Share } from './keyed-runs.js';
import { LABEL_NODES, linkShape, type NodeSpace, type RootCounts } from './label-nodes.js';

const SEAM_WORDS = 3;
const LINK_BUFFER_BYTES = 4 * MEGABYTE;

export interface TileNodes {
  nodes: number;
  seams: KeyedRuns;
}

export class SeamWriter {
  private readonly writer: KeyedWriter;
  private readonly tile: number;

  constructor({ prefix, keyLimit, tile }: { prefix: string; keyLimit: number; tile: number }, arena: Arena) {
    this.writer = new KeyedWriter(prefix, { words: SEAM_WORDS, keyLimit }, arena);
    this.tile = tile;
  }

  add(key: number, node: number): void {
    const at = this.writer.reserve(key);
    this.writer.records[at + 1] = this.tile;
    this.writer.records[at + 2] = node;
  }

  finish(nodes: number): TileNodes {
    return { nodes, seams: this.writer.finish() };
  }
}

export interface JoinPlan {
  /** Starts the names of scratch files. */
  name: string;
  phase: string;
  tiles: TileNodes[];
  keyLimit: number;
  /** The size of a tile in faces, which sets the size of every task. */
  grain: number;
  /** Nodes 2n and 2n + 1 are the front and back of one patch: linking two nodes links their other sides too. */
  sided?: boolean;
}

export interface NodeSets extends RootCounts {
  plan: JoinPlan;
  /** Each tile's first node, and then the number of nodes. */
  firstNodes: number[];
  /** A file of one word per node. */
  labels: string;
}

/** One tile's part of the labels. */
export interface TileLabels {
  path: string;
  first: number;
  count: number;
}

export async function joinSeams(job: Job, plan: JoinPlan): Promise<NodeSets> {
  const { name, phase, tiles, keyLimit, grain, sided = false } = plan;
  const firstNodes = [0];
  for (const tile of tiles) firstNodes.push(firstNodes[firstNodes.length - 1] + tile.nodes);
  const space = { nodes: firstNodes[tiles.length], bucketNodes: 2 ** Math.ceil(Math.log2(64 * grain)) };
  if (space.nodes >= 2 ** 32)
    throw new OctolodError('limit', 'this mesh has too many separate pieces to number in 32 bits: work on it in parts');
  const shares = shareOut(
    tiles.map((tile) => tile.seams),
    { words: SEAM_WORDS, keyLimit },
    4 * grain,
  );
  const links = await job.runPhase(phase, MATCH_SEAMS, shares.length, (index) => ({
    share: shares[index],
    firstNodes,
    space,
    sided,
    prefix: job.scratch.path(`${name}.links.${index}`),
  }));
  const labels = job.scratch.path(`${name}.labels`);
  const roots = await job.run(LABEL_NODES, name, { space, links: links.flat(), labels });
  for (const runs of [...tiles.map((tile) => tile.seams.runs), ...links])
    for (const { path } of runs) job.scratch.remove(path);
  return { ...roots, plan, firstNodes, labels };
}

export function labelsOf({ labels, firstNodes }: NodeSets, tile: number): TileLabels {
  return { path: labels, first: firstNodes[tile], count: firstNodes[tile + 1] - firstNodes[tile] };
}

export function readLabels({ path, first, count }: TileLabels, arena: Arena): Uint32Array {
  return withFileReader(path, (reader) => reader.read(arena.uint32(count), 4 * first));
}

export const MATCH_SEAMS: TaskKind<
  { share: Share; firstNodes: number[]; space: NodeSpace; sided: boolean; prefix: string },
  Run[]
> = {
  name: 'topology.match-seams',
  module: import.meta.url,
  run({ share, firstNodes, space, sided, prefix }, { arena }) {
    const links = new RunWriter(prefix, { ...linkShape(space), capacity: Math.floor(LINK_BUFFER_BYTES / 14) }, arena);
    const link = (a: number, b: number): void => {
      const at = links.reserve(Math.floor(Math.max(a, b) / space.bucketNodes));
      links.records[at] = a;
      links.records[at + 1] = b;
    };
    let [key, first, linkedFrom, linkedTo] = [-1, 0, 0, 0];
    readShare(share, { prefix }, arena, (records, at) => {
      const node = firstNodes[records[at + 1]] + records[at + 2];
      if (records[at] !== key) {
        key = records[at];
        first = node;
      } else if (node !== first && (first !== linkedFrom || node !== linkedTo)) {
        linkedFrom = first;
        linkedTo = node;
        link(first, node);
        if (sided) link((first ^ 1) >>> 0, (node ^ 1) >>> 0);
      }
    });
    return links.finish();
  },
};
