import { withModelFile, type TaskKind } from '../../disk/index.js';
import type { Box } from '../../geometry/index.js';
import { walkCut, type Model } from '../../refine/index.js';
import { criterionOf, HIGHEST_RANK, LOWEST_RANK, nearBox, rankOf } from './selection.js';

/** One step down in rank gives at most about this many times the triangles, as it does on a plane. */
const GROWTH = 1.42;
/** The search ends at this share of the count. */
const NEAR_ENOUGH = 0.75;

export interface RankInput {
  path: string;
  triangles: number;
  box?: Box;
}

/**
 * Finds the rank whose cut has about so many triangles in the box, by walking ever finer cuts, none much finer than
 * that one.
 */
export const rankTask: TaskKind<RankInput, number> = {
  name: 'simplify.rank',
  module: import.meta.url,
  run: ({ path, triangles, box }) =>
    withModelFile(path, async (model) => {
      for (let rank = HIGHEST_RANK; ;) {
        const { revealed, next } = await survey(model, rank, box);
        let count = 0;
        for (let above = HIGHEST_RANK; above >= rank; above--) {
          count += revealed[above - LOWEST_RANK];
          if (count >= NEAR_ENOUGH * triangles) return above;
        }
        if (next < LOWEST_RANK) return rank;
        rank = Math.max(
          LOWEST_RANK,
          Math.min(next, rank - Math.floor(Math.log(triangles / (count + 100)) / Math.log(GROWTH))),
        );
      }
    }),
};

/** The triangles that each rank reveals, and the highest rank that is left unexpanded. */
async function survey(
  model: Model,
  rank: number,
  box: Box | undefined,
): Promise<{ revealed: Float64Array; next: number }> {
  const revealed = new Float64Array(HIGHEST_RANK - LOWEST_RANK + 1);
  const isRelevant = criterionOf(model.header, { box }),
    isInside = nearBox(model.header, box, 0);
  let next = -Infinity;
  await walkCut(model, {
    expands(page, node) {
      if (!isRelevant(page, node)) return false;
      const current = rankOf(page, node);
      if (current < rank) next = Math.max(next, current);
      return current >= rank;
    },
    expanded(page, node) {
      if (isInside(page, node))
        revealed[rankOf(page, node) - LOWEST_RANK] += page.firstTriangle[node + 1] - page.firstTriangle[node];
    },
  });
  return { revealed, next };
}
