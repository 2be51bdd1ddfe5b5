// Labels for points that refinement makes (Blandford et al., sections 5 and 6). The input's labels
// are spread out first, and a new point takes a spare one near those of its neighbours.
import { OctolodError } from '../../errors/index.js';
import type { VertexLinks } from '../mesh/vertex-links.js';
import type { InputPoints } from '../input-points.js';
import { GAP } from '../store/nibble-code.js';

const SPARE = -1;
/** How far from a neighbour's label to look. Past that, a fresh label at the end costs little more. */
const SEARCH_DISTANCE = 48;

/**
 * Moves the first `spares.length` labels apart, leaving `spares[label]` unused after each. Returns the new number
 * of labels.
 */
export function spreadLabels({ coordinates, sources }: InputPoints, spares: Uint8Array): number {
  const labels = spares.reduce((sum, spare) => sum + spare + 1, 0);
  if (labels >= sources.length) throw outOfLabels(sources.length);
  for (let label = spares.length - 1, end = labels; label >= 0; label--) {
    for (let spare = 0; spare < spares[label]; spare++) sources[--end] = SPARE;
    sources[--end] = sources[label];
    for (let axis = 0; axis < 3; axis++) coordinates[3 * end + axis] = coordinates[3 * label + axis];
  }
  return labels;
}

function outOfLabels(capacity: number): OctolodError {
  return new OctolodError(
    'limit',
    `refinement needs more than the ${capacity} points that fit in memory: raise --memory or lower --min-angle`,
  );
}

export class NewPoints {
  /** The label of the point being tried. It never joins the mesh. */
  readonly trial: number;
  private readonly inputCount: number;
  private trialColour = 0;

  constructor(
    private readonly points: InputPoints,
    private readonly links: VertexLinks,
  ) {
    this.trial = points.sources.length - 1;
    this.inputCount = points.count;
  }

  isNew(label: number): boolean {
    return this.points.sources[label] >= this.inputCount;
  }

  /** Gives the trial point the height and colour of a mix of three corners. The weights need not sum to 1. */
  blend(corners: Int32Array, weights: Float64Array): void {
    const { coordinates, sources, colours } = this.points;
    const total = weights[0] + weights[1] + weights[2];
    const second = total > 0 ? weights[1] / total : 0;
    const third = total > 0 ? weights[2] / total : 0;
    const mix = (a: number, b: number, c: number): number => a + second * (b - a) + third * (c - a);
    coordinates[3 * this.trial + 2] = mix(
      coordinates[3 * corners[0] + 2],
      coordinates[3 * corners[1] + 2],
      coordinates[3 * corners[2] + 2],
    );
    if (!colours) return;
    const a = colours[sources[corners[0]]],
      b = colours[sources[corners[1]]],
      c = colours[sources[corners[2]]];
    this.trialColour = 0;
    for (let shift = 0; shift < 24; shift += 8)
      this.trialColour |= Math.round(mix((a >> shift) & 255, (b >> shift) & 255, (c >> shift) & 255)) << shift;
  }

  /** Makes the trial point a real one, with a label that suits the ring of its neighbours. */
  accept(ring: Int32Array, length: number): number {
    const { points, links, trial } = this;
    const { coordinates, sources, colours } = points;
    let label = this.spareNear(centralLabel(ring, length));
    if (label === SPARE) label = links.labels++;
    if (label === trial || points.count === trial) throw outOfLabels(sources.length);
    for (let axis = 0; axis < 3; axis++) coordinates[3 * label + axis] = coordinates[3 * trial + axis];
    if (colours) colours[points.count] = this.trialColour;
    sources[label] = points.count++;
    return label;
  }

  private spareNear(centre: number): number {
    const { sources } = this.points;
    const { labels } = this.links;
    for (let distance = 1; distance <= SEARCH_DISTANCE; distance++) {
      if (centre + distance < labels && sources[centre + distance] === SPARE) return centre + distance;
      if (centre >= distance && sources[centre - distance] === SPARE) return centre - distance;
    }
    return SPARE;
  }
}

/** The label in a ring whose differences from the others take the fewest bits. */
function centralLabel(ring: Int32Array, length: number): number {
  let best = GAP;
  let mostZeros = -1;
  for (let i = 0; i < Math.min(length, 8); i++) {
    let zeros = 0;
    for (let j = 0; j < length; j++) zeros += Math.clz32(Math.abs(ring[i] - ring[j]));
    if (ring[i] === GAP || zeros <= mostZeros) continue;
    best = ring[i];
    mostZeros = zeros;
  }
  return best;
}
