// A child's normal, position and colour, predicted from its parent's and from those of the siblings before it.
import { address, nearestWhole } from '../../geometry/index.js';
import { heightAxisOf, planeFall } from '../coding.js';
import { distanceLog2, positionShift } from '../magnitude.js';
import { NORMAL_UNIT, normalAcross, normalShift, normalWord, normalZ } from '../normal.js';
import { codeColourFrom } from './colour-coding.js';
import { HEIGHT, NORMAL, PRECISION } from './models.js';
import { NodeWords } from './node-words.js';
import { clamp, codeSigned, codeSmall, signedCoding } from './number-coding.js';
import { settings } from './page-arrays.js';
import { parent } from './parent.js';
import { codeBits } from './range-coder.js';
import { ENCODING, expect } from './side.js';

/** The other half of the sphere is folded out beyond a diamond of this radius, a multiple of every step. */
const FOLD = NORMAL_UNIT + 1;
/** An inner node's models follow a leaf's. */
const INNER = 10;

/**
 * The parent is the mean of its children, so those to come must make up for those so far. These are the sums of
 * leaves · (child − parent) for the normal's x and y and for green, and what to divide them by.
 */
@unmanaged
class Excess {
  x: f64;
  y: f64;
  green: f64;
  divisor: f64;
}

const excess = changetype<Excess>(memory.data(i32(offsetof<Excess>()), 16));
/** The whole-number normal of the child that is being coded. */
const own = memory.data(4 * 3);

/** The parent must be set. */
export function startFamily(leaves: f64): void {
  excess.x = excess.y = excess.green = 0;
  excess.divisor = leaves;
  parent.leafNormals = signedCoding(NORMAL, parent.node.spread);
  parent.leafHeights = heightCoding(HEIGHT, 0);
}

function heightCoding(models: i32, heightShift: i32): i32 {
  return signedCoding(
    models,
    (distanceLog2(parent.node.volumeError, parent.octantBits + 1) >> 1) - 2 * heightShift + 5,
  );
}

export function codeLeafVertex(child: NodeWords, octant: i32): void {
  codeNormal(child, parent.leafNormals, 0, 1);
  codePosition(child, octant, false);
  finishChild(child, 1);
}

/** The child's level, spread and errors must be known. */
export function codeInnerVertex(child: NodeWords, octant: i32, leaves: f64): void {
  const shift = normalShift(child.spread);
  codeNormal(child, signedCoding(NORMAL + INNER, parent.node.spread - 2 * shift), shift, leaves);
  codePosition(child, octant, true);
  finishChild(child, leaves);
}

/** @inline */
function finishChild(child: NodeWords, leaves: f64): void {
  if (settings.coloured) codeColour(child, leaves);
  // Leaves only roughly stand for area, so the divisor falls by less than they do.
  excess.divisor -= 0.625 * leaves;
}

function correctionFor(sum: f64, share: f64): i32 {
  return i32(nearestWhole(sum * share));
}

function withSignOf(sign: i32, size: i32): i32 {
  return select(-size, size, sign < 0);
}

function setOwnNormal(word: i32): void {
  const z = normalZ(word);
  store<i32>(own, normalAcross(word, z));
  store<i32>(own, normalAcross(word >> 8, z), 4);
  store<i32>(own, z, 8);
}

function ownNormal(axis: i32): i32 {
  return load<i32>(own + 4 * axis);
}

/**
 * Codes x and y on the parent's half of the sphere, in steps of 2^shift.
 * @inline
 */
function codeNormal(child: NodeWords, coding: i32, shift: i32, leaves: f64): void {
  let a = 0,
    b = 0;
  if (ENCODING) {
    setOwnNormal(child.normal);
    const x = (a = ownNormal(0)),
      y = (b = ownNormal(1));
    assert(((x | y) & ((1 << shift) - 1)) === 0);
    if ((ownNormal(2) ^ parent.normalZ) < 0) {
      a = withSignOf(x, FOLD - abs(y));
      b = withSignOf(y, FOLD - abs(x));
    }
  }
  const half = (1 << shift) >> 1,
    share = 1 / excess.divisor;
  const guessX = (parent.normalX - correctionFor(excess.x, share) + half) >> shift,
    guessY = (parent.normalY - correctionFor(excess.y, share) + half) >> shift;
  const codedA = (guessX + codeSigned(coding, (a >> shift) - guessX)) << shift,
    codedB = (guessY + codeSigned(coding, (b >> shift) - guessY)) << shift;
  if (!ENCODING) {
    a = codedA;
    b = codedB;
    expect(u32(abs(a)) <= u32(FOLD) && u32(abs(b)) <= u32(FOLD) && abs(a) + abs(b) !== FOLD, 'a normal is impossible');
    child.normal |=
      abs(a) + abs(b) > FOLD
        ? normalWord(withSignOf(a, FOLD - abs(b)), withSignOf(b, FOLD - abs(a)), parent.normalZ >= 0)
        : normalWord(a, b, parent.normalZ < 0);
    setOwnNormal(child.normal);
  }
  excess.x += leaves * f64(a - parent.normalX);
  excess.y += leaves * f64(b - parent.normalY);
}

/**
 * The surface is taken as a height along the axis that the child's normal follows most, over the other two axes u and
 * v. Those are plain bits. The height is predicted as on a circular arc, whose chord is square to its ends' mean
 * normal.
 * @inline
 */
function codePosition(child: NodeWords, octant: i32, isInner: bool): void {
  const x = ownNormal(0),
    y = ownNormal(1),
    z = ownNormal(2);
  const heightAxis = heightAxisOf(x, y, z),
    uAxis = i32(heightAxis === 0),
    vAxis = 2 - (heightAxis >> 1);
  const above = parent.node,
    octantBits = parent.octantBits;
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
        cellBits - select(middle, 0, i32(ctz(v) === ctz(u)) & i32(middle <= cellBits)),
      );
    expect(shift >= 0, 'a vertex is finer than the lattice');
    heightShift = positionShift(child.volumeError, cellBits);
  }
  const width = octantBits - shift,
    inWidth = (1 << width) - 1;
  const bits = codeBits(2 * width, i64((u >> shift) & inWidth) | (i64(v >> shift) << width));
  const codedU = lowestIn(octant, uAxis) | ((i32(bits) & inWidth) << shift) | ((1 << shift) >> 1),
    codedV = lowestIn(octant, vAxis) | (i32(bits >> width) << shift) | ((1 << shift) >> 1);
  assert(!ENCODING || (u === codedU && v === codedV));
  if (!ENCODING) u = codedU;
  if (!ENCODING) v = codedV;

  const agree = -i32(x * parent.normalX + y * parent.normalY + z * parent.normalZ > 0),
    meanHeight = meanNormal(heightAxis, agree);
  const dot =
    meanNormal(uAxis, agree) * (u - above.coordinate(uAxis)) + meanNormal(vAxis, agree) * (v - above.coordinate(vAxis));
  const within = (1 << octantBits) - 1,
    lowest = ENCODING ? child.coordinate(heightAxis) & ~within : lowestIn(octant, heightAxis),
    onArc = above.coordinate(heightAxis) - planeFall(dot, meanHeight + i32(meanHeight === 0));
  const guess = clamp(onArc + ((1 << heightShift) >> 1), lowest, lowest + within) >> heightShift;
  const coding = isInner ? heightCoding(HEIGHT + INNER, heightShift) : parent.leafHeights;
  const height = (guess + codeSigned(coding, (child.coordinate(heightAxis) >> heightShift) - guess)) << heightShift;
  expect((height & ~within) === lowestIn(octant, heightAxis), 'a vertex is outside its cell');
  assert(!ENCODING || height === child.coordinate(heightAxis));
  if (ENCODING) return;
  store<i32>(address(child) + 4 * uAxis, u);
  store<i32>(address(child) + 4 * vAxis, v);
  store<i32>(address(child) + 4 * heightAxis, height);
}

/** The child's normal, plus the parent's where `agree` has all bits set. */
function meanNormal(axis: i32, agree: i32): i32 {
  return ownNormal(axis) + (parent.normal(axis) & agree);
}

/** The lowest coordinate in one of the parent's octants. */
function lowestIn(octant: i32, axis: i32): i32 {
  const bits = parent.octantBits;
  return (((parent.node.coordinate(axis) >> bits) & ~1) | ((octant >> axis) & 1)) << bits;
}

function codeColour(child: NodeWords, leaves: f64): void {
  const above = parent.node.colour;
  const colour = codeColourFrom(above, -correctionFor(excess.green, 1 / excess.divisor), child.colour);
  excess.green += leaves * f64(((colour >> 8) & 255) - ((above >> 8) & 255));
  if (!ENCODING) child.colour |= colour;
}
