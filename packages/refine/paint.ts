// Paint is what colours the surface: the model's colours, or a field. The kernel knows only one paint, which takes
// the place of the colours in a page before it is handed over.
import {
  COLOUR_WORD,
  NODE_WORDS,
  OWN_COLOUR,
  SIZES_WORD,
  type Header,
  type ModelField,
  type Page,
} from '../format/index.js';

/** A number is the index of a field. `none` keeps the colours, but they ask for no detail. */
export type Paint = 'colours' | 'none' | number;

const RGB = 0xffffff;
const COLOUR_ERROR_SHIFT = 16;
/** Steps wrap around at this, to fit three bytes. Only labels have so many, and the viewer has 31 colours for those. */
const STEPS_MODULUS = 31 * 2 ** 19;

/** Whether some paint of this model belongs to faces, so that corners at one point may differ. */
export const paintsFaces = ({ colouring, fields }: Header): boolean =>
  colouring === 'face' || fields.some(({ per }) => per === 'face');

/** 0 for no value, and otherwise 1 + (value − min) / step. */
function paintCode(value: number, { min, step }: ModelField): number {
  return Number.isNaN(value) ? 0 : 1 + (Math.round((value - min) / step) % STEPS_MODULUS);
}

/** Overwrites a decoded page's colours and their errors. */
export function applyPaint(page: Page, paint: Paint, header: Header): void {
  const { nodes, nodeCount, faceColours, triangleCount } = page;
  if (paint === 'colours') return;
  for (let node = 0; node < nodeCount; node++) nodes[NODE_WORDS * node + SIZES_WORD] &= ~(255 << COLOUR_ERROR_SHIFT);
  if (paint === 'none') return;

  const field = header.fields[paint],
    { values, errors, faceValues } = page.fields[paint];
  for (let node = 0, at = 0; node < nodeCount; node++, at += NODE_WORDS) {
    nodes[at + COLOUR_WORD] = (nodes[at + COLOUR_WORD] & ~RGB) | paintCode(values[node], field);
    nodes[at + SIZES_WORD] |= errors[node] << COLOUR_ERROR_SHIFT;
  }
  for (let triangle = 0; triangle < triangleCount; triangle++) {
    faceColours[triangle] = field.per === 'face' ? OWN_COLOUR | paintCode(faceValues[triangle], field) : 0;
  }
}
