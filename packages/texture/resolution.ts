// Chooses the texture's cube, and how deep its octree goes for each size of texel in the source.
// Levels are a doubling apart, so the cube is sized to give one of them exactly the source's typical texel.
import { OctolodError } from '../errors/index.js';
import { longestSide, type Box, type Vector } from '../geometry/index.js';
import type { TextureCube } from '../sheets/index.js';
import type { Census, Holding } from './census-task.js';
import { GRADES_PER_DOUBLING } from './mapped-triangle.js';
import { BRICK_TEXELS, DEEPEST } from './nodes.js';
import type { Paint } from './paints.js';

/** The typical texel is the median, but at most this many grades above the finest tenth. */
const SPREAD_GRADES = 2;
/** Texels up to this many grades finer than the typical are the scatter of one atlas, and share its level. */
const SCATTER_GRADES = 6;
/** A small texture is enlarged to about this many texels, since the edges of its charts are sharper than its texels. */
const FEWEST_TEXELS = 2 ** 20;
/** An image that would be baked to more than this many times its pixels is repeated. */
const MOST_COPIES = 4;
/** What the repeats of all such images may add. */
const REPEATED_TEXELS = 2 ** 26;
const MOST_TEXELS = 2 ** 40;
/** Losing the detail of fewer texels than this needs no warning: they are slivers. */
const NOTABLE_TEXELS = 1024;
/**
 * The model's box starts this share of the cube inside it. At every fine level that is a third of a cell from a face,
 * so the lowest floor is never on one.
 */
const INSET = 1 / (3 * 128);

/** Which depth each grade of texel gets. */
export interface DepthRule {
  /** The grade of the texels at `typicalDepth`. */
  typicalGrade: number;
  typicalDepth: number;
  /** Coarser grades count as this one. */
  coarsestGrade: number;
  /** Added to every grade first. */
  gradeShift: number;
}

export interface Resolution {
  cube: TextureCube;
  rule: DepthRule;
  /** No brick is stored below this. */
  deepest: number;
  /** For each paint, the deepest that its triangles ask for. */
  depthLimits: number[];
  /** For each image's path, by how much it may be shrunk as it is decoded. */
  shrinks: Map<string, number>;
  /** An estimate of the finest level's texels. */
  texels: number;
}

export const sizeOf = (grade: number): number => 2 ** (grade / GRADES_PER_DOUBLING);
const sum = <Item>(items: readonly Item[], pick: (item: Item) => number): number =>
  items.reduce((total, item) => total + pick(item), 0);
const show = (length: number): string => String(Number(length.toPrecision(3)));

/** `grade` may be Infinity, for a triangle of one colour. */
export function depthFor(grade: number, { typicalGrade, typicalDepth, coarsestGrade, gradeShift }: DepthRule): number {
  const finer = typicalGrade - Math.min(grade + gradeShift, coarsestGrade);
  const levels = finer >= 0 && finer <= SCATTER_GRADES ? 0 : Math.ceil(finer / GRADES_PER_DOUBLING);
  return Math.max(0, typicalDepth + levels);
}

function gradeAtShare(holdings: readonly Holding[], share: number): number {
  const sorted = holdings.toSorted((a, b) => a[1] - b[1]);
  let left = share * sum(sorted, (holding) => holding[3]);
  return sorted.find((holding) => (left -= holding[3]) <= 0)?.[1] ?? Infinity;
}

/** The surface that shows one image, or one UDIM set. */
interface ImageUse {
  name: string;
  pixels: number;
  holdings: Holding[];
  depthLimit: number;
}

function usesOf(holdings: readonly Holding[], paints: readonly Paint[]): ImageUse[] {
  const uses = new Map<string, ImageUse>();
  for (const holding of holdings) {
    const { images } = paints[holding[0]];
    const key = `${images.length} ${images[0].path}`;
    const pixels = sum(images, ({ width, height }) => width * height);
    if (!uses.has(key)) uses.set(key, { name: images[0].name, pixels, holdings: [], depthLimit: Infinity });
    uses.get(key)?.holdings.push(holding);
  }
  return [...uses.values()];
}

/** Each image counts once, however often it repeats. */
function typicalGradeOf(uses: readonly ImageUse[]): number {
  const weighted = uses.flatMap(({ pixels, holdings }) => {
    const weight = Math.min(1, pixels / sum(holdings, (holding) => holding[3]));
    return holdings.map(([paint, grade, area, texels]): Holding => [paint, grade, area, weight * texels]);
  });
  return Math.min(gradeAtShare(weighted, 0.5), gradeAtShare(weighted, 0.1) + SPREAD_GRADES);
}

/** Decides the resolution from the census of all parts, and warns wherever it is coarser than the source's. */
export class ResolutionPlanner {
  private readonly uses: ImageUse[];
  private readonly rule: DepthRule;
  private readonly cube: TextureCube;
  private readonly deepest: number;

  constructor(
    private readonly census: Census,
    private readonly paints: readonly Paint[],
    { box, texelSize }: { box: Box; texelSize?: number },
  ) {
    this.uses = usesOf(census.holdings, paints);
    const enlargedSize = census.paintedArea > 0 ? Math.sqrt(census.paintedArea / FEWEST_TEXELS) : longestSide(box);
    const enlarged = Math.floor(GRADES_PER_DOUBLING * Math.log2(enlargedSize));
    const natural = Math.min(typicalGradeOf(this.uses), enlarged);
    const leastSize = longestSide(box) / (1 - 2 * INSET);
    // The root is as coarse as a texture can be.
    const typicalSize = Math.min(texelSize ?? sizeOf(natural), leastSize / BRICK_TEXELS);
    const typicalGrade = texelSize === undefined ? natural : Math.floor(GRADES_PER_DOUBLING * Math.log2(typicalSize));
    const typicalDepth = Math.max(0, Math.ceil(Math.log2(leastSize / (BRICK_TEXELS * typicalSize))));
    const size = BRICK_TEXELS * typicalSize * 2 ** typicalDepth;
    const gradeShift = Math.min(0, typicalGrade - natural);
    this.rule = { typicalGrade, typicalDepth, coarsestGrade: enlarged + gradeShift, gradeShift };
    this.cube = { origin: box.min.map((low) => low - INSET * size) as Vector, size };
    this.deepest = Math.min(DEEPEST, texelSize === undefined ? Infinity : typicalDepth);
    if (texelSize === undefined) this.limitRepeats();
  }

  plan(warn: (message: string) => void): Resolution {
    const { cube, rule, deepest, uses, census } = this;
    const depthLimits = this.paints.map(() => deepest);
    for (const { holdings, depthLimit } of uses)
      for (const [paint] of holdings) depthLimits[paint] = Math.min(deepest, depthLimit);
    const gradedArea = sum(census.holdings, (holding) => holding[2]);
    const flatTexel = this.texelAt(Math.min(deepest, depthFor(Infinity, rule)));
    const texels = sum(uses, (use) => this.bakedTexels(use)) + (census.paintedArea - gradedArea) / flatTexel ** 2;
    if (texels > MOST_TEXELS) {
      throw new OctolodError(
        'limit',
        `the texture would have ${texels.toPrecision(2)} texels, and the most is ${MOST_TEXELS.toPrecision(2)}: give a larger --texel-size`,
      );
    }
    this.warnOfLosses(warn);
    return { cube, rule, deepest, depthLimits, shrinks: this.chooseShrinks(depthLimits), texels };
  }

  private texelAt(depth: number): number {
    return this.cube.size / BRICK_TEXELS / 2 ** depth;
  }

  private depthOf(grade: number, depthLimit: number): number {
    return Math.min(depthFor(grade, this.rule), depthLimit, this.deepest);
  }

  private bakedTexels({ holdings, depthLimit }: ImageUse): number {
    return sum(holdings, ([, grade, area]) => area / this.texelAt(this.depthOf(grade, depthLimit)) ** 2);
  }

  /** Coarsens the repeated image that takes most, a level at a time, until they all fit. */
  private limitRepeats(): void {
    const excessOf = (use: ImageUse): number =>
      sum(use.holdings, ([, grade, area]) => area / sizeOf(grade) ** 2) > MOST_COPIES * use.pixels
        ? Math.max(0, this.bakedTexels(use) - MOST_COPIES * use.pixels)
        : 0;
    const repeated = this.uses.map((use) => ({ use, excess: excessOf(use) })).filter(({ excess }) => excess > 0);
    while (sum(repeated, ({ excess }) => excess) > REPEATED_TEXELS) {
      const worst = repeated.reduce((most, other) => (other.excess > most.excess ? other : most));
      const { use } = worst;
      const depth = use.holdings.reduce((most, [, grade]) => Math.max(most, this.depthOf(grade, use.depthLimit)), 0);
      use.depthLimit = Math.max(0, depth - 1);
      worst.excess = depth > 0 ? excessOf(use) : 0;
    }
  }

  private warnOfLosses(warn: (message: string) => void): void {
    const lostIn = ({ holdings, depthLimit }: ImageUse): Holding[] =>
      holdings.filter(
        ([, grade]) =>
          this.depthOf(grade, depthLimit) < depthFor(grade, this.rule) &&
          this.texelAt(this.depthOf(grade, depthLimit)) > sizeOf(grade + SCATTER_GRADES),
      );
    const describe = (uses: readonly ImageUse[]): { names: string; source: string; baked: string } | undefined => {
      const losing = uses.filter((use) => sum(lostIn(use), (holding) => holding[3]) >= NOTABLE_TEXELS);
      if (losing.length === 0) return undefined;
      const grade = gradeAtShare(lostIn(losing[0]), 0.5);
      return {
        names: losing[0].name + (losing.length > 1 ? ` and ${losing.length - 1} more images` : ''),
        source: show(sizeOf(grade)),
        baked: show(this.texelAt(this.depthOf(grade, losing[0].depthLimit))),
      };
    };
    const repeated = describe(this.uses.filter(({ depthLimit }) => depthLimit < this.deepest));
    if (repeated) {
      const { names, source, baked } = repeated;
      warn(
        `${names}: repeats are stored one by one, so to bound the file its texels are ${baked} units wide, not ${source}: give --texel-size ${source} to keep them all`,
      );
    }
    const others = describe(this.uses.filter(({ depthLimit }) => depthLimit >= this.deepest));
    if (others) {
      const { names, source, baked } = others;
      const cause =
        this.deepest < DEEPEST
          ? 'as --texel-size asks'
          : 'which is the finest possible in a model of this extent: build distant parts as separate files';
      warn(`${names}: detail is lost, since texels of ${source} units are stored at ${baked}, ${cause}`);
    }
  }

  /** The kernel averages a few samples for a texel. An image that would need many is shrunk first. */
  private chooseShrinks(depthLimits: readonly number[]): Map<string, number> {
    const shrinks = new Map<string, number>();
    for (const { holdings } of this.uses) {
      // Nearly all of its texels are this large or smaller.
      const grade = gradeAtShare(holdings, 0.99);
      const baked = this.texelAt(this.depthOf(grade, depthLimits[holdings[0][0]]));
      const shrink = Math.max(1, Math.floor(baked / sizeOf(grade + GRADES_PER_DOUBLING / 2)));
      for (const { path } of this.paints[holdings[0][0]].images)
        shrinks.set(path, Math.min(shrink, shrinks.get(path) ?? Infinity));
    }
    return shrinks;
  }
}
