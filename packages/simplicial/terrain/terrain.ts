import type { Arena } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import { triangulatePlane } from '../delaunay/plane.js';
import type { ProgressListener } from '../delaunay/rounds.js';
import { BLOCKS_PER_LABEL } from '../memory-need.js';
import { VertexLinks } from '../mesh/vertex-links.js';
import type { InputPoints } from '../input-points.js';
import { spreadLabels } from './new-points.js';
import { Plan } from './plan.js';
import { TerrainRefiner } from './refine.js';
import { trimBorder } from './trim.js';

/** Overflow blocks to expect from each skinny triangle: new points that find no spare label have long links. */
const BLOCKS_PER_SKINNY = 3;

export interface TerrainOptions {
  maxEdge?: number;
  minAngle?: number;
  progress?: ProgressListener;
}

export interface Terrain {
  links: VertexLinks;
  /** Triangles left with an angle below the minimum. */
  skinny: number;
}

/**
 * Triangulates the first `labels` points, which are labelled, as seen from above. Refinement relabels them and adds
 * more.
 */
export function makeTerrain(
  points: InputPoints,
  labels: number,
  { maxEdge, minAngle, progress }: TerrainOptions,
  arena: Arena,
): Terrain {
  const plan = new Plan(points.coordinates, labels, ((minAngle ?? 0) * Math.PI) / 180);
  const stage =
    (from: number, to: number): ProgressListener =>
    (fraction) =>
      progress?.(from + fraction * (to - from));
  const fill = (links: VertexLinks, report: ProgressListener): VertexLinks => {
    triangulatePlane(
      { coordinates: points.coordinates, stride: 3, sources: points.sources.subarray(0, links.labels) },
      links,
      report,
    );
    if (maxEdge === undefined && !minAngle) return links;
    trimBorder(
      links,
      (a, b, c) => plan.hasEdgeOver(a, b, c, maxEdge ?? Infinity) || (plan.minAngle > 0 && plan.isFlat(a, b, c)),
    );
    if (links.count > 0) return links;
    throw maxEdge === undefined
      ? new OctolodError(
          'input',
          'all the points are collinear in x and y, but for rounding, so no triangle fits between them',
        )
      : new OctolodError('input', `every triangle has an edge longer than ${maxEdge}: raise --max-edge`);
  };
  if (!minAngle) return { links: fill(new VertexLinks(labels, arena, BLOCKS_PER_LABEL.plane), stage(0, 1)), skinny: 0 };

  // A first triangulation shows where new points will fall: about one to each skinny triangle.
  const mark = arena.mark();
  const spares = arena.uint8(labels).fill(0);
  fill(new VertexLinks(labels, arena, BLOCKS_PER_LABEL.plane), stage(0, 0.2)).forEach((a, b, c) => {
    if (spares[a] < 255 && plan.isSkinny(a, b, c)) spares[a]++;
  });
  const spread = spreadLabels(points, spares);
  arena.release(mark);

  const capacity = points.sources.length;
  const links = new VertexLinks(
    capacity,
    arena,
    (BLOCKS_PER_LABEL.plane * labels + BLOCKS_PER_SKINNY * (spread - labels)) / capacity,
  );
  links.labels = spread;
  new TerrainRefiner(points, fill(links, stage(0.2, 0.4)), plan).refine(stage(0.4, 1));
  let skinny = 0;
  links.forEach((a, b, c) => {
    if (plan.isSkinny(a, b, c)) skinny++;
  });
  return { links, skinny };
}
