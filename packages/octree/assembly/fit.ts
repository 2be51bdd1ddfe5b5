// Turns a summary into a node's words: vertex, normal, curvature, errors and sphere (Lindstrom 2003, section 6.1).
import {
  encodeCurvature,
  MAGNITUDES,
  magnitudeCode,
  nodeAfter,
  normalAcross,
  normalZ,
  SHARP_SPREAD,
  VOLUME_ERROR_SHIFT,
  type Node,
} from '../../format/index.js';
import {
  Doubles,
  FIRST_AXIS,
  PRINCIPAL_SIZE,
  principalAxes,
  quadricTrace,
  SECOND_SHARE,
  THIRD_SHARE,
} from '../../geometry/index.js';
import { errorCode, paintErrorCode, roughLog2, volumeErrorCode } from './error-codes.js';
import { borderHeight, findVertex, placeInner } from './node-vertex.js';
import type { Summary } from './summary.js';
import { fineBits, settings } from './task.js';

/**
 * Weighs shading against the volume error. On scans the two are then about equal, and the larger does better than
 * either.
 */
const SHADING_WEIGHT = 27.0;
/** The same for a vertex's distance from a child's tangent plane, and for the root of a thin part's area. */
const STRAYING_WEIGHT = 3.0;
const THIN_WEIGHT = 4.0;
/** A part is thin if its mean normal is shorter than this. */
const THIN_BELOW = 0.6;
/** A whole-number normal is from 73 to 127 long. */
const USUAL_NORMAL_LENGTH = 90.0;
/**
 * A node is on a crease if a child is, it has at least this spread, and its planes meet: quadric error < `CREASE_FIT` ·
 * area² · spread.
 */
const LEAST_CREASE_SPREAD = 0.0005;
const CREASE_FIT = 0.001;
/** Less variance than rounding to bytes gives is no colour error. */
const LEAST_VARIANCE = 1.0 / 12;

const axes = new Doubles(PRINCIPAL_SIZE);

/** Sets all the words of an inner node, whose children are in place. No error is below a child's. */
export function fitInner(node: Node, children: i32, level: i32, summary: Summary): void {
  let volumeError = 0,
    sizes = i32x4.splat(0),
    sharpest = 0,
    index = 0;
  do {
    const child = nodeAfter(node.firstChild, index);
    volumeError = max(volumeError, child.volumeError);
    sizes = i8x16.max_u(sizes, i32x4.splat(child.sizes));
    sharpest = max(sharpest, child.spread);
  } while (++index < children);
  node.sizes = i32x4.extract_lane(sizes, 0);

  principalAxes(summary.surface, 0, axes);
  const area = quadricTrace(summary.surface, 0),
    least = findVertex(level, summary);
  volumeError = max(volumeError, volumeErrorCode(area, least));
  const spread = axes[SECOND_SHARE] + axes[THIRD_SHARE];
  const isCrease =
    sharpest === SHARP_SPREAD && spread > LEAST_CREASE_SPREAD && least < CREASE_FIT * area * area * spread;
  // The variance of the normals between the children is what an expansion adds to the shading. It is shared among the
  // triangles that the expansion costs. A crease is drawn with its faces' own normals, so there it adds nothing.
  const shading = isCrease ? 0 : (area * spread - summary.bending) / (f64(children) - 0.5);
  summary.bending = area * spread;
  node.normal = curvatureWord(level, summary, isCrease) | (volumeError << VOLUME_ERROR_SHIFT);
  placeInner(node, level, least);

  const error = max(max(node.error, volumeError), errorCode(roughLog2(shading > 0 ? SHADING_WEIGHT * shading : 0) / 2));
  const colourError = settings.coloured ? max(node.colourError, colourErrorCode(summary)) : 0;
  node.colour = (settings.coloured ? summary.meanColour : 0) | (level << 24);
  node.sizes = error | (colourError << 16);
  const straying = encloseChildren(node, children, settings.latticeDepth - 1 - level);
  // On a flat piece or at a crease, rounding alone makes the vertex stray.
  if (volumeError > 0 && !isCrease) node.sizes = (node.sizes & ~255) | max(error, outlineErrorCode(summary, straying));
}

/**
 * Small pieces have little area and so little error, but an outline shows them. A vertex that stands for two of them,
 * far apart, draws a spike between them. And a thin part, whose normals cancel, shrinks to a line and vanishes.
 */
function outlineErrorCode(summary: Summary, straying: f64): i32 {
  const area = quadricTrace(summary.surface, 0);
  const facing =
    (summary.normalX * summary.normalX + summary.normalY * summary.normalY + summary.normalZ * summary.normalZ) *
    (1.0 / 36);
  let squared = STRAYING_WEIGHT * STRAYING_WEIGHT * straying * straying;
  // Faces that wind at random cancel too, but they have no thickness.
  if (facing < THIN_BELOW * THIN_BELOW * area * area)
    squared = max(squared, THIN_WEIGHT * THIN_WEIGHT * (area - sqrt(facing)) * min(1, (4 * straying) / sqrt(area)));
  return errorCode(roughLog2(squared) / 2);
}

/**
 * Sets the nested sphere (equation 13) and the octants. Returns how far the vertex is from any child's tangent plane.
 */
function encloseChildren(node: Node, children: i32, octantBits: i32): f64 {
  let radius: f32 = 0,
    straying = 0,
    octants = 0,
    childrenByOctant = 0,
    index = 0;
  do {
    const child = nodeAfter(node.firstChild, index);
    const x = child.x - node.x,
      y = child.y - node.y,
      z = child.z - node.z;
    const distance = sqrt(f32(x) * f32(x) + f32(y) * f32(y) + f32(z) * f32(z));
    // Lengths order as their bits do, and that takes no branch.
    radius = reinterpret<f32>(max(reinterpret<i32>(radius), reinterpret<i32>(distance + child.radius)));
    const up = normalZ(child.normal);
    straying = max(
      straying,
      abs(x * normalAcross(child.normal, up) + y * normalAcross(child.normal >> 8, up) + z * up),
    );
    const octant =
      ((child.x >> octantBits) & 1) | (((child.y >> octantBits) & 1) << 1) | (((child.z >> octantBits) & 1) << 2);
    octants |= 1 << octant;
    childrenByOctant += 1 << (4 * octant);
  } while (++index < children);
  assert(popcnt(octants) >= 2 && children <= 8);
  node.octants = octants;
  node.childrenByOctant = childrenByOctant;
  node.radius = radius;
  // Radius codes are odd, and rounded up.
  let radiusCode = (magnitudeCode(roughLog2(radius)) - 1) | 1;
  radiusCode += 2 * i32(MAGNITUDES[radiusCode] < radius);
  node.sizes |= (radiusCode << 8) | (((1 << children) - 1) << 24);
  return f64(straying) * f64(1 << fineBits()) * (1 / USUAL_NORMAL_LENGTH);
}

function colourErrorCode(summary: Summary): i32 {
  const scale = 1 / summary.colourWeight;
  const red = summary.red * scale,
    green = summary.green * scale,
    blue = summary.blue * scale;
  const variance = (summary.colourSquares * scale - red * red - green * green - blue * blue) * (1.0 / 3);
  return variance < LEAST_VARIANCE ? 0 : paintErrorCode(summary.colourWeight, variance * (1.0 / (255 * 255)));
}

/** The normal is the surface's main axis, turned outward. Borders widen the spread, since they show from any side. */
function curvatureWord(level: i32, summary: Summary, isCrease: bool): i32 {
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
  return encodeCurvature(axes, isCrease);
}
