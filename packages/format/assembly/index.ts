// What the WebAssembly kernel sees of this package: the rules shared with the decoder, and the encoder.
export { MAX_PAGE_NODES, OWN_COLOUR } from '../coding.js';
export { LARGEST_MAGNITUDE, MAGNITUDES, magnitudeCode, positionShift } from '../magnitude.js';
export {
  applyCurvature,
  AXES_SHIFT,
  decodeNormal,
  EVEN,
  NORMAL_UNIT,
  ORIENTED_SPREAD,
  SHARP_SPREAD,
  SPREAD_SHIFT,
  SPREADS,
  UPWARD,
} from '../normal.js';
export { NodeWords } from './node-words.js';
export { encodeCurvature, encodeNormal } from './normal-encoder.js';
export { encodePage, PageJob } from './page-encoder.js';
export { BEYOND_TILE, EXPANDED, NO_NODE, NO_TRIANGLE, Node, Settings, Triangle } from './tree.js';
