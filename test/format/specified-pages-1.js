// A version 1 page, as docs/format-pages-1.md gives it.
import { bitsOf, heightAxisOf, wholeNormal } from './specified-bits.js';

function valuesOf(payload) {
  const bits = bitsOf(payload),
    count = bits.varint(),
    k = bits.take(8);
  if (k === 0) return Array(count).fill(bits.varint());
  const lengths = Array.from({ length: bits.varint() }, () => bits.take(4)),
    tokens = new Map();
  bits.take(4 * (lengths.length % 2));
  for (let length = 1, code = 0; length <= 11; length++, code *= 2) {
    for (const [token, own] of lengths.entries())
      if (own === length) tokens.set((code++).toString(2).padStart(length, '0'), token);
  }
  return Array.from({ length: count }, () => {
    let code = '';
    while (!tokens.has(code)) code += bits.take(1);
    const token = tokens.get(code),
      plain = k - 1 + ((token - 2 ** k) >> 1);
    return token < 2 ** k ? token : (2 + (token & 1)) * 2 ** plain + bits.take(plain);
  });
}

function readChild(parent, octant, leaves, { header, take, signed, px }) {
  const inner = leaves > 1,
    child = { leaves, level: header.depth, spread: 0, colour: [0, 0, 0] };
  if (inner) {
    Object.assign(child, {
      level: parent.level + 1 + take('lv'),
      error: parent.error - take('er'),
      radius: parent.radius - 2 * take('ra'),
      spread: parent.spread + signed('sp'),
    });
    child.volumeError = child.error;
    child.axes = child.spread >= 13 ? take('ax') : 0;
    child.colourError = header.colouring ? parent.colourError - take('ce') : 0;
  }
  child.normal = parent.normal.map((code) => (code + signed(inner ? 'ni' : 'nl')) & 255);
  const green = header.colouring ? signed('cg') : 0;
  if (header.colouring)
    child.colour = parent.colour.map((value, channel) => (value + green + (channel === 1 ? 0 : signed('ct'))) & 255);

  const c = header.latticeDepth - child.level,
    w = header.latticeDepth - parent.level - 1;
  const shift = inner ? Math.max(0, Math.min(c - 3, ((3 * (child.error - 16)) >> 2) + 2 - 2 * c)) : 0;
  const n = wholeNormal(parent.normal),
    p = parent.vertex,
    h = heightAxisOf(n);
  const [u, v] = [0, 1, 2].filter((axis) => axis !== h);
  const at = (child.vertex = p.map(
    (value, axis) => (2 * Math.floor(value / 2 ** (w + 1)) + ((octant >> axis) & 1)) * 2 ** w,
  ));
  for (const axis of [u, v]) at[axis] += px.take(w - shift) * 2 ** shift;
  const guess = p[h] - Math.floor((n[u] * (at[u] - p[u]) + n[v] * (at[v] - p[v])) / n[h] + 0.5) + ((2 ** shift) >> 1);
  at[h] = ((Math.max(at[h], Math.min(at[h] + 2 ** w - 1, guess)) >> shift) + signed(inner ? 'hi' : 'hl')) * 2 ** shift;
  return child;
}

function readTriangles(expanded, { take, signed, wide, has, links, header }) {
  const lastFar = {};
  const triangles = expanded.flatMap((node) => {
    let median = node.firstLeaf;
    return Array.from({ length: 2 * (node.children.length - 1) + signed('tc') }, () => {
      const kind = take('tk'),
        side = kind & 2 ? 1 : -1;
      median += (kind >> 3) + (kind >> 3 === 7 ? wide('ts') : 0);
      const near = median + side * (1 + wide('tn')),
        gap = kind & 4 ? undefined : wide('tf');
      const far =
        gap === 0 ? links.shift() : (lastFar[side] = kind & 4 ? lastFar[side] + signed('ta') : median - side * gap);
      const others = [Math.min(near, far), Math.max(near, far)];
      return { corners: [median, ...(kind & 1 ? others.reverse() : others)], repeats: 0, colour: 0 };
    });
  });
  for (let at = 0; has('tr');) triangles[(at += take('tr'))].repeats = wide('tr');
  if (header.colouring === 2)
    triangles.forEach((triangle, at) => (triangle.colour = (take('fc') || (triangles[at - 1]?.colour ?? 0) + 1) - 1));
  return triangles;
}

/** Returns each child page's `roots`. */
export function readPage1({ roots, children, links, streams: payloads }, model) {
  const { header } = model;
  const streams = Object.fromEntries(
    Object.entries(payloads).map(([name, payload]) => [name, name === 'px' ? bitsOf(payload) : valuesOf(payload)]),
  );
  const take = (name) => streams[name].shift();
  const signed = (name, value = take(name)) => (value % 2 ? -(value + 1) / 2 : value / 2);
  const wide = (name, value = take(name)) => (value < 2 ** 30 ? value : (value - 2 ** 30) * 2 ** 30 + take(name));
  const page = { header, take, signed, wide, links, px: streams.px, has: (name) => streams[name]?.length > 0 };

  const nodes = [...roots];
  for (const node of nodes) {
    if (node.leaves === 1 || take('ex') === 0) continue;
    const mask = take('oc'),
      octants = [0, 1, 2, 3, 4, 5, 6, 7].filter((octant) => (mask >> octant) & 1);
    let left = node.leaves;
    node.children = octants.map((octant, at) => {
      const leaves = at === octants.length - 1 ? left : left === octants.length - at ? 1 : 1 + wide('lc');
      return {
        ...readChild(node, octant, leaves, page),
        firstLeaf: node.firstLeaf + node.leaves - (left -= leaves) - leaves,
      };
    });
    nodes.push(...node.children);
  }
  for (let at = 0; page.has('sh');) nodes[(at += take('sh'))].spread = 15;
  model.nodes.push(...nodes.slice(roots.length));
  model.triangles.push(
    ...readTriangles(
      nodes.filter((node) => node.children),
      page,
    ),
  );
  const frontier = nodes.filter((node) => node.leaves > 1 && !node.children).sort((a, b) => a.firstLeaf - b.firstLeaf);
  return children.map((child) => ({ roots: frontier.splice(0, child.roots) }));
}
