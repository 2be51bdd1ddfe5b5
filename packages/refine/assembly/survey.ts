// The first sweep of expansion and collapse (Lindstrom 2003, table 5): it ranks every node that the view might expand.
// The host then fits thresholds to the budgets, and `move.ts` moves the cut to them.
import { address, Doubles, Ints, keepLoads, MAX_DEPTH } from '../../geometry/index.js';
import { TAU } from '../camera.js';
import { RANK_BITS, RANKS, TAU_RANK, UNWANTED } from '../ranks.js';
import { visibleShare } from './depth-picture.js';
import { pixelErrors } from './pixel-error.js';
import { childOf, COLLAPSED, EXPANDED, Split, top, TreeNode } from './tree.js';
import { camera, locate, nearScale, viewRadius } from './view-space.js';

/** Splits handled between chances to pause. */
const STRIDE = 16384;
/** Splits are taken this many at a time, so that their loads from memory overlap. */
const WAVE = 16;
const MOST_ROOTS = 256;
/** Ranks count from here when tau is zero. */
const SMALLEST_TAU: f32 = 1.0 / 1024;
const BITS_OF_ONE = 0x3f800000;

/**
 * Steady: a page is urgent once a collapsed split of it reaches this rank, or an expanded one falls this far too low.
 */
const URGENT_RANK = TAU_RANK + 4;
const URGENT_SHORTFALL = 8;
/** Occlusion is judged once for all under a node with this radius in pixels. Hidden nodes lose a factor of 2.8. */
const OCCLUSION_RADIUS = 24.0;
const HIDDEN_PENALTY = 12;
const UNJUDGED = -1;

/** By rank: the triangles of all surveyed splits, and of those among them that are collapsed. */
const trianglesByRank = new Doubles(RANKS);
const addedByRank = new Doubles(RANKS);
/** Pairs of a node and the penalty of its children: up to eight for each of a wave, on each level. */
const stack = new Ints(2 * 8 * WAVE * (MAX_DEPTH + 2));
const wave = new Ints(2 * WAVE);
/** Roots that are yet to rank their pages. Finding a root's page is a load from memory too. */
const roots = new Ints(MOST_ROOTS);
let rootCount = 0;
const laneRanks = new Ints(4);
let stackTop = 0;

let lowest = 0;
/** Lower ranks are not passed on to pages. */
let lowestOfPages = 0;
let hysteresis = 0;
let steady = false;
let freshOnly = false;
/** Whether a steady survey has found anything that the cut should change for. */
let foundWork = false;
/** Whether it has left a split collapsed only because that is out of sight. */
let culled = false;

export function trianglesByRankAddress(): usize {
  return address(trianglesByRank);
}

export function addedByRankAddress(): usize {
  return address(addedByRank);
}

export function surveyFoundWork(): bool {
  return foundWork;
}

export function surveyCulled(): bool {
  return culled;
}

/**
 * Ranks by the paper's metric, nodes down to `lowestRank` and pages down to `pageRank`. Expanded splits get `bonus`
 * more, so that a still cut does not flicker.
 */
export function startRankedSurvey(lowestRank: i32, pageRank: i32, bonus: i32, judgesOcclusion: bool): void {
  lowestOfPages = pageRank;
  steady = freshOnly = false;
  start(lowestRank, bonus, judgesOcclusion ? UNJUDGED : 0);
}

/** Ranks by distance alone, which changes little as the eye circles. Being out of sight collapses nothing. */
export function startSteadySurvey(lowestRank: i32, bonus: i32, onlyFresh: bool): void {
  steady = true;
  lowestOfPages = RANKS;
  freshOnly = onlyFresh;
  start(lowestRank, bonus, 0);
}

function start(lowestRank: i32, bonus: i32, penalty: i32): void {
  lowest = lowestRank;
  hysteresis = bonus;
  foundWork = culled = false;
  memory.fill(address(trianglesByRank), 0, 8 * RANKS);
  memory.fill(address(addedByRank), 0, 8 * RANKS);
  stackTop = rootCount = 0;
  top.rank = u8(RANKS - 1);
  rankChildren(top, penalty);
}

/** Returns whether there is more to do. */
export function surveySome(): bool {
  for (let left = STRIDE; stackTop > 0 && left > 0; left -= WAVE) {
    const taken = min(stackTop, 2 * WAVE);
    let touched = 0;
    for (let at = 0; at < taken; at += 2) {
      wave[at + 1] = stack[--stackTop];
      wave[at] = stack[--stackTop];
      const split = address(changetype<TreeNode>(wave[at]).split);
      touched ^= load<i32>(split) ^ load<i32>(split, 64) ^ load<i32>(split, 128);
    }
    keepLoads(touched);
    for (let at = taken - 2; at >= 0; at -= 2) {
      const node = changetype<TreeNode>(wave[at]),
        penalty = wave[at + 1];
      countSplit(node);
      rankChildren(node, penalty === UNJUDGED ? penaltyUnder(node) : penalty);
    }
  }
  rankPages();
  return stackTop > 0;
}

function penaltyUnder(node: TreeNode): i32 {
  locate(node);
  if (viewRadius * nearScale() > OCCLUSION_RADIUS) return UNJUDGED;
  return visibleShare() > 0 ? 0 : HIDDEN_PENALTY;
}

/** The last child first, so that the first is popped first. */
function rankChildren(parent: TreeNode, penalty: i32): void {
  const split = parent.split,
    stackBefore = stackTop;
  let inUseOrFresh = 0;
  for (let first = (split.childCount - 1) & 4; first >= 0; first -= 4) {
    const last = min(first + 3, split.childCount - 1);
    let needed = 0;
    for (let child = first; child <= last; child++) {
      const node = childOf(split, child);
      needed |= i32(needsRank(node)) << (child - first);
      inUseOrFresh |= node.state | u8(node.fresh);
    }
    if (needed === 0) continue;
    const pixels = pixelErrors(
      childOf(split, first),
      childOf(split, min(first + 1, last)),
      childOf(split, min(first + 2, last)),
      childOf(split, last),
      steady,
    );
    const outOfSight = i32x4.bitmask(pixels);
    v128.store(address(laneRanks), i32x4.sub(ranksOf(f32x4.abs(pixels)), i32x4.splat(max(penalty, 0))));
    while (needed !== 0) {
      const lane = 31 - clz(needed);
      needed ^= 1 << lane;
      const child = childOf(split, first + lane);
      const rank = min(adjustedRank(child, laneRanks[lane], ((outOfSight >> lane) & 1) !== 0), i32(parent.rank));
      child.rank = u8(rank);
      if (child.hasSplit && goesUnder(child)) {
        stack[stackTop++] = i32(address(child));
        stack[stackTop++] = penalty;
      } else {
        rankPage(child);
      }
    }
  }
  parent.mayChangeBelow = (inUseOrFresh | (stackTop - stackBefore)) !== 0;
}

/** A steady survey does not choose what to fetch, so it passes over the nodes that wait for a page. */
function needsRank(node: TreeNode): bool {
  return steady ? node.hasSplit && (!freshOnly || node.fresh) : !node.isLeaf;
}

function ranksOf(pixels: v128): v128 {
  const tau = f32(camera[TAU]);
  const inTaus = f32x4.div(pixels, f32x4.splat(max(tau, SMALLEST_TAU)));
  // A float's bits are close to its logarithm. Their rounding must not carry a node across tau.
  const steps = i32x4.shr_s(i32x4.sub(inTaus, i32x4.splat(BITS_OF_ONE)), 23 - RANK_BITS);
  const reachesTau = f32x4.ge(pixels, f32x4.splat(tau));
  const fromTau = v128.bitselect(i32x4.max_s(steps, i32x4.splat(0)), i32x4.min_s(steps, i32x4.splat(-1)), reachesTau);
  return i32x4.add(fromTau, i32x4.splat(TAU_RANK));
}

function adjustedRank(node: TreeNode, rank: i32, outOfSight: bool): i32 {
  const isExpanded = node.state === EXPANDED;
  if (outOfSight && !(steady && isExpanded)) {
    culled = culled || rank >= TAU_RANK;
    return UNWANTED;
  }
  return max(UNWANTED, isExpanded ? rank + hysteresis : rank);
}

/** Whether the survey goes on under a node that it has just ranked. */
function goesUnder(node: TreeNode): bool {
  const rank = i32(node.rank);
  if (!steady) return rank >= lowest;
  const isExpanded = node.state === EXPANDED;
  const isUrgent = node.state === COLLAPSED ? rank >= URGENT_RANK : isExpanded && rank < lowest - URGENT_SHORTFALL;
  if (isUrgent) node.split.page.urgent = 1;
  foundWork = foundWork || isUrgent || node.fresh;
  // One that is a little too low may stay a while, and splits under it may be urgent.
  return rank >= lowest || (isExpanded && !isUrgent);
}

/** No node outranks its parent, so a page's roots decide its rank. */
function rankPage(node: TreeNode): void {
  roots[rootCount] = i32(address(node));
  rootCount += i32(node.isPageRoot) & i32(i32(node.rank) >= lowestOfPages);
  if (rootCount === MOST_ROOTS) rankPages();
}

function rankPages(): void {
  let touched = 0;
  for (let at = 0; at < rootCount; at++)
    touched ^= load<i32>(changetype<TreeNode>(roots[at]).link, offsetof<Split>('page'));
  keepLoads(touched);
  for (let at = 0; at < rootCount; at++) {
    const root = changetype<TreeNode>(roots[at]);
    root.page.rank = max(root.page.rank, u16(root.rank));
  }
  rootCount = 0;
}

function countSplit(node: TreeNode): void {
  const rank = i32(node.rank),
    triangles = f64(node.split.triangleCount);
  rankPage(node);
  if (rank < lowest) return;
  trianglesByRank[rank] += triangles;
  if (node.state === COLLAPSED) addedByRank[rank] += triangles;
}
