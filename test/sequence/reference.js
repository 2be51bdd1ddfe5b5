// What a sequence must say, worked out in memory from its list of faces alone.
import assert from 'node:assert/strict';

const SIDES = [0, 1, 2];
const KINDS = ['start', undefined, 'fill', 'end'];

function group(map, key, value) {
  if (!map.has(key)) map.set(key, []);
  map.get(key).push(value);
}

export function classify(faces) {
  const facesAlong = new Map(),
    facesAt = new Map();
  const keyOf = (from, to) => from * 2 ** 26 + to;
  faces.forEach((face, number) =>
    SIDES.forEach((side) => {
      group(facesAlong, keyOf(face[side], face[(side + 1) % 3]), number);
      group(facesAt, face[side], number);
    }),
  );
  const edges = faces.map((face) =>
    SIDES.map((side) => {
      const [from, to] = [face[side], face[(side + 1) % 3]];
      const [along, back] = [facesAlong.get(keyOf(from, to)), facesAlong.get(keyOf(to, from)) ?? []];
      const isCut = along.length > 1 || back.length > 1;
      return { ends: [from, to], isCut, across: isCut ? undefined : back[0] };
    }),
  );
  const nonManifold = new Set();
  for (const [vertex, around] of facesAt) {
    const spokesOf = (number) => edges[number].filter(({ ends }) => ends.includes(vertex));
    const fan = new Set([around[0]]);
    for (const number of fan) for (const { across } of spokesOf(number)) if (across !== undefined) fan.add(across);
    if (fan.size < around.length || around.some((number) => spokesOf(number).some(({ isCut }) => isCut)))
      nonManifold.add(vertex);
  }
  return faces.map((face, number) => {
    const kinds = edges[number].map(({ across }) =>
      across === undefined ? 'border' : across < number ? 'leaving' : 'entering',
    );
    const isNew = face.map((vertex) => facesAt.get(vertex)[0] === number);
    return {
      kind: KINDS[kinds.filter((kind) => kind === 'leaving').length] ?? (isNew.includes(true) ? 'add' : 'join'),
      isNew,
      isLast: face.map((vertex) => facesAt.get(vertex).at(-1) === number),
      isNonManifoldVertex: face.map((vertex) => nonManifold.has(vertex)),
      edge: kinds,
      isNonManifoldEdge: edges[number].map(({ isCut }) => isCut),
    };
  });
}

/** Reads a whole sequence, and checks everything that it says. Returns its width and the kinds that occurred. */
export function checkSequence(sequence) {
  const faces = [],
    said = [];
  while (sequence.next()) {
    faces.push(SIDES.map((corner) => sequence.index(corner)));
    const answers = ['isNew', 'isLast', 'isNonManifoldVertex', 'edge', 'isNonManifoldEdge'].map((name) => [
      name,
      SIDES.map((at) => sequence[name](at)),
    ]);
    said.push(JSON.stringify({ kind: sequence.kind, ...Object.fromEntries(answers) }));
  }
  const kinds = new Set();
  let vertices = 0,
    onBoundary = 0,
    width = 0;
  classify(faces).forEach((expected, number) => {
    assert.equal(said[number], JSON.stringify(expected));
    kinds.add(expected.kind);
    for (const corner of SIDES) {
      if (expected.isNew[corner]) assert.equal(faces[number][corner], vertices++);
      else if (expected.kind === 'start')
        assert.ok(expected.isNonManifoldVertex[corner], 'a region starts on the boundary');
    }
    assert.ok(expected.kind === 'start' || expected.edge[0] === 'leaving');
    width = Math.max(width, (onBoundary += expected.isNew.filter(Boolean).length));
    onBoundary -= expected.isLast.filter(Boolean).length;
  });
  return { width, kinds };
}

/** Taubin's filter over a whole mesh. Returns the new points. */
export function smoothInMemory({ points, faces }, iterations) {
  const neighbours = points.map(() => []),
    uses = new Map();
  for (const face of faces) {
    for (const side of SIDES) {
      const [from, to] = [face[side], face[(side + 1) % 3]];
      neighbours[from].push(to);
      neighbours[to].push(from);
      group(uses, Math.min(from, to) * 2 ** 26 + Math.max(from, to), [from, to]);
    }
  }
  const fixed = new Set([...uses.values()].filter((list) => list.length === 1).flat(2));
  let current = Float64Array.from(points.flat());
  for (let step = 0; step < 2 * iterations; step++) {
    const before = current,
      factor = step % 2 === 0 ? 0.5 : -0.53;
    current = before.map((value, at) => {
      const vertex = Math.floor(at / 3);
      if (fixed.has(vertex)) return value;
      let sum = 0;
      for (const other of neighbours[vertex]) sum += before[3 * other + (at % 3)];
      return value + factor * (sum / neighbours[vertex].length - value);
    });
  }
  return points.map((_, vertex) => [...current.subarray(3 * vertex, 3 * vertex + 3)]);
}
