// Where a node's vertex goes: at the least of its quadric, rounded as coarsely as that allows, since the bits of a
// coarse node's position are a large part of the first picture's bytes.
import { heightAxisOfWord, positionShift, type Node } from '../../format/index.js';
import {
  addQuadric,
  address,
  Doubles,
  MAX_DEPTH,
  placeInCell,
  QUADRIC_SIZE,
  quadricError,
  quadricTrace,
  roundDown,
} from '../../geometry/index.js';
import { roughLog2 } from './error-codes.js';
import { copyQuadric, type Summary } from './summary.js';
import { fineBits, settings } from './task.js';

/** Along the surface, a vertex is rounded to about 2 to this power steps across its piece of it. */
const STEPS_LOG2 = 2.5;
/** Finer steps are taken, as at a crease or a border, until rounding adds at most this share to the quadric error. */
const ROUNDING_ALLOWANCE = 0.25;

const withBorders = new Doubles(QUADRIC_SIZE);
/** What `findVertex` found: its quadric, and the point. Both are in fine cells, from the centre of the node's cell. */
let quadric = withBorders;
const point = new Doubles(3);
const rounded = new Doubles(3);

/**
 * A border counts as a wall as high as the cell is wide, so that it matters equally at every level.
 * It is never higher than it is long, which keeps small holes small, nor heavier than the surface.
 */
export function borderHeight(level: i32, summary: Summary): f64 {
  return min(
    min(f64(1 << (MAX_DEPTH - level)), summary.borderLength),
    quadricTrace(summary.surface, 0) / summary.borderLength,
  );
}

/** Returns the least quadric error in the node's cell. */
export function findVertex(level: i32, summary: Summary): f64 {
  quadric = summary.surface;
  if (summary.borderLength > 0) {
    copyQuadric(withBorders, summary.surface);
    addQuadric(withBorders, 0, summary.border, 0, borderHeight(level, summary));
    quadric = withBorders;
  }
  placeInCell(quadric, 0, 0.5 * f64(1 << (MAX_DEPTH - level)), point);
  return abs(quadricError(quadric, 0, point[0], point[1], point[2]));
}

/** The lattice point, counted from the cell's lowest, that holds a point of `findVertex`. */
function inCell(offset: f64, cellBits: i32): i32 {
  const width = 1 << (cellBits + fineBits());
  return max(0, min(width - 1, roundDown(offset + 0.5 * width))) >> fineBits();
}

/** The inverse. */
function fromCentre(latticePoint: i32, cellBits: i32): f64 {
  return (f64(latticePoint) + 0.5 - 0.5 * f64(1 << cellBits)) * f64(1 << fineBits());
}

/** Counts `value` from the lowest point of the cell that holds the node `inside`. */
function setCoordinate(node: Node, inside: Node, axis: i32, cellBits: i32, value: i32): void {
  store<i32>(address(node) + 4 * axis, (inside.coordinate(axis) & (-1 << cellBits)) | value);
}

/** Sets the position of a leaf that is coarser than the lattice. */
export function placeLeaf(leaf: Node, summary: Summary): void {
  const cellBits = settings.latticeDepth - settings.depth;
  findVertex(settings.depth, summary);
  for (let axis = 0; axis < 3; axis++) setCoordinate(leaf, leaf, axis, cellBits, inCell(point[axis], cellBits));
}

function middleOfStep(value: i32, shift: i32): i32 {
  return (value & (-1 << shift)) | ((1 << shift) >> 1);
}

/** A quadric's entry in row i and column j of its matrix. */
function entry(i: i32, j: i32): f64 {
  return quadric[i + j + i32(min(i, j) > 0)];
}

/**
 * Rounds the point of `findVertex`, whose error was `least`, as a page codes it: u and v to the middle of a step, and
 * the height, which follows the surface there, to a multiple of another. The node's normal word must be set.
 */
export function placeInner(node: Node, level: i32, least: f64): void {
  const cellBits = settings.latticeDepth - level,
    area = quadricTrace(quadric, 0);
  const h = heightAxisOfWord(node.normal),
    u = i32(h === 0),
    v = 2 - i32(h === 2);
  const exactU = inCell(point[u], cellBits),
    exactV = inCell(point[v], cellBits);
  const half = 0.5 * f64(1 << (MAX_DEPTH - level)),
    fall = select(1 / entry(h, h), 0, entry(h, h) > 0);
  // The lattice itself moves a point by up to half a step.
  const allowed = (1 + ROUNDING_ALLOWANCE) * least + 0.25 * area * f64(i64(1) << (2 * fineBits()));
  let shift = 1 + max(0, min(cellBits - 2, roundDown(0.5 * roughLog2(area) + 0.5 - STEPS_LOG2) - fineBits()));
  do {
    shift--;
    rounded[u] = fromCentre(middleOfStep(exactU, shift), cellBits);
    rounded[v] = fromCentre(middleOfStep(exactV, shift), cellBits);
    const height = point[h] - fall * (entry(h, u) * (rounded[u] - point[u]) + entry(h, v) * (rounded[v] - point[v]));
    rounded[h] = height > half ? half : height < -half ? -half : height;
  } while (shift > 0 && quadricError(quadric, 0, rounded[0], rounded[1], rounded[2]) > allowed);

  const heightShift = positionShift(node.volumeError, cellBits);
  const height = min((1 << cellBits) - 1, inCell(rounded[h], cellBits) + ((1 << heightShift) >> 1));
  setCoordinate(node, node.firstChild, u, cellBits, middleOfStep(exactU, shift));
  setCoordinate(node, node.firstChild, v, cellBits, middleOfStep(exactV, shift));
  setCoordinate(node, node.firstChild, h, cellBits, height & (-1 << heightShift));
}
