// What the WebAssembly kernel sees of this package.
export { placeInCell } from '../cell-vertex.js';
export {
  FIRST_AXIS,
  NARROW_SPREAD,
  PRINCIPAL_SIZE,
  principalAxes,
  SECOND_AXIS,
  SECOND_SHARE,
  THIRD_SHARE,
} from '../eigen.js';
export { commonLevel, MAX_DEPTH, octcodeHigh, octcodeLow } from '../octcode.js';
export { addMovedQuadric, addPlane, addQuadric, QUADRIC_SIZE, quadricError, quadricTrace } from '../quadric.js';
export { allocate, release } from './host.js';
export { fetchEach, keepLoads } from './prefetch.js';
export {
  address,
  allocateZeroed,
  copyLine,
  Doubles,
  element,
  Ints,
  largest,
  magnitude,
  nearestWhole,
  roundDown,
  smallest,
  type Int,
} from './numbers.js';
