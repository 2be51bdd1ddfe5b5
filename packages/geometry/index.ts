export { triangleArea } from './area.js';
export { placeInCell } from './cell-vertex.js';
export { FIRST_AXIS, PRINCIPAL_SIZE, principalAxes, SECOND_AXIS, SECOND_SHARE, THIRD_SHARE } from './eigen.js';
export { Doubles, Ints, largest, magnitude, roundDown, smallest, type Int } from './numbers.js';
export { commonLevel, MAX_DEPTH, octcodeHigh, octcodeLow } from './octcode.js';
export { addMovedQuadric, addPlane, addQuadric, QUADRIC_SIZE, quadricError, quadricTrace } from './quadric.js';
export { longestSide, UP_AXES, type Box, type UpAxis, type Vector } from './space.js';
export { costOf, LEVEL_COUNT, levelOf, LEVELS_PER_DOUBLING, NEVER } from './collapse/cost-levels.js';
export {
  attributeScaleOf,
  collapseBytes,
  collapseEdges,
  attributeScaleFor,
  priceEdges,
  SURFACE_ERROR,
} from './collapse/edge-collapse.js';
export { keepTriangles, surfaceArea, type EditableMesh } from './collapse/editable-mesh.js';
export {
  RowFeatures,
  scalesPer,
  withRows,
  type AttributeRows,
  type MeshAttributes,
} from './collapse/mesh-attributes.js';
export type { VertexQuadrics } from './collapse/vertex-quadrics.js';
export { EdgeSurvey } from './collapse/edge-survey.js';
