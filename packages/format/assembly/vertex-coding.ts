// A child's normal, position and colour, predicted from its parent's and from those of the siblings before it.
import { address } from '../../geometry/index.js';
import { heightAxisOf, planeFall } from '../coding.js';
import { distanceLog2, positionShift } from '../magnitude.js';
import { NORMAL_UNIT, normalAcross, normalShift, normalWord, normalZ } from '../normal.js';
import { codeColourFrom } from './colour-coding.js';
import { HEIGHT, NORMAL, PRECISION } from './models.js';
import { NodeWords } from './node-words.js';
import { clamp, codeSigned, codeSmall } from './number-coding.js';
import { settings } from './page-arrays.js';
import { codeBits } from './range-coder.js';
import { ENCODING, expect } from './side.js';

/** The other half of the sphere is folded out beyond a diamond of this radius, a multiple of every step. */
const FOLD = NORMAL_UNIT + 1;

let parent = changetype<NodeWords>(0);
/** The parent's whole-number normal. */
let parentX = 0;
let parentY = 0;
let parentZ = 0;
/**
 * The parent is the mean of its children, so those to come must make up for those so far. These are the sums of
 * leaves · (child − parent) for the normal's x and y and for green, and what to divide them by.
 */
let excessX: f64 = 0;
let excessY: f64 = 0;
let excessGreen: f64 = 0;
let divisor: f64 = 0;

export function startFamily(node: NodeWords, leaves: f64): void {
  parent = node;
  parentZ = normalZ(node.normal);
  parentX = normalAcross(node.normal, parentZ);
  parentY = normalAcross(node.normal >> 8, parentZ);
  excessX = excessY = excessGreen = 0;
  divisor = leaves;
}

/** The child's level, spread and errors must be known. */
export function codeVertex(child: NodeWords, octant: i32, leaves: f64): void {
  const share = 1 / divisor;
  codeNormal(child, leaves, share);
  codePosition(child, octant, leaves > 1);
  if (settings.coloured) codeColour(child, leaves, share);
  // Leaves only roughly stand for area, so the divisor falls by less than they do.
  divisor -= 0.625 * leaves;
}

function withSignOf(sign: i32, size: i32): i32 {
  return select(-size, size, sign < 0);
}

/** Codes x and y on the parent's half of the sphere. */
function codeNormal(child: NodeWords, leaves: f64, share: f64): void {
  const isInner = leaves > 1,
    shift = select(normalShift(child.spread), 0, isInner);
  const z = normalZ(child.normal),
    x = normalAcross(child.normal, z),
    y = normalAcross(child.normal >> 8, z);
  const crosses = (z ^ parentZ) < 0;
  const models = NORMAL + 10 * i32(isInner),
    scale = parent.spread - 2 * shift,
    half = (1 << shift) >> 1;
  const guessX = (parentX - i32(nearest(excessX * share)) + half) >> shift,
    guessY = (parentY - i32(nearest(excessY * share)) + half) >> shift;
  const a =
    (guessX + codeSigned(models, scale, (select(withSignOf(x, FOLD - abs(y)), x, crosses) >> shift) - guessX)) << shift;
  const b =
    (guessY + codeSigned(models, scale, (select(withSignOf(y, FOLD - abs(x)), y, crosses) >> shift) - guessY)) << shift;
  excessX += leaves * f64(a - parentX);
  excessY += leaves * f64(b - parentY);
  if (ENCODING) {
    assert(((x | y) & ((1 << shift) - 1)) === 0);
    return;
  }
  expect(u32(abs(a)) <= u32(FOLD) && u32(abs(b)) <= u32(FOLD) && abs(a) + abs(b) !== FOLD, 'a normal is impossible');
  child.normal |=
    abs(a) + abs(b) > FOLD
      ? normalWord(withSignOf(a, FOLD - abs(b)), withSignOf(b, FOLD - abs(a)), parentZ >= 0)
      : normalWord(a, b, parentZ < 0);
}

/**
 * The surface is taken as a height along the axis that the child's normal follows most, over the other two axes u and
 * v. Those are plain bits. The height is predicted as on a circular arc, whose chord is square to its ends' mean
 * normal.
 */
function codePosition(child: NodeWords, octant: i32, isInner: bool): void {
  const z = normalZ(child.normal),
    x = normalAcross(child.normal, z),
    y = normalAcross(child.normal >> 8, z);
  const heightAxis = heightAxisOf(x, y, z),
    uAxis = i32(heightAxis === 0),
    vAxis = 2 - i32(heightAxis === 2);
  const octantBits = settings.latticeDepth - 1 - parent.level;
  let u = child.coordinate(uAxis),
    v = child.coordinate(vAxis),
    shift = 0,
    heightShift = 0;
  if (isInner) {
    // u and v are in the middle of a step of 2^shift.
    const cellBits = settings.latticeDepth - child.level,
      middle = ctz(u) + 1;
    shift =
      cellBits -
      codeSmall(
        PRECISION + i32(child.spread > 12),
        cellBits - select(middle, 0, ctz(v) === ctz(u) && middle <= cellBits),
      );
    expect(shift >= 0, 'a vertex is finer than the lattice');
    heightShift = positionShift(child.volumeError, cellBits);
  }
  const width = octantBits - shift,
    inWidth = (1 << width) - 1;
  const bits = codeBits(2 * width, i64((u >> shift) & inWidth) | (i64(v >> shift) << width));
  u = lowestIn(octant, uAxis, octantBits) | ((i32(bits) & inWidth) << shift) | ((1 << shift) >> 1);
  v = lowestIn(octant, vAxis, octantBits) | (i32(bits >> width) << shift) | ((1 << shift) >> 1);

  const agree = -i32(x * parentX + y * parentY + z * parentZ > 0),
    meanX = x + (parentX & agree),
    meanY = y + (parentY & agree),
    meanZ = z + (parentZ & agree);
  const meanU = select(meanX, meanY, uAxis === 0),
    meanV = select(meanY, meanZ, vAxis === 1),
    meanHeight = meanX + meanY + meanZ - meanU - meanV;
  const dot = meanU * (u - parent.coordinate(uAxis)) + meanV * (v - parent.coordinate(vAxis));
  const lowest = lowestIn(octant, heightAxis, octantBits),
    onArc = parent.coordinate(heightAxis) - planeFall(dot, meanHeight + i32(meanHeight === 0));
  const guess = clamp(onArc + ((1 << heightShift) >> 1), lowest, lowest + (1 << octantBits) - 1) >> heightShift;
  const scale = (distanceLog2(parent.volumeError, octantBits + 1) >> 1) - 2 * heightShift + 5;
  const height =
    (guess + codeSigned(HEIGHT + 10 * i32(isInner), scale, (child.coordinate(heightAxis) >> heightShift) - guess)) <<
    heightShift;
  expect(height >> octantBits === lowest >> octantBits, 'a vertex is outside its cell');
  assert(
    !ENCODING ||
      (u === child.coordinate(uAxis) && v === child.coordinate(vAxis) && height === child.coordinate(heightAxis)),
  );
  if (ENCODING) return;
  store<i32>(address(child) + 4 * uAxis, u);
  store<i32>(address(child) + 4 * vAxis, v);
  store<i32>(address(child) + 4 * heightAxis, height);
}

/** The lowest coordinate in one of the parent's octants, which are 2^bits wide. */
function lowestIn(octant: i32, axis: i32, bits: i32): i32 {
  return (((parent.coordinate(axis) >> bits) & ~1) | ((octant >> axis) & 1)) << bits;
}

function codeColour(child: NodeWords, leaves: f64, share: f64): void {
  const above = (parent.colour >> 8) & 255,
    correction = i32(nearest(excessGreen * share));
  const colour = codeColourFrom(parent.colour, -correction, child.colour);
  excessGreen += leaves * f64(((colour >> 8) & 255) - above);
  if (!ENCODING) child.colour |= colour;
}
