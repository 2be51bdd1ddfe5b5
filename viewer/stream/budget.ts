import type { Header } from '../../packages/format/index.js';
import { BUFFER_SLACK, COMPACT_LAYOUT, paintsFaces, type RefinerBudget } from '../../packages/refine/index.js';

/** Of the memory. The cut's share counts twice: one is on screen while the next is on its way. The rest is spare. */
const SHARES = { pages: 0.5, cut: 0.23 };
const INDEX_BYTES = 6;
/** Batches repeat the vertices on their borders. */
const REPEATS = 1.25;

/** Splits the viewer's whole memory budget between the refiner's pages and the triangles made from them. */
export function refinerBudget(whole: RefinerBudget, header: Header): RefinerBudget {
  const { vertices, triangles } = header;
  const verticesPerTriangle = paintsFaces(header) ? 3 : Math.min(3, REPEATS * Math.max(0.5, vertices / triangles));
  const affordable =
    (SHARES.cut * whole.bytes) / BUFFER_SLACK / (INDEX_BYTES + COMPACT_LAYOUT.paintedStride * verticesPerTriangle);
  return {
    triangles: Math.floor(Math.min(whole.triangles, affordable)),
    bytes: Math.floor(SHARES.pages * whole.bytes),
  };
}
