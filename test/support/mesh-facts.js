// Facts about small meshes, worked out plainly.

const minus = (a, b) => a.map((value, axis) => value - b[axis]);
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** (b − a) × (c − a): the normal, scaled by twice the area. */
export function normalOf({ points }, [a, b, c]) {
  const [u, v] = [minus(points[b], points[a]), minus(points[c], points[a])];
  return [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
}

export const volumeOf = (mesh) =>
  mesh.faces.reduce((sum, face) => sum + dot(mesh.points[face[0]], normalOf(mesh, face)) / 6, 0);
export const centreOf = ({ points }, face) =>
  [0, 1, 2].map((axis) => face.reduce((sum, corner) => sum + points[corner][axis] / 3, 0));

function countGroups(pairs) {
  const parent = new Map();
  const root = (item) => {
    while (parent.has(item)) item = parent.get(item);
    return item;
  };
  for (const [a, b] of pairs) if (root(a) !== root(b)) parent.set(root(b), root(a));
  return new Set(pairs.flat()).size - parent.size;
}

/** What a simplification that keeps the topology leaves unchanged. */
export function topologyOf({ faces }) {
  const uses = new Map(),
    fans = new Map();
  for (const face of faces) {
    for (let side = 0; side < 3; side++) {
      const [a, b, c] = [face[side], face[(side + 1) % 3], face[(side + 2) % 3]],
        key = `${Math.min(a, b)} ${Math.max(a, b)}`;
      uses.set(key, (uses.get(key) ?? 0) + 1);
      fans.set(a, [...(fans.get(a) ?? []), [b, c]]);
    }
  }
  const edges = (test) => [...uses].filter(([, count]) => test(count)).map(([key]) => key.split(' '));
  return {
    euler: fans.size - uses.size + faces.length,
    components: countGroups(edges(() => true)),
    borders: countGroups(edges((count) => count === 1)),
    crowdedEdges: edges((count) => count > 2).length,
    pinchedVertices: [...fans.values()].filter((fan) => countGroups(fan) > 1).length,
  };
}

/** Meshes side by side, with nothing merged. */
export function together(...meshes) {
  const points = [],
    faces = [];
  for (const mesh of meshes) {
    for (const face of mesh.faces) faces.push(face.map((corner) => corner + points.length));
    for (const point of mesh.points) points.push(point);
  }
  return { points, faces };
}
