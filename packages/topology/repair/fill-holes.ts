import { MAPPING, offsetOf, pinMapping } from '../../attributes/index.js';
import { countBins, type Arena, type Job, type TaskKind } from '../../disk/index.js';
import { comparePoints, copyPoint, copyWords } from '../../mesh/index.js';
import { gatherBySet } from '../sets/gather.js';
import { joinSeams } from '../sets/join-seams.js';
import { readShare, type Share } from '../sets/keyed-runs.js';
import { countHoles } from '../tiles/borders.js';
import { refuseTooManyFaces } from '../tiles/read-soup.js';
import { SoupWriter, type AddedFaces, type SoupTarget } from '../tiles/soup-writer.js';
import type { Soup } from '../tiles/soup.js';
import { END, END_POINT, endWords, LIST_EDGE_ENDS } from './edge-ends.js';
import { Network } from './network.js';
import { followEachOther, LoopSpanner } from './span-loop.js';

/** A filling within about 25° of lying on the faces around it would cover a sheet, not close a hole. */
const FOLDED_COSINE = 0.9;

export interface Fillings {
  filledHoles: number;
  addedTriangles: number;
}

/** Adds faces to the soup over the holes of at most `maxEdges` edges. They are oriented later, with the rest. */
export async function fillHoles(
  soup: Soup,
  job: Job,
  maxEdges: number,
): Promise<Fillings & { remainingHoles: number }> {
  const { idLimit, sizes } = soup.plan;
  const prefix = job.scratch.path('edge-ends');
  const tiles = await soup.runPhase('finding holes', LIST_EDGE_ENDS, (source) => ({
    source,
    idLimit,
    path: `${prefix}.${source.index}`,
  }));
  const networks = await joinSeams(job, {
    name: 'holes',
    phase: 'joining borders',
    tiles,
    keyLimit: 3 * idLimit,
    grain: sizes.target,
  });
  const holes = countHoles(tiles, networks);
  if (holes === 0 || maxEdges < 3) return { filledHoles: 0, addedTriangles: 0, remainingHoles: holes };

  const shares = await gatherBySet(job, networks, {
    phase: 'gathering borders',
    prefix,
    words: endWords(soup.plan.format.schema),
  });
  // A border edge has two records, and adds at most one face.
  const firstIds = [idLimit];
  for (const { range } of shares)
    firstIds.push(
      firstIds[firstIds.length - 1] + Math.ceil(countBins(range).reduce((sum, count) => sum + count, 0) / 2),
    );
  soup.plan.idLimit = firstIds[shares.length];
  refuseTooManyFaces(soup.plan.idLimit);
  const results = await job.runPhase('filling holes', FILL_HOLES, shares.length, (index) => ({
    share: shares[index],
    maxEdges,
    firstId: firstIds[index],
    target: soup.target,
    prefix: job.scratch.path(`fillings.${index}`),
  }));
  await soup.add(results);
  const total = (field: keyof Fillings | 'closed'): number => results.reduce((sum, result) => sum + result[field], 0);
  return {
    filledHoles: total('filledHoles'),
    addedTriangles: total('addedTriangles'),
    remainingHoles: holes - total('closed'),
  };
}

interface FillInput {
  share: Share;
  maxEdges: number;
  firstId: number;
  target: SoupTarget;
  prefix: string;
}

/** `closed` is the fall in the count of holes. It can pass `filledHoles` where holes touch in a ring. */
export const FILL_HOLES: TaskKind<FillInput, AddedFaces & Fillings & { closed: number }> = {
  name: 'topology.fill-holes',
  module: import.meta.url,
  run(input, { arena }) {
    const filler = new Filler(input, arena);
    const { network } = filler;
    let [label, closed] = [-1, 0];
    readShare(input.share, { prefix: input.prefix }, arena, (records, at) => {
      if (records[at] !== label) closed += network.drain();
      label = records[at];
      network.add(records, at);
    });
    closed += network.drain();
    return { ...filler.writer.finish(), ...filler.counts, closed };
  },
};

class Filler {
  private readonly mappingAt: number;
  readonly counts: Fillings = { filledHoles: 0, addedTriangles: 0 };
  readonly network: Network;
  readonly writer: SoupWriter;
  private readonly spanner: LoopSpanner;
  /** The record of each edge of the loop, at the vertex where the loop enters it. */
  private readonly loop: Int32Array;

  constructor(
    private readonly input: FillInput,
    arena: Arena,
  ) {
    const { maxEdges, prefix, target } = input;
    this.mappingAt = offsetOf(target.format.schema, MAPPING);
    this.network = new Network((ends, from, to) => this.fill(ends, from, to), endWords(target.format.schema), arena);
    this.loop = arena.int32(maxEdges);
    this.spanner = new LoopSpanner(
      maxEdges,
      (first, second) => this.network.joined(this.loop[first], this.loop[second]),
      arena,
    );
    this.writer = new SoupWriter(prefix, target, arena);
  }

  private fill(ends: Int32Array, from: number, to: number): boolean {
    const { network, spanner, loop } = this;
    const count = to - from;
    if (count > loop.length) return false;
    for (let place = 0; place < count; place++) {
      loop[place] = ends[from + place];
      copyPoint(network.doubles, (loop[place] * this.network.words) / 2 + END_POINT.vertex, spanner.points, 3 * place);
    }
    const triangles = spanner.span(count);
    if (this.foldsBack(count, triangles) || (count === 3 && this.repeatsFace())) return false;
    // The centre of a fan must be a coordinate that the soup can hold, and not −0.
    for (let at = 3 * count; triangles === count && at < 3 * count + 3; at++) {
      spanner.points[at] =
        (this.input.target.format.pointType === 'float64' ? spanner.points[at] : Math.fround(spanner.points[at])) + 0;
    }
    for (let triangle = 0; triangle < triangles; triangle++) this.addFace(triangle, count);
    this.counts.filledHoles++;
    return true;
  }

  private addFace(triangle: number, count: number): void {
    const {
      network,
      loop,
      mappingAt,
      writer: { face },
      spanner: { corners, points },
    } = this;
    for (let corner = 0; corner < 3; corner++) {
      const place = corners[3 * triangle + corner],
        next = corners[3 * triangle + ((corner + 1) % 3)];
      copyPoint(points, 3 * place, face.positions, 3 * corner);
      // The centre of a fan takes the attributes of the loop's first vertex.
      const row = loop[place % count] * network.words + END.row;
      copyWords(network.records, row, face.rows, face.rowWords * corner, face.rowWords);
      if (mappingAt >= 0)
        pinMapping(
          face.rows,
          face.rowWords * corner + mappingAt,
          network.records,
          loop[0] * network.words + END.row + mappingAt,
        );
      if (place < count && next < count) network.join(loop[place], loop[next]);
    }
    face.id = this.input.firstId + this.counts.addedTriangles++;
    this.writer.add();
  }

  /**
   * Whether Σ length · cos θ > FOLDED_COSINE · Σ length over the loop's edges, for θ between the new face and the old.
   */
  private foldsBack(count: number, triangles: number): boolean {
    const { corners, points: p } = this.spanner;
    const { doubles } = this.network;
    let excess = 0;
    for (let at = 0; at < 3 * triangles; at++) {
      const first = at - (at % 3);
      const from = corners[at],
        to = corners[first + ((at + 1) % 3)],
        apex = 3 * corners[first + ((at + 2) % 3)];
      if (from === count || to === count || !followEachOther(from, to, count)) continue;
      const old = (this.loop[(from + 1) % count === to ? from : to] * this.network.words) / 2 + END_POINT.apex;
      let edge = 0,
        mine = 0,
        theirs = 0,
        mineAlong = 0,
        theirsAlong = 0,
        both = 0;
      for (let axis = 0; axis < 3; axis++) {
        const e = p[3 * to + axis] - p[3 * from + axis],
          m = p[apex + axis] - p[3 * from + axis],
          t = doubles[old + axis] - p[3 * from + axis];
        edge += e * e;
        mine += m * m;
        theirs += t * t;
        mineAlong += m * e;
        theirsAlong += t * e;
        both += m * t;
      }
      const cosine =
        (both * edge - mineAlong * theirsAlong) /
        Math.sqrt((mine * edge - mineAlong ** 2) * (theirs * edge - theirsAlong ** 2));
      // A face without area has no direction.
      excess += Math.sqrt(edge) * ((Math.abs(cosine) < 2 ? cosine : 0) - FOLDED_COSINE);
    }
    return excess > 0;
  }

  /** Whether a loop of three is the outline of one face. */
  private repeatsFace(): boolean {
    return (
      comparePoints(
        this.network.doubles,
        (this.loop[0] * this.network.words) / 2 + END_POINT.apex,
        this.spanner.points,
        6,
      ) === 0
    );
  }
}
