export { RowMerger, type RowChoice } from './merge.js';
export { flipMapping, MAPPING, offsetOf, pinMapping, TANGENTS, withoutMapping } from './mapping.js';
export { METRES_PER_UNIT, type Metadata } from './metadata.js';
export { RangeFinder, unionOfRanges, type ValueRange } from './ranges.js';
export { isFloat, readValue, RowLayout, RowProjection, rowWords, wordsOf, writeValue } from './row-layout.js';
export {
  ATTRIBUTE_TYPES,
  colourAttribute,
  colourSchema,
  fieldsOf,
  hasColour,
  isField,
  isSameAttribute,
  schemaPer,
  uniqueName,
  type Attribute,
  type AttributeType,
  type Schema,
} from './schema.js';
