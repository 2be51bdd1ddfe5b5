import type { TaskKind } from '../disk/index.js';
import type { MeshPart } from '../mesh-io/index.js';
import { NO_PAINT, readMappedTriangles } from './mapped-triangle.js';
import type { TextureMap } from './paints.js';

/** The surface that has one paint, at one size of texel. */
export type Holding = [paint: number, grade: number, area: number, texels: number];

export interface Census {
  area: number;
  paintedArea: number;
  holdings: Holding[];
}

/** Measures how large the source's texels are on the model. */
export const censusTask: TaskKind<{ part: MeshPart; maps: TextureMap[][] }, Census> = {
  name: 'texture.census',
  module: import.meta.url,
  async run(input, { arena }) {
    const census: Census = { area: 0, paintedArea: 0, holdings: [] };
    const byPaint: Map<number, Holding>[] = [];
    await readMappedTriangles(input, arena, ({ paint, grade, area, texels }) => {
      census.area += area;
      if (paint !== NO_PAINT) census.paintedArea += area;
      if (texels === 0) return;
      const byGrade = (byPaint[paint] ??= new Map());
      let holding = byGrade.get(grade);
      if (!holding) {
        byGrade.set(grade, (holding = [paint, grade, 0, 0]));
        census.holdings.push(holding);
      }
      holding[2] += area;
      holding[3] += texels;
    });
    return census;
  },
};
