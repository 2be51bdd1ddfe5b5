import type { Vector } from '../../geometry/index.js';
import { hashPoint } from '../../mesh/index.js';
import type { Face } from '../tiles/face-records.js';

/** In the order in which they colour a face that has several. */
export const DEFECT_KINDS = [
  'degenerateTriangles',
  'duplicateTriangles',
  'nonManifoldEdges',
  'nonManifoldVertices',
  'misorientedEdges',
  'borderEdges',
] as const;
export type DefectKind = (typeof DEFECT_KINDS)[number];

const EXAMPLES = 3;

export interface Tally {
  count: number;
  examples: { rank: number; place: Vector }[];
}

export type Tallies = Record<DefectKind, Tally>;

export function perKind<Value>(valueOf: (kind: DefectKind) => Value): Record<DefectKind, Value> {
  return Object.fromEntries(DEFECT_KINDS.map((kind) => [kind, valueOf(kind)])) as Record<DefectKind, Value>;
}

export const emptyTally = (): Tally => ({ count: 0, examples: [] });

/** Where a defect is. One object serves for all, since there may be millions. */
export class Place {
  private readonly point = new Float64Array(3);
  private readonly words = new Int32Array(this.point.buffer);

  /** Moves halfway between two vertices, which may be the same. */
  between(positions: Float64Array, first: number, second: number): this {
    for (let axis = 0; axis < 3; axis++)
      this.point[axis] = positions[3 * first + axis] / 2 + positions[3 * second + axis] / 2;
    return this;
  }

  /** Moves to the middle of the box around a face, which no order of its corners changes. */
  atFace({ positions }: Face): this {
    for (let axis = 0; axis < 3; axis++) {
      const a = positions[axis],
        b = positions[3 + axis],
        c = positions[6 + axis];
      this.point[axis] = Math.min(a, b, c) / 2 + Math.max(a, b, c) / 2;
    }
    return this;
  }

  /** Keeps the places with the least hashes: they are spread over the mesh, and the same in any order of triangles. */
  countIn(tally: Tally): void {
    const { point } = this;
    const rank = hashPoint(this.words, 0) >> 2;
    tally.count++;
    if (tally.examples.length === EXAMPLES && rank >= tally.examples[EXAMPLES - 1].rank) return;
    tally.examples = leastExamples([...tally.examples, { rank, place: [point[0], point[1], point[2]] }]);
  }
}

export function sumTallies(tallies: Tally[]): Tally {
  return {
    count: tallies.reduce((sum, { count }) => sum + count, 0),
    examples: leastExamples(tallies.flatMap(({ examples }) => examples)),
  };
}

function leastExamples(examples: Tally['examples']): Tally['examples'] {
  return examples
    .sort((a, b) => a.rank - b.rank)
    .filter(({ rank }, at) => rank !== examples[at - 1]?.rank)
    .slice(0, EXAMPLES);
}
