// The four point distributions of Blelloch, Hardwick, Miller and Talmor, on which compact meshes were first measured.

type Random = () => number;

const normal = (random: Random): number => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());

const DISTRIBUTIONS = {
  uniform: (random: Random, dimensions: number): number[] =>
    dimensions === 2 ? [random(), random()] : [random(), random(), random()],
  normal: (random: Random, dimensions: number): number[] => DISTRIBUTIONS.uniform(() => normal(random), dimensions),
  /** A galaxy's disc: the share within radius r is 1 − 1 / √(1 + r²). */
  kuzmin(random: Random, dimensions: number): number[] {
    const radius = Math.sqrt(1 / (1 - random()) ** 2 - 1);
    const direction = DISTRIBUTIONS.normal(random, dimensions);
    return direction.map((value) => (value * radius) / Math.hypot(...direction));
  },
  /** Crowded a million times closer at one side than at the other. */
  line(random: Random, dimensions: number): number[] {
    const [across, ...along] = DISTRIBUTIONS.uniform(random, dimensions);
    return [0.001 / (0.999 * across + 0.001), ...along];
  },
};

export type Distribution = keyof typeof DISTRIBUTIONS;
export const DISTRIBUTION_NAMES = Object.keys(DISTRIBUTIONS) as Distribution[];

function scramble(value: number): number {
  const mixed = Math.imul(value ^ (value >>> 16), 0x7feb352d);
  const again = Math.imul(mixed ^ (mixed >>> 15), 0x846ca68b);
  return (again ^ (again >>> 16)) >>> 0;
}

/** Seeds from 0 to 255 share none of their first 2²⁴ random numbers. */
export function drawPoints(
  distribution: Distribution,
  { count, dimensions, seed }: { count: number; dimensions: number; seed: number },
): Float64Array {
  let drawn = seed << 24;
  const random = (): number => scramble((drawn = (drawn + 1) | 0)) / 2 ** 32;
  const points = new Float64Array(count * dimensions);
  for (let point = 0; point < count; point++)
    points.set(DISTRIBUTIONS[distribution](random, dimensions), point * dimensions);
  return points;
}

/** A hash of a set of simplices, whatever their order and that of their corners. */
export class Fingerprint {
  value = 0;

  add(corners: readonly number[]): void {
    this.value =
      (this.value + scramble(corners.reduce((sum, corner) => (sum + scramble(corner + 1)) | 0, 0))) % 2 ** 52;
  }
}
