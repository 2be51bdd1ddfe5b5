export { MAX_FIELDS, MAX_PAGE_NODES, MAX_PAGE_TRIANGLES, OWN_COLOUR } from './coding.js';
export { MAX_DESCRIPTION_BYTES, MAX_LABEL_STEPS, MAX_LISTED_LABELS, type ModelField } from './description.js';
export {
  decodeHeader,
  encodeHeader,
  FIRST_REQUEST_BYTES,
  FORMAT_VERSION,
  headerBytesFor,
  isOlod,
  type Header,
  type PageSettings,
} from './header.js';
export { MAGNITUDES } from './magnitude.js';
export {
  COLOUR_WORD,
  NODE_WORDS,
  nodeColour,
  nodeError,
  nodeLevel,
  nodeRadius,
  nodeVolumeError,
  volumeErrorCode,
  NORMAL_WORD,
  SIZES_WORD,
} from './node.js';
export { applyCurvature, decodeNormal, SHARP_SPREAD, SPREAD_SHIFT, SPREADS } from './normal.js';
export { decodePage } from './page-decoder.js';
export { addFields } from './page-fields.js';
export { framedLength, framePage, MAX_PAGE_BYTES, sealPage } from './page-frame.js';
export { Page, type PageAddress, type SavedRoots } from './page.js';
