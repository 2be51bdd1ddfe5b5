// Turns a summary into a node's words: vertex, normal, curvature, errors and sphere (Lindstrom 2003, section 6.1).
import { encodeCurvature, MAGNITUDES, magnitudeCode, positionShift, type Node } from '../../format/index.js';
import {
  addQuadric,
  Doubles,
  FIRST_AXIS,
  MAX_DEPTH,
  placeInCell,
  PRINCIPAL_SIZE,
  principalAxes,
  QUADRIC_SIZE,
  quadricError,
  quadricTrace,
  SECOND_SHARE,
  THIRD_SHARE,
} from '../../geometry/index.js';
import { copyQuadric, type Summary } from './summary.js';
import { fineBits, settings } from './task.js';

/** Of 3 / 4π. */
const LOG2_BALL = -2.0665;
/**
 * Of 0.6 / √255: a cell's colour error is its width times 0.6, times the root of its colours' standard deviation from 0
 * to 1.
 */
const LOG2_COLOUR_SCALE = -4.7342;
/** Less variance than rounding to bytes gives is no colour error. */
const LEAST_VARIANCE = 1.0 / 12;

const combined = new Doubles(QUADRIC_SIZE);
const point = new Doubles(3);
const axes = new Doubles(PRINCIPAL_SIZE);

/** Within 0.05 of the base-2 logarithm, from the number's bits. Zero gives a very low one. */
function roughLog2(value: f64): f64 {
  return f64(i32(reinterpret<i64>(value) >> 32)) * (1.0 / 1048576) - 1022.957;
}

/** Sets the position of a leaf that is coarser than the lattice. */
export function placeLeaf(leaf: Node, summary: Summary): void {
  findVertex(settings.depth, summary);
  storeVertex(leaf, settings.depth, 0, summary);
}

/** Sets all the words of an inner node, whose children are linked and whose errors so far are their largest. */
export function fitInner(node: Node, level: i32, summary: Summary): void {
  const octantBits = settings.latticeDepth - 1 - level;
  // Area times summed squared distance is a squared volume (equation 3); the error is the radius of such a ball.
  const squaredVolume = abs(findVertex(level, summary)) * quadricTrace(summary.surface, 0);
  const error = max(node.error, magnitudeCode(roughLog2(squaredVolume) * (1.0 / 6) + LOG2_BALL / 3 - fineBits()));
  const colourError = settings.coloured ? max(node.colourError, colourErrorCode(summary)) : 0;
  storeVertex(node, level, positionShift(error, octantBits + 1), summary);

  // Nested spheres, equation 13.
  let radius: f32 = 0,
    octants = 0;
  for (let child = node.firstChild; child; child = child.nextSibling) {
    const x = f32(child.x - node.x),
      y = f32(child.y - node.y),
      z = f32(child.z - node.z);
    // Lengths order as their bits do, and that takes no branch.
    radius = reinterpret<f32>(
      max(reinterpret<i32>(radius), reinterpret<i32>(sqrt(x * x + y * y + z * z) + child.radius)),
    );
    octants |=
      1 <<
      (((child.x >> octantBits) & 1) | (((child.y >> octantBits) & 1) << 1) | (((child.z >> octantBits) & 1) << 2));
  }
  assert(popcnt(octants) >= 2);
  node.radius = radius;
  // Radius codes are odd, and rounded up.
  let radiusCode = (magnitudeCode(roughLog2(radius)) - 1) | 1;
  radiusCode += 2 * i32(MAGNITUDES[radiusCode] < radius);

  node.normal = curvatureWord(level, summary);
  node.colour = (settings.coloured ? summary.meanColour : 0) | (level << 24);
  node.sizes = error | (radiusCode << 8) | (colourError << 16) | (octants << 24);
}

/**
 * A border counts as a wall as high as the cell is wide, so that it matters equally at every level.
 * It is never higher than it is long, which keeps small holes small, nor heavier than the surface.
 */
function borderHeight(level: i32, summary: Summary): f64 {
  return min(
    min(f64(1 << (MAX_DEPTH - level)), summary.borderLength),
    quadricTrace(summary.surface, 0) / summary.borderLength,
  );
}

/** Sets `point`, and returns the quadric error there. */
function findVertex(level: i32, summary: Summary): f64 {
  let quadric = summary.surface;
  if (summary.borderLength > 0) {
    copyQuadric(combined, summary.surface);
    addQuadric(combined, 0, summary.border, 0, borderHeight(level, summary));
    quadric = combined;
  }
  placeInCell(quadric, 0, 0.5 * f64(1 << (MAX_DEPTH - level)), point);
  return quadricError(quadric, 0, point[0], point[1], point[2]);
}

function storeVertex(node: Node, level: i32, shift: i32, summary: Summary): void {
  const within = (1 << (settings.latticeDepth - level)) - 1;
  node.x = onLattice(summary.centreX, point[0], within, shift);
  node.y = onLattice(summary.centreY, point[1], within, shift);
  node.z = onLattice(summary.centreZ, point[2], within, shift);
}

/** Rounds to a multiple of 2^shift on the lattice, within the cell. */
function onLattice(centre: f64, offset: f64, within: i32, shift: i32): i32 {
  const lowest = (i32(centre) >> fineBits()) & ~within;
  const nearest = (i32(centre + offset + 0.5) >> fineBits()) + ((1 << shift) >> 1);
  return max(lowest, min(lowest | within, nearest)) & (-1 << shift);
}

function colourErrorCode(summary: Summary): i32 {
  const scale = 1 / summary.colourWeight;
  const red = summary.red * scale,
    green = summary.green * scale,
    blue = summary.blue * scale;
  const variance = (summary.colourSquares * scale - red * red - green * green - blue * blue) * (1.0 / 3);
  if (variance < LEAST_VARIANCE) return 0;
  return magnitudeCode(roughLog2(summary.colourWeight) / 2 + roughLog2(variance) / 4 + LOG2_COLOUR_SCALE - fineBits());
}

/** The normal is the surface's main axis, turned outward. Borders widen the spread, since they show from any side. */
function curvatureWord(level: i32, summary: Summary): i32 {
  principalAxes(summary.surface, 0, axes);
  const outward = copysign(
    1.0,
    axes[FIRST_AXIS] * summary.normalX +
      axes[FIRST_AXIS + 1] * summary.normalY +
      axes[FIRST_AXIS + 2] * summary.normalZ,
  );
  axes[FIRST_AXIS] *= outward;
  axes[FIRST_AXIS + 1] *= outward;
  axes[FIRST_AXIS + 2] *= outward;
  const area = quadricTrace(summary.surface, 0);
  if (summary.borderLength > 0 && area > 0) {
    const wall = borderHeight(level, summary) * summary.borderLength;
    axes[SECOND_SHARE] = (axes[SECOND_SHARE] * area + wall / 2) / (area + wall);
    axes[THIRD_SHARE] = (axes[THIRD_SHARE] * area + wall / 2) / (area + wall);
  }
  return encodeCurvature(axes);
}
