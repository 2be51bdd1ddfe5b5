// Expansion and collapse (Lindstrom 2003, table 5), in two sweeps. The survey ranks every node that the
// view might expand; once the budgets have fixed the lowest rank, the second sweep moves the front there.
import { address, Doubles, Ints } from '../../geometry/index.js';
import { TAU } from '../camera.js';
import { HYSTERESIS, NONE, RANK_BITS, RANKS, TAU_RANK, UNWANTED } from '../slots.js';
import { camera, pixelErrors } from './pixel-error.js';
import {
  EXPANDED,
  Expansion,
  expansionAt,
  FRONT,
  INACTIVE,
  nodeAt,
  rankOfPage,
  setState,
  stateOf,
  statesFrom,
  TRIANGLE_BYTES,
  trianglesEndOf,
  trianglesOf,
  wantPage,
} from './pool.js';

/** Nodes handled between chances to pause. */
const STRIDE = 16384;
/** Ranks count from here when tau is zero. */
const SMALLEST_TAU: f32 = 1.0 / 1024;
const BITS_OF_ONE = 0x3f800000;

/** The triangles that expanding the nodes of each rank would add. */
const trianglesByRank = new Doubles(RANKS);
/** Nodes with their ranks: up to eight children on each of 22 levels. */
const stack = new Ints(2 * 8 * 23);
let top = 0;
let root = 0;
/** The expansions: as surveyed, how far the move has read them, and those that it kept. */
let surveyed = 0;
let moved = 0;
let kept = 0;

export function trianglesByRankAddress(): usize {
  return address(trianglesByRank);
}

export function expandedCount(): i32 {
  return kept;
}

export function startSurvey(rootSlot: i32): void {
  memory.fill(address(trianglesByRank), 0, 8 * RANKS);
  stack[0] = root = rootSlot;
  stack[1] = i32x4.extract_lane(ranksFrom(root, root), 0);
  wantPage(nodeAt(root).page, stack[1]);
  top = 2;
  surveyed = moved = kept = 0;
}

/** The ranks of four consecutive nodes. Lanes past `last` mean nothing. */
function ranksFrom(first: i32, last: i32): v128 {
  const pixels = pixelErrors(
    nodeAt(first),
    nodeAt(min(first + 1, last)),
    nodeAt(min(first + 2, last)),
    nodeAt(min(first + 3, last)),
  );
  const tau = f32(camera[TAU]),
    zero = i32x4.splat(0);
  // A float's bits are close to its logarithm. Their rounding must not carry a node across tau.
  const steps = i32x4.shr_s(
    i32x4.sub(f32x4.div(pixels, f32x4.splat(max(tau, SMALLEST_TAU))), i32x4.splat(BITS_OF_ONE)),
    23 - RANK_BITS,
  );
  const fromTau = v128.bitselect(
    i32x4.max_s(steps, zero),
    i32x4.min_s(steps, i32x4.splat(-1)),
    f32x4.ge(pixels, f32x4.splat(tau)),
  );
  const ranks = i32x4.add(
    fromTau,
    i32x4.add(i32x4.splat(TAU_RANK), v128.and(areExpanded(first), i32x4.splat(HYSTERESIS))),
  );
  return v128.and(
    i32x4.max_s(i32x4.splat(UNWANTED), i32x4.min_s(ranks, i32x4.splat(RANKS - 1))),
    f32x4.ge(pixels, zero),
  );
}

function areExpanded(first: i32): v128 {
  return i32x4.eq(statesFrom(first), i32x4.splat(EXPANDED));
}

/**
 * Lists the nodes of rank `lowest` or more, and those to collapse, and ranks the pages that nodes from
 * `wanted` up need. No child outranks its parent. Returns whether there is more to do.
 */
export function surveySome(lowest: i32, wanted: i32): bool {
  let at = top,
    count = surveyed;
  for (let left = STRIDE; at > 0 && left > 0; left--) {
    at -= 2;
    const slot = stack[at],
      rank = stack[at + 1],
      node = nodeAt(slot);
    const expands = rank >= lowest && node.firstChild !== NONE;
    if (!expands && stateOf(slot) !== EXPANDED) continue;
    const expansion = expansionAt(count++);
    expansion.node = slot;
    expansion.rankAndPage = rank | (node.page << 8);
    if (!expands) continue;
    expansion.firstLeaf = node.firstLeaf;
    expansion.triangles = trianglesOf(node);
    expansion.trianglesEnd = trianglesEndOf(node);
    trianglesByRank[rank] += f64(node.contents >>> 8);
    const first = node.firstChild,
      last = node.endChild - 1,
      inner = node.contents;
    for (let group = (last - first) & 4; group >= 0; group -= 4)
      at = pushChildren(at, first + group, last, inner >> group, rank, lowest, wanted);
  }
  top = at;
  surveyed = count;
  return at > 0;
}

/**
 * Ranks four siblings and their pages, and pushes those that need a visit, the last first. `inner` has a bit for each
 * that is no leaf.
 */
function pushChildren(at: i32, first: i32, last: i32, inner: i32, parentRank: i32, lowest: i32, wanted: i32): i32 {
  const isInner = i32x4.ne(v128.and(i32x4.splat(inner), i32x4(1, 2, 4, 8)), i32x4.splat(0));
  const ranks = v128.and(i32x4.min_s(ranksFrom(first, last), i32x4.splat(parentRank)), isInner);
  const visits = i32x4.bitmask(v128.and(v128.or(i32x4.ge_s(ranks, i32x4.splat(lowest)), areExpanded(first)), isInner));
  const wants = v128.and(ranks, i32x4.ge_s(ranks, i32x4.splat(wanted)));
  at = pushChild(at, min(first + 3, last), i32x4.extract_lane(ranks, 3), i32x4.extract_lane(wants, 3), visits >> 3);
  at = pushChild(at, min(first + 2, last), i32x4.extract_lane(ranks, 2), i32x4.extract_lane(wants, 2), visits >> 2);
  at = pushChild(at, min(first + 1, last), i32x4.extract_lane(ranks, 1), i32x4.extract_lane(wants, 1), visits >> 1);
  return pushChild(at, first, i32x4.extract_lane(ranks, 0), i32x4.extract_lane(wants, 0), visits);
}

/** Without a branch: a leaf's page, which is none, gets a rank that changes nothing. */
function pushChild(at: i32, slot: i32, rank: i32, pageRank: i32, visits: i32): i32 {
  wantPage(nodeAt(slot).page, pageRank);
  stack[at] = slot;
  stack[at + 1] = rank;
  return at + 2 * (visits & 1);
}

/**
 * Expands just the surveyed nodes of rank `lowest` or more in pages of rank `lowestPage` or more, parents first, and
 * keeps those in the list. Returns whether there is more to do.
 */
export function moveSome(lowest: i32, lowestPage: i32, epoch: i32): bool {
  for (const end = min(surveyed, moved + STRIDE); moved < end; moved++) {
    const expansion = expansionAt(moved),
      slot = expansion.node;
    if ((expansion.rankAndPage & 255) >= lowest && rankOfPage(expansion.rankAndPage >> 8) >= lowestPage) {
      if (stateOf(slot) !== EXPANDED) expand(slot, epoch);
      const to = address(expansionAt(kept++));
      v128.store(to, v128.load(address(expansion)));
      store<u64>(to, load<u64>(address(expansion), 16), offsetof<Expansion>('triangles'));
    } else if (stateOf(slot) === EXPANDED) {
      collapse(slot);
      setState(slot, FRONT);
    }
  }
  return moved < surveyed;
}

function expand(slot: i32, epoch: i32): void {
  const node = nodeAt(slot),
    isNew = slot !== root && node.epoch === epoch;
  // The children grow from what was drawn before this update. Above the root nothing was, so they stay put.
  const from = isNew ? node.morphFrom : slot,
    staysPut = slot === root || (isNew && from === slot);
  setState(slot, EXPANDED);
  for (let child = node.firstChild; child < node.endChild; child++) {
    setState(child, FRONT);
    nodeAt(child).morphFrom = staysPut ? child : from;
    nodeAt(child).epoch = epoch;
  }
  // Finding the corners' proxies starts from here.
  for (let triangle = trianglesOf(node); triangle < trianglesEndOf(node); triangle += TRIANGLE_BYTES) {
    for (let corner = 0; corner < 3; corner++) store<i32>(triangle + 4 * corner, slot);
  }
}

function collapse(slot: i32): void {
  const node = nodeAt(slot);
  for (let child = node.firstChild; child < node.endChild; child++) {
    if (stateOf(child) === EXPANDED) collapse(child);
    setState(child, INACTIVE);
  }
}
