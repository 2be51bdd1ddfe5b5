// What other packages' kernels see of this one: a node's words and their meaning, and the page encoder.
export { BUCKET_LEAVES, heightAxisOf, MAX_PAGE_NODES, OWN_COLOUR } from '../coding.js';
export { LARGEST_MAGNITUDE, MAGNITUDES, magnitudeCode, positionShift } from '../magnitude.js';
export {
  applyCurvature,
  AXES_SHIFT,
  decodeNormal,
  EVEN,
  NORMAL_UNIT,
  normalAcross,
  normalZ,
  ORIENTED_SPREAD,
  SHARP_SPREAD,
  SPREAD_SHIFT,
  SPREADS,
  UPWARD,
  VOLUME_ERROR_SHIFT,
} from '../normal.js';
export {
  addField,
  faceValuesOf,
  Field,
  fieldAt,
  fieldOfNode,
  isSameValue,
  nodeAfter,
  nodeBytes,
  NOT_PER_FACE,
  triangleBytes,
  triangleIn,
} from './fields.js';
export { NodeWords } from './node-words.js';
export { encodeCurvature, encodeNormal, heightAxisOfWord } from './normal-encoder.js';
export { configure, settings } from './page-arrays.js';
export { encodePage, PageJob } from './page-encoder.js';
export { HandedDown } from './page-mesh.js';
export { BEYOND_TILE, EXPANDED, isInOtherTile, NO_NODE, NO_TRIANGLES, Node, Triangle, TriangleRow } from './tree.js';
