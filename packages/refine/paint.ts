// Paint is what colours the surface: the model's colours, or nothing. The kernel knows only one paint, which takes
// the place of the colours in a page before it is handed over.
import { NODE_WORDS, SIZES_WORD, type Page } from '../format/index.js';

export type Paint = 'colours' | 'none';

const COLOUR_ERROR_BITS = 0xff << 16;

/** Overwrites a decoded page's colours and their errors. */
export function applyPaint(page: Page, paint: Paint): void {
  if (paint === 'colours') return;
  for (let node = 0; node < page.nodeCount; node++) page.nodes[NODE_WORDS * node + SIZES_WORD] &= ~COLOUR_ERROR_BITS;
}
