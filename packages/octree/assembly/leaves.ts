// From a tile's clusters to the leaves of its forest.
import {
  BUCKET_LEAVES,
  encodeNormal,
  NO_NODE,
  NO_TRIANGLES,
  Node,
  SHARP_SPREAD,
  SPREAD_SHIFT,
} from '../../format/index.js';
import {
  addPlane,
  allocateZeroed,
  Doubles,
  element,
  Ints,
  keepLoads,
  MAX_DEPTH,
  PRINCIPAL_SIZE,
  principalAxes,
  quadricTrace,
  SECOND_SHARE,
  THIRD_SHARE,
} from '../../geometry/index.js';
import { clusters, fieldSumsOf } from './clusters.js';
import { cornerX, cornerY, cornerZ, storeOctcode } from './corner.js';
import { fieldSumsBytes, fitFields } from './field-sums.js';
import { placeLeaf } from './node-vertex.js';
import { copyQuadricOf, Extras, IN_USE, SEEN_FROM_OUTSIDE, Sums, touch } from './leaf-sums.js';
import { endPartings, formBucket, openPartings, partingAfter, setParting } from './partings.js';
import { arrivingNode, pullSubtree } from './pull.js';
import { clearQuadric, Summary, summaryBytes } from './summary.js';
import { fineBits, leavesAreCoarse, settings } from './task.js';

/** Unit normals whose mean is shorter than this straddle a crease of about 60°. */
const SHARP_BELOW: f32 = 0.87;
/** Normals that cancel to less than this share belong to two sides of a sheet. */
const TWO_SIDED_BELOW = 0.2;
const CELL_DIAGONAL: f32 = 1.7321;
/** Leaves whose sums are fetched together, so that the cache misses overlap. */
const BLOCK = 32;

/** Of the leaf that was completed last. */
let summary = changetype<Summary>(0);
const normal = new Doubles(PRINCIPAL_SIZE);
const plane = new Doubles(4);
let boundaryEnd: usize = 0;

/**
 * Makes a leaf of each cluster that a triangle uses, and pulls their trees. `order` has the clusters in octcode order,
 * and is left with each leaf's parent, as an `Owner`. Sets `numbers` to each cluster's leaf number. Writes at
 * `boundary` the octcode and number of each leaf that another tile may ask for. Returns the number of leaves.
 */
export function pullLeaves(order: Ints, numbers: Ints, boundary: usize): i32 {
  const cells = clusters.cells;
  summary = changetype<Summary>(allocateZeroed(summaryBytes()));
  boundaryEnd = boundary;
  openPartings(cells.count);
  // The clusters that are in use move to the front of `order`, a block ahead of the pull.
  let listed = 0,
    pulled = 0;
  for (let from = 0; from < cells.count; from += BLOCK) {
    const to = min(cells.count, from + BLOCK),
      isLast = to === cells.count;
    fetchClusters(order, from, to);
    for (let at = from; at < to; at++) {
      const cluster = order[at];
      if ((element<Sums>(clusters.sums, cluster).flags & IN_USE) === 0) continue;
      if (listed > 0) setParting(listed - 1, cells.cell(order[listed - 1]), cells.cell(cluster));
      numbers[cluster] = listed;
      order[listed++] = cluster;
    }
    if (isLast) endPartings(listed - 1);
    while (pulled < listed - (isLast ? 0 : BUCKET_LEAVES)) {
      const end = pulled + formBucket(pulled, BUCKET_LEAVES);
      do {
        placeInTile(arrivingNode(), order[pulled], pulled);
        completeLeaf(arrivingNode(), order[pulled]);
        order[pulled] = changetype<i32>(pullSubtree(summary, partingAfter(pulled)));
      } while (++pulled < end);
    }
  }
  return listed;
}

/** Where the boundary of `pullLeaves` ends. */
export function endOfBoundary(): usize {
  return boundaryEnd;
}

function fetchClusters(order: Ints, from: i32, to: i32): void {
  let touched = 0;
  for (let at = from; at < to; at++)
    touched ^= touch(element<Sums>(clusters.sums, order[at])) ^ i32(clusters.cells.cell(order[at]));
  keepLoads(touched);
}

function placeInTile(leaf: Node, cluster: i32, number: i32): void {
  const cell = clusters.cells.cell(cluster),
    shift = fineBits();
  leaf.x = cornerX(cell) >> shift;
  leaf.y = cornerY(cell) >> shift;
  leaf.z = cornerZ(cell) >> shift;
  leaf.firstLeaf = number;
  leaf.leafCount = 1;
  leaf.unpaged = leaf.octants = leaf.childrenByOctant = 0;
  leaf.firstChild = NO_NODE;
  leaf.revealed = NO_TRIANGLES;
  if ((element<Sums>(clusters.sums, cluster).flags & SEEN_FROM_OUTSIDE) === 0) return;
  storeOctcode(boundaryEnd, cell);
  store<i32>(boundaryEnd, number, 8);
  boundaryEnd += 12;
}

/** Sets the leaf's other words, and `summary`. */
function completeLeaf(leaf: Node, cluster: i32): void {
  const sums = element<Sums>(clusters.sums, cluster),
    extras = element<Extras>(clusters.extras, cluster);
  const width = 1 << (MAX_DEPTH - settings.depth),
    half = 0.5 * (width - 1);
  copyQuadricOf(sums, summary.surface);
  summary.centreX = f64(leaf.x << fineBits()) + half;
  summary.centreY = f64(leaf.y << fineBits()) + half;
  summary.centreZ = f64(leaf.z << fineBits()) + half;
  normal[0] = summary.normalX = sums.normalX;
  normal[1] = summary.normalY = sums.normalY;
  normal[2] = summary.normalZ = sums.normalZ;
  // The normals were summed with weights of 2 · area, and the quadric's planes with area / 3.
  const area = quadricTrace(summary.surface, 0),
    squared = (normal[0] * normal[0] + normal[1] * normal[1] + normal[2] * normal[2]) * (1.0 / 36);
  if (squared <= TWO_SIDED_BELOW * TWO_SIDED_BELOW * area * area) {
    principalAxes(summary.surface, 0, normal);
    summary.bending = area * (normal[SECOND_SHARE] + normal[THIRD_SHARE]);
  } else {
    summary.bending = area - squared / area;
  }
  const smooth = SHARP_BELOW * sums.units;
  const sharp = sums.unitX * sums.unitX + sums.unitY * sums.unitY + sums.unitZ * sums.unitZ < smooth * smooth;
  leaf.normal = encodeNormal(normal[0], normal[1], normal[2], 0) | ((i32(sharp) * SHARP_SPREAD) << SPREAD_SHIFT);
  leaf.colour = settings.depth << 24;
  leaf.sizes = 0;
  if (settings.coloured) {
    summary.red = extras.red;
    summary.green = extras.green;
    summary.blue = extras.blue;
    summary.colourSquares = extras.colourSquares;
    summary.colourWeight = extras.colourWeight;
    leaf.colour |= summary.meanColour;
  }
  // An edge's ends move by up to half their cells' diagonal each, or all of it in coarse cells.
  leaf.radius = (sqrt(sums.squaredReach) + CELL_DIAGONAL * f32(width << i32(leavesAreCoarse()))) / f32(1 << fineBits());
  summary.borderLength = 0;
  if ((sums.borderX | sums.borderY | sums.borderZ) !== 0) addBorder(sums, extras);
  if (leavesAreCoarse()) placeLeaf(leaf, summary);
  if (settings.fieldCount === 0) return;
  memory.copy(summary.fields, fieldSumsOf(cluster), fieldSumsBytes());
  fitFields(leaf, summary.fields);
}

/** The plane through the border, at right angles to the surface. */
function addBorder(sums: Sums, extras: Extras): void {
  const scale = 1 / sqrt(normal[0] * normal[0] + normal[1] * normal[1] + normal[2] * normal[2]);
  const x = normal[0] * scale,
    y = normal[1] * scale,
    z = normal[2] * scale;
  plane[0] = z * sums.borderY - y * sums.borderZ;
  plane[1] = x * sums.borderZ - z * sums.borderX;
  plane[2] = y * sums.borderX - x * sums.borderY;
  plane[3] = leavesAreCoarse() ? -(x * extras.momentX + y * extras.momentY + z * extras.momentZ) : 0;
  // Each border edge is counted at both of its ends.
  summary.borderLength = sqrt(plane[0] * plane[0] + plane[1] * plane[1] + plane[2] * plane[2]) / 2;
  if (summary.borderLength === 0) return;
  clearQuadric(summary.border);
  addPlane(summary.border, 0, plane, 1 / (4 * summary.borderLength));
}
