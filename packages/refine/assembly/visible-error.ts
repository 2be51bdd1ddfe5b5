// Sums, for each page that is not resident, the squared error that the picture shows under its roots.
import { applyCurvature } from '../../format/index.js';
import { Doubles } from '../../geometry/index.js';
import { EYE, PIXELS_PER_RADIAN } from '../camera.js';
import { visibleShare } from './depth-picture.js';
import { childOf, treeRoot, TreeNode } from './tree.js';
import { camera, isOutOfSight, locate, nearScale, NEAREST_SHARE, viewDistance, viewRadius } from './view-space.js';

/** Under a node with this radius, in samples of the depth picture, one waiting node is judged for all. */
const SAMPLED_RADIUS = 4.0;
/** What is hidden still counts a little, so that it is never very coarse when it comes into view. */
const HIDDEN_SHARE = 1.0 / 512;
/** A surface seen edge-on covers no pixels, but it is an outline. */
const EDGE_ON_SHARE = 0.3;

const sight = new Doubles(4);
let sampledPixels: f64 = 0;
/** A moving view would not fetch for so little, and saves the search. */
let skipsHidden = false;

/** Needs the depth picture. Adds to each record's `visibleError` and `worstError`. */
export function sumVisibleErrors(spacing: f64, moving: bool): void {
  skipsHidden = moving;
  sampledPixels = SAMPLED_RADIUS * spacing;
  visit(treeRoot());
}

function visit(node: TreeNode): void {
  const waitingError = node.waitingError;
  if (waitingError === 0) return;
  locate(node);
  if (isOutOfSight()) return;
  if (node.isWaiting) {
    credit(node, waitingError);
  } else if (viewRadius * nearScale() <= sampledPixels) {
    if (skipsHidden && visibleShare() === 0) return;
    const chosen = chooseWaiting(node);
    locate(chosen);
    if (!isOutOfSight()) credit(chosen, waitingError);
  } else {
    for (let index = 0; index < node.split.childCount; index++) visit(childOf(node.split, index));
  }
}

/** One of the waiting nodes under a node, with a chance in proportion to its squared error, and the same each time. */
function chooseWaiting(start: TreeNode): TreeNode {
  let node = start;
  const hash = (u32(start.position) ^ u32(start.position >> 29)) * 0x9e3779b1;
  let left = node.split.waitingError * f32(hash >> 8) * (1.0 / 16777216);
  while (!node.isWaiting) {
    const split = node.split;
    for (let index = 0; index < split.childCount; index++) {
      const child = childOf(split, index),
        error = child.waitingError;
      if (error === 0) continue;
      node = child;
      if (left < error) break;
      left -= error;
    }
  }
  return node;
}

/** Counts `squaredError` as if all of it lay at the located node. */
function credit(node: TreeNode, squaredError: f32): void {
  const distance = viewDistance();
  const scale = camera[PIXELS_PER_RADIAN] / max(distance - 0.5 * viewRadius, NEAREST_SHARE * distance);
  const share = visibleShare(),
    page = node.page;
  page.visibleError += f32(squaredError * scale * scale * max(HIDDEN_SHARE, share) * projectedShare(node, distance));
  page.worstError = max(page.worstError, f32(sqrt(node.squaredError * (share > 0 ? 1 : HIDDEN_SHARE)) * scale));
}

/** The share of a node's area that shows, at its slant: √(1 − vᵀKv) for the unit line of sight v. */
function projectedShare(node: TreeNode, distance: f64): f64 {
  sight[0] = (node.x - camera[EYE]) / distance;
  sight[1] = (node.y - camera[EYE + 1]) / distance;
  sight[2] = (node.z - camera[EYE + 2]) / distance;
  applyCurvature(node.normal, sight);
  return max(EDGE_ON_SHARE, min(1, sqrt(abs(1 - sight[3])) + viewRadius / distance));
}
