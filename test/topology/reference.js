// The definitions of docs/topology.md, written as plainly as possible and sharing no code with the product.
import { surfaceArea } from '../support/shapes.js';

/** Groups items that `pairs` connects. */
export function groups(items, pairs) {
  const neighbours = new Map(items.map((item) => [item, []]));
  for (const [a, b] of pairs) {
    neighbours.get(a).push(b);
    neighbours.get(b).push(a);
  }
  const seen = new Set(),
    found = [];
  for (const item of items) {
    if (seen.has(item)) continue;
    const group = new Set([item]);
    for (const member of group) for (const other of neighbours.get(member)) group.add(other);
    for (const member of group) seen.add(member);
    found.push([...group]);
  }
  return found;
}

const collapsed = ([a, b, c]) => a === b || b === c || c === a;
const byCoordinates = (a, b) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2];

/** Faces as triples of "x,y,z" names, after merging, without the collapsed ones. */
export function weldedFaces({ points, faces }, tolerance = 0) {
  const exact = faces.map((face) => face.map((corner) => points[corner].join())).filter((face) => !collapsed(face));
  if (tolerance === 0) return exact;
  const distinct = [...new Set(exact.flat())].map((name) => name.split(',').map(Number));
  const near = distinct.flatMap((a, i) =>
    distinct
      .slice(0, i)
      .filter((b) => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]) <= tolerance)
      .map((b) => [a, b]),
  );
  const target = new Map(
    groups(distinct, near).flatMap((group) =>
      group.sort(byCoordinates).map((point) => [point.join(), group[0].join()]),
    ),
  );
  return exact.map((face) => face.map((name) => target.get(name))).filter((face) => !collapsed(face));
}

/** The same for any order of faces, and of their corners in the same direction. */
export const canonical = (faces) =>
  faces.map((face) => [0, 1, 2].map((k) => [...face.slice(k), ...face.slice(0, k)].join(' ')).sort()[0]).sort();

export function signedVolume({ points, faces }) {
  return faces.reduce((sum, face) => {
    const [a, b, c] = face.map((corner) => points[corner]);
    return (
      sum +
      (a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0])) / 6
    );
  }, 0);
}

export function referenceCheck(mesh, tolerance) {
  const faces = weldedFaces(mesh, tolerance);
  const edgeMap = new Map(),
    links = new Map();
  faces.forEach((corners, face) =>
    corners.forEach((from, k) => {
      const to = corners[(k + 1) % 3],
        key = [from, to].sort().join(' ');
      edgeMap.set(key, [...(edgeMap.get(key) ?? []), { face, from, to }]);
      links.set(from, [...(links.get(from) ?? []), [to, corners[(k + 2) % 3]]]);
    }),
  );
  const edges = [...edgeMap.values()];
  const borders = edges.filter((uses) => uses.length === 1).map(([{ from, to }]) => [from, to]);
  const borderVertices = [...new Set(borders.flat())];
  const counts = {
    triangles: mesh.faces.length,
    vertices: links.size,
    edges: edges.length,
    degenerateTriangles: mesh.faces.length - faces.length,
    duplicateTriangles: faces.length - new Set(faces.map((face) => face.toSorted().join(' '))).size,
    borderEdges: borders.length,
    holes: borders.length - borderVertices.length + groups(borderVertices, borders).length,
    nonManifoldEdges: edges.filter((uses) => uses.length > 2).length,
    nonManifoldVertices: [...links.values()].filter((link) => groups([...new Set(link.flat())], link).length > 1)
      .length,
    misorientedEdges: edges.filter((uses) => uses.length === 2 && uses[0].from === uses[1].from).length,
    components: groups(
      [...faces.keys()],
      edges.flatMap((uses) => uses.map(({ face }) => [uses[0].face, face])),
    ).length,
    watertight: faces.length > 0 && edges.every((uses) => uses.length === 2),
  };
  const named = {
    points: Object.fromEntries([...links.keys()].map((name) => [name, name.split(',').map(Number)])),
    faces,
  };
  const balanced =
    faces.length > 0 &&
    edges.every((uses) => 2 * uses.filter(({ from }) => from === uses[0].from).length === uses.length);
  return { counts, area: surfaceArea(named), volume: balanced ? signedVolume(named) : undefined };
}
