// A version 2 page and its triangles, as docs/format-pages-2.md gives them. A corner is `{ vertex, leaf, triangle }`,
// and has its `leaf` once that is known exactly.
import assert from 'node:assert/strict';
import { heightAxisOf, wholeNormal } from './specified-bits.js';
import { readFields } from './specified-fields.js';
import { readNodes } from './specified-nodes-2.js';
import { symbolsOf } from './specified-symbols.js';

const { abs, min } = Math;
const OUTSIDE = { leaves: 1, corners: [] };
const turned = (corner, steps) => corner.triangle.corners[(corner.triangle.corners.indexOf(corner) + steps) % 3];
const leafOf = ({ vertex, leaf }) => leaf ?? vertex.firstLeaf;

function attach(corner, vertex) {
  corner.vertex = vertex;
  if (vertex !== OUTSIDE) vertex.corners.unshift(corner);
}

function seatsOf(node) {
  const n = wholeNormal(node.normal),
    h = heightAxisOf(n);
  const [u, v] = n[h] > 0 ? [(h + 1) % 3, (h + 2) % 3] : [(h + 2) % 3, (h + 1) % 3];
  const bearingOf = ({ vertex }) => {
    const [du, dv] = [u, v].map((axis) => vertex[axis] - node.vertex[axis]);
    return (dv < 0 ? 1 : -1) * (64 - Math.trunc((64 * du) / (abs(du) + abs(dv) + 1)));
  };
  return node.children.length <= 2 ? node.children : node.children.toSorted((a, b) => bearingOf(a) - bearingOf(b));
}

function outsideLeaves({ symbol, large, bits }, links, [start, end]) {
  const recent = Array.from({ length: 8 }, (_, at) => (at % 2 ? end : start));
  let base = 0;
  return () => {
    base = symbol('base', +(base === 8));
    if (base === 8) return links.shift();
    const distance = large('distance', +(base > 0)),
      leaf = recent[base] + (distance > 0 && bits(1) ? -distance : distance);
    recent.splice(16 * distance > end - start ? 7 : base, 1);
    recent.unshift(leaf);
    return leaf;
  };
}

function expand(node, { coder, vertices, own, outsideLeaf }) {
  const { symbol, small, below } = coder,
    seats = seatsOf(node),
    size = seats.length;
  const used = new Set(),
    open = new Set();
  const sectors = node.corners.map((corner) => ({
    corner,
    after: turned(corner, 1).vertex,
    before: turned(corner, 2).vertex,
  }));
  const waiting = [...sectors];
  const addEdge = (a, b) => open.delete(8 * a + b) || open.add(8 * b + a);
  const give = (sector, seat) => attach(waiting.splice(waiting.indexOf(sector), 1)[0].corner, seats[seat]);
  function add(a, b, third) {
    const triangle = { repeats: 0, colour: 0 };
    triangle.corners = [seats[a], seats[b], third].map(() => ({ triangle }));
    [seats[a], seats[b], third].forEach((vertex, at) => attach(triangle.corners[at], vertex));
    if (third === OUTSIDE) triangle.corners[2].leaf = outsideLeaf();
    own.push(triangle);
    addEdge(a, b);
  }

  while (waiting.length > 0) {
    const [start] = waiting,
      home = symbol('seat', min(size, 5) - 1);
    used.add(home);
    give(start, home);
    for (let neighbour = start.after, seat = home, stays = 1; ; stays++) {
      const closes = neighbour === start.before,
        next = waiting.findLast((sector) => sector.before === neighbour);
      if (!closes && !next) break;
      while (!(closes && seat === home)) {
        const progress = used.size === size && seat === home ? 0 : min(size - used.size + 1, 4);
        const step = symbol('walk', 15 * progress + 3 * (closes ? 0 : min(waiting.length, 4)) + min(stays, 2));
        if (step === 0) break;
        const to = (seat + (step % 8)) % size;
        if (step < 8) add(seat, to, neighbour);
        used.add((seat = to));
        stays = 0;
        if (step > 8) break;
      }
      if (closes) break;
      give(next, seat);
      neighbour = next.after;
    }
  }
  while (open.size > 0) {
    const edge = min(...open),
      [a, b] = [edge >> 3, edge & 7];
    const likely = min(...[...open].filter((other) => other >> 3 === b), 64) % 8;
    const step = symbol('apex', 4 * +(used.size < size) + Math.max(0, min(open.size, 5) - 2)),
      apex = (likely + step) % size;
    if (step === 8) {
      open.delete(edge);
      continue;
    }
    add(a, b, seats[apex]);
    addEdge(b, apex);
    addEdge(apex, a);
    used.add(apex);
  }
  for (let left = small('others', +(used.size < size)); left > 0; left--) {
    const a = below(size),
      b = (a + symbol('second')) % size,
      kind = symbol('third');
    const neighbours = sectors.flatMap(({ after, before }) => [after, before]).slice(0, 64);
    const list = kind === 9 ? neighbours : vertices;
    add(a, b, kind < 8 ? seats[kind] : kind === 8 ? OUTSIDE : list[below(list.length)]);
  }
}

function readExtras(own, { symbol, large, colours }, header) {
  for (let left = large('length'), at = 0; left > 0; left--, at++)
    own[(at += large('repeats', 0))].repeats = large('repeats', 1);
  const next = colours();
  let colour = 0,
    kind = 0;
  for (const triangle of header.colouring === 2 ? own : []) {
    kind = symbol('face', +(kind !== 0));
    if (kind === 1) colour = 0;
    if (kind >= 2) {
      const [red, green, blue] = next([colour & 255, (colour >> 8) & 255, (colour >> 16) & 255], 0);
      colour = 2 ** 24 + red + 256 * green + 65536 * blue;
    }
    triangle.colour = colour;
  }
}

/** Returns each child page's `roots` and the triangles that it inherits. */
function handDown(held, nodes, children, { below }) {
  const frontier = nodes.filter((node) => node.leaves > 1 && !node.children).sort((a, b) => a.firstLeaf - b.firstLeaf);
  const starts = children.map((child) => ({ roots: frontier.splice(0, child.roots), inherited: [] }));
  const inSpan = ({ roots }, { vertex }) =>
    vertex.firstLeaf >= roots[0].firstLeaf && vertex.firstLeaf <= roots.at(-1).firstLeaf;
  for (const triangle of held) {
    const heir = starts.find((start) => {
      const within = triangle.corners.filter((corner) => inSpan(start, corner));
      return within.length >= 2 && within.some(({ vertex }) => vertex.leaves > 1);
    });
    for (const corner of triangle.corners) {
      if (heir && inSpan(heir, corner)) continue;
      corner.leaf ??= corner.vertex.firstLeaf + below(corner.vertex.leaves);
      corner.vertex = OUTSIDE;
    }
    heir?.inherited.push(triangle);
  }
  const compare = (a, b) =>
    [0, 1, 2].reduce(
      (order, at) => order || (a.corners[at].vertex.firstLeaf ?? -1) - (b.corners[at].vertex.firstLeaf ?? -1),
      0,
    );
  for (const { inherited } of starts) {
    inherited.sort(compare);
    for (let at = 0, end = 0; at < inherited.length; at++) {
      while (end < inherited.length && compare(inherited[at], inherited[end]) === 0) end++;
      const other = at + below(end - at);
      [inherited[at], inherited[other]] = [inherited[other], inherited[at]];
    }
  }
  return starts;
}

export function readPage2({ roots, inherited, children, links, streams }, model) {
  const { header } = model,
    coder = symbolsOf(streams, model.models);
  const nodes = readNodes(roots, coder, header),
    count = coder.bits(20);
  const between = roots.slice(1).flatMap((root, at) => {
    const first = roots[at].firstLeaf + roots[at].leaves;
    return Array.from({ length: root.firstLeaf - first }, (_, leaf) => ({ firstLeaf: first + leaf, leaves: 1 }));
  });
  for (const vertex of [...nodes, ...between]) vertex.corners = [];
  const byLeaf = new Map([...roots, ...between].map((vertex) => [vertex.firstLeaf, vertex]));
  for (const corner of inherited.flatMap((triangle) => triangle.corners))
    attach(corner, byLeaf.get(corner.vertex.firstLeaf) ?? OUTSIDE);

  const own = [],
    outsideLeaf = outsideLeaves(coder, links, [roots[0].firstLeaf, roots.at(-1).firstLeaf + roots.at(-1).leaves]);
  const page = { coder, vertices: [...nodes, OUTSIDE, ...between], own, outsideLeaf };
  for (const node of nodes) if (node.children) expand(node, page);
  assert.equal(own.length, count);
  readExtras(own, coder, header);
  readFields(nodes, own, coder, header);
  for (const triangle of own) {
    const median = triangle.corners.toSorted((a, b) => leafOf(a) - leafOf(b))[1];
    triangle.corners = [0, 1, 2].map((steps) => turned(median, steps));
  }
  model.nodes.push(...nodes.slice(roots.length));
  // A corner has its leaf by the time that the whole file is read.
  const finished = (triangle) => ({
    ...triangle,
    get corners() {
      return triangle.corners.map(leafOf);
    },
  });
  model.triangles.push(...own.map(finished));
  return handDown([...inherited, ...own], nodes, children, coder);
}
