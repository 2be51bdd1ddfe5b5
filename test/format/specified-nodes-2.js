// The nodes of a version 2 page, as docs/format-pages-2.md gives them.
import { bitLength, clamp, heightAxisOf, quarterLog, wholeNormal } from './specified-bits.js';

const { abs, floor, max, min } = Math;
const bitsIn = (set) => [0, 1, 2, 3, 4, 5, 6, 7].filter((bit) => (set >> bit) & 1);
const withSign = (sign, size) => (sign < 0 ? -size : size);
const nearestEven = (value) => (abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value));
const distanceOf = (code, cellBits) => 3 * (code - 16) + 8 - 8 * cellBits;

function readOctants(parent, { symbol }, { latticeDepth }) {
  const n = wholeNormal(parent.normal),
    h = heightAxisOf(n);
  const eighth = ((parent.vertex[h] * 8) >> (latticeDepth - parent.level)) & 7,
    middle = +(eighth === 3 || eighth === 4);
  const near = symbol('near', 2 * (min(parent.leaves, 5) - 2 + +(parent.leaves > 8)) + middle);
  const far = bitsIn(near).length < parent.leaves ? symbol('far', 16 * (parent.leaves > 3 ? 1 + middle : 0) + near) : 0;
  return bitsIn(near + 16 * far)
    .map((turned) => {
      const place = [turned & 1, (turned >> 1) & 1, turned >> 2];
      [place[h], place[2]] = [place[2], place[h]];
      const isMirrored = (axis) => (axis === h ? eighth >= 4 : n[axis] * (eighth >= 4 ? -n[h] : n[h]) > 0);
      return place.reduce((octant, bit, axis) => octant + ((bit ^ isMirrored(axis)) << axis), 0);
    })
    .sort();
}

export const lower = ({ small }, group, index, above) => (above < 2 ? 0 : 2 * ((above >> 1) - small(group, index)));

function readSizes(parent, child, coder, header) {
  const { symbol, small, bits } = coder,
    shrink = quarterLog(parent.leaves) - quarterLog(child.leaves);
  const skipped = small('level', min(3, bitLength(child.leaves - 1) - 1));
  child.level = parent.level + 1 + skipped;
  child.spread = symbol('spread', parent.spread);
  const flatter = parent.spread - child.spread;
  if (child.spread >= 13) {
    const evenness = symbol('evenness') & 3;
    child.axes = 8 * evenness + (evenness === 3 ? 0 : bits(3));
  }
  child.volumeError = lower(coder, 'volume', clamp((shrink + flatter + 2 * skipped) >> 1, 0, 11), parent.volumeError);
  const likely = (shrink + 2 * (parent.volumeError - child.volumeError) + 5 * flatter) >> 2;
  child.error = lower(coder, 'error', clamp(likely, 0, 11), parent.error);
  if (header.colouring) child.colourError = lower(coder, 'paint', min(3, shrink >> 2), parent.colourError);
  child.radius = parent.radius - 2 * small('radius', min(5, shrink >> 1) + 6 * +(child.leaves > 5));
}

function readNormal(parent, child, { signed }, family) {
  const inner = +(child.leaves > 1),
    q = inner * clamp((child.spread - 8) >> 1, 0, 3),
    p = wholeNormal(parent.normal);
  let [x, y] = [0, 1].map((axis) => {
    const guess = (p[axis] - family.correction(axis) + ((2 ** q) >> 1)) >> q;
    return (guess + signed('normal', 10 * inner, parent.spread - 2 * q)) * 2 ** q;
  });
  [x, y].forEach((value, axis) => (family.excess[axis] += child.leaves * (value - p[axis])));
  let isLower = p[2] < 0;
  if (abs(x) + abs(y) > 128) [x, y, isLower] = [withSign(x, 128 - abs(y)), withSign(y, 128 - abs(x)), !isLower];
  child.normal = [x, y].map((value) => 127 + value + withSign(value, isLower ? 127 - abs(x) - abs(y) : 0));
}

function readVertex(parent, child, octant, { small, signed, bits }, { latticeDepth }) {
  const n = wholeNormal(child.normal),
    h = heightAxisOf(n),
    [u, v] = [0, 1, 2].filter((axis) => axis !== h);
  const inner = +(child.leaves > 1),
    c = latticeDepth - child.level,
    w = latticeDepth - parent.level - 1,
    p = parent.vertex;
  const s = inner ? c - small('precision', +(child.spread > 12)) : 0,
    t = inner * clamp(distanceOf(child.volumeError, c) >> 2, 0, c - 3);
  const at = (child.vertex = p.map(
    (value, axis) => (2 * floor(value / 2 ** (w + 1)) + ((octant >> axis) & 1)) * 2 ** w,
  ));
  for (const axis of [u, v]) at[axis] += bits(w - s) * 2 ** s + ((2 ** s) >> 1);
  const above = wholeNormal(parent.normal),
    agree = n.reduce((sum, value, axis) => sum + value * above[axis], 0) > 0;
  const m = n.map((value, axis) => value + (agree ? above[axis] : 0));
  const guess = p[h] - floor((m[u] * (at[u] - p[u]) + m[v] * (at[v] - p[v])) / (m[h] || 1) + 0.5) + ((2 ** t) >> 1);
  const scale = (distanceOf(parent.volumeError, w + 1) >> 1) - 2 * t + 5;
  at[h] = ((clamp(guess, at[h], at[h] + 2 ** w - 1) >> t) + signed('height', 10 * inner, scale)) * 2 ** t;
}

function readColour(parent, child, colour, family) {
  child.colour = colour(parent.colour, -family.correction(2));
  family.excess[2] += child.leaves * (child.colour[1] - parent.colour[1]);
}

/** Gives each octant and its leaves, and reads those only when they are wanted. */
function* readShares(parent, coder, header) {
  const octants = readOctants(parent, coder, header);
  let spare = parent.leaves - octants.length;
  for (const [at, octant] of octants.entries()) {
    const left = octants.length - at,
      shift = max(0, bitLength(spare) - 4),
      top = floor(spare / 2 ** shift);
    const model = 6 * (min(left, 4) - 2) + (top < 4 ? top - 1 : 2 + (top >> 2));
    const extra = left > 1 && spare > 0 ? coder.symbol('share', model) * 2 ** shift + coder.bits(shift) : spare;
    spare -= extra;
    yield { octant, leaves: extra + 1 };
  }
}

function readChildren(parent, coder, colour, header) {
  let shares = readShares(parent, coder, header),
    firstLeaf = parent.firstLeaf,
    divisor = parent.leaves;
  if (parent.leaves <= 8 && parent.level >= 0)
    shares = [...shares].flatMap(({ octant, leaves }) => Array(leaves).fill({ octant, leaves: 1 }));
  const family = { excess: [0, 0, 0], correction: (at) => nearestEven(family.excess[at] * (1 / divisor)) };
  return Array.from(shares, ({ octant, leaves }) => {
    const child = { firstLeaf, leaves, level: header.depth, spread: 0, colour: [0, 0, 0] };
    if (leaves > 1) readSizes(parent, child, coder, header);
    readNormal(parent, child, coder, family);
    readVertex(parent, child, octant, coder, header);
    if (header.colouring) readColour(parent, child, colour, family);
    firstLeaf += leaves;
    divisor -= 0.625 * leaves;
    return child;
  });
}

/** Returns the list of nodes, in which the expanded ones have `children`. */
export function readNodes(roots, coder, header) {
  const nodes = [...roots],
    colour = coder.colours(),
    threshold = coder.bits(8);
  for (const node of nodes) {
    if (node.leaves === 1) continue;
    const side = Math.sign(max(node.error, threshold < 128 ? (node.colourError ?? 0) : 0) - (threshold % 128));
    if (threshold !== 255 && coder.symbol('expands', 1 + side) === 0) continue;
    nodes.push(...(node.children = readChildren(node, coder, colour, header)));
  }
  for (let left = coder.large('length'), at = 0; left > 0; left--, at++)
    nodes[(at += coder.large('sharp'))].spread = 15;
  return nodes;
}
