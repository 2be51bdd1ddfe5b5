import {
  MAGNITUDES,
  NODE_WORDS,
  nodeLevel,
  nodeRadius,
  nodeVolumeError,
  SIZES_WORD,
  volumeErrorCode,
  type Header,
  type Page,
} from '../../format/index.js';
import type { Box } from '../../geometry/index.js';
import { ScreenMetric, type View } from '../../refine/index.js';

/** A node ranks at least as if its error were radius / 2¹², so that large flat ones are split. Four codes double. */
const FLAT_HANDICAP = 48;
export const HIGHEST_RANK = 127;
export const LOWEST_RANK = -FLAT_HANDICAP;
/** A triangle's other corners may be coarse too, so a node that is nearly in the box counts. */
const BOX_MARGIN = 1.5;

/** Chooses a cut, as plain data. With none of the first four it is full resolution. */
export interface Selection {
  level?: number;
  /** In model units. */
  error?: number;
  view?: View;
  /** Expands the nodes whose `rankOf` is at least this. */
  rank?: number;
  box?: Box;
}

export type NodeTest = (page: Page, node: number) => boolean;

/** The magnitude code of the greatest error in a node's colour and fields. */
function attributeErrorCode({ nodes, fields }: Page, node: number): number {
  let code = (nodes[NODE_WORDS * node + SIZES_WORD] >> 16) & 255;
  for (let field = 0; field < fields.length; field++) code = Math.max(code, fields[field].errors[node]);
  return code;
}

/** How much an inner node's expansion matters. Never above its parent's. */
export function rankOf(page: Page, node: number): number {
  const { nodes } = page;
  const sizes = nodes[NODE_WORDS * node + SIZES_WORD];
  const error = Math.max(volumeErrorCode(nodes, NODE_WORDS * node), attributeErrorCode(page, node));
  return Math.max(error > 0 ? error : LOWEST_RANK, ((sizes >> 8) & 255) - FLAT_HANDICAP);
}

/** Least x, y, z and then greatest. A side that cuts nothing off is infinitely far, so rounding cannot make it cut. */
export function cuttingSides({ min, max }: Header, box: Box): Float64Array {
  return Float64Array.of(
    ...box.min.map((value, axis) => (value <= min[axis] ? -Infinity : value)),
    ...box.max.map((value, axis) => (value >= max[axis] ? Infinity : value)),
  );
}

/** Tests whether a node's vertex is within so many of its radii of the box. */
export function nearBox(header: Header, box: Box | undefined, radii: number): NodeTest {
  if (!box) return () => true;
  const bounds = cuttingSides(header, box).map((value, side) => (value - header.origin[side % 3]) / header.step);
  return ({ nodes }, node) => {
    const at = NODE_WORDS * node;
    let distance = 0;
    for (let axis = 0; axis < 3; axis++)
      distance += Math.max(0, bounds[axis] - nodes[at + axis], nodes[at + axis] - bounds[3 + axis]) ** 2;
    return distance <= (radii * nodeRadius(nodes, at)) ** 2;
  };
}

/** Tests whether an inner node is to be expanded. */
export function criterionOf(header: Header, selection: Selection): NodeTest {
  const wantsDetail = detailTest(header, selection),
    isNear = nearBox(header, selection.box, BOX_MARGIN);
  return selection.box ? (page, node) => wantsDetail(page, node) && isNear(page, node) : wantsDetail;
}

function detailTest(header: Header, { level, error, view, rank }: Selection): NodeTest {
  if (level !== undefined) return ({ nodes }, node) => nodeLevel(nodes, NODE_WORDS * node) < level;
  if (rank !== undefined) return (page, node) => rankOf(page, node) >= rank;
  if (error !== undefined) {
    const allowed = error / header.step;
    return (page, node) =>
      Math.max(nodeVolumeError(page.nodes, NODE_WORDS * node), MAGNITUDES[attributeErrorCode(page, node)]) >= allowed;
  }
  if (!view) return () => true;
  const metric = new ScreenMetric(header, view);
  return ({ nodes }, node) => metric.wantsDetail(nodes, NODE_WORDS * node);
}
