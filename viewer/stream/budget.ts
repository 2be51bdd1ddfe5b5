import type { Header } from '../../packages/format/index.js';
import { BUFFER_SLACK, VERTEX_LAYOUT, type RefinerBudget } from '../../packages/refine/index.js';

/** Of the memory. The cut's share counts twice: one is on screen while the next is on its way. */
const SHARES = { pages: 0.54, cut: 0.23 };
const INDEX_BYTES = 6;
/** Batches repeat the vertices on their borders. */
const REPEATS = 1.25;

/** Splits the viewer's whole memory budget between the refiner's pages and the triangles made from them. */
export function refinerBudget(whole: RefinerBudget, { colouring, vertices, triangles }: Header): RefinerBudget {
  const verticesPerTriangle = colouring === 'face' ? 3 : Math.min(3, REPEATS * Math.max(0.5, vertices / triangles));
  const affordable =
    (SHARES.cut * whole.bytes) / BUFFER_SLACK / (INDEX_BYTES + VERTEX_LAYOUT.stride * verticesPerTriangle);
  return {
    triangles: Math.floor(Math.min(whole.triangles, affordable)),
    bytes: Math.floor(SHARES.pages * whole.bytes),
  };
}
