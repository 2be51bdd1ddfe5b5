// Seeded meshes with every kind of trouble, and ways in and out of sequences.
import { createSequence } from 'octolod/sequence';
import { shuffled } from '../support/random.js';
import { bumpyBall, cone, moved, sheet, torus } from '../support/shapes.js';

export function joined(...meshes) {
  const points = [],
    faces = [];
  for (const mesh of meshes) {
    const first = points.length;
    for (const point of mesh.points) points.push(point);
    for (const face of mesh.faces) faces.push(face.map((corner) => first + corner));
  }
  return { points, faces };
}

export const sideBySide = (...meshes) =>
  joined(...meshes.map((mesh, i) => moved(mesh, ([x, y, z]) => [x + 3 * i, y, z])));

/** Holes, handles, components, fins, pinches, flipped and repeated faces. Every point is distinct. */
export function troubled(random, size = 1) {
  const steps = () => size * (3 + random.below(8));
  const islands = Array.from({ length: random.below(6) }, () => sheet(1, 1));
  const mesh = sideBySide(
    torus(steps(), steps()),
    bumpyBall(steps()),
    sheet(steps(), steps()),
    cone(steps()),
    ...islands,
  );
  const points = mesh.points.map((point) => point.map((value) => value + 1e-4 * random()));
  const holes = random() * random() * 0.3;
  const faces = mesh.faces.filter(() => random() >= holes);
  const anyFace = () => faces[random.below(faces.length)];
  const anyPoint = () => points.push([random(), random(), 5 + random()]) - 1;
  for (let left = size * random.below(6); left > 0; left--) {
    const [a, b] = anyFace();
    faces.push([a, b, anyPoint()], [anyFace()[0], anyPoint(), anyPoint()], [...anyFace()]);
    anyFace().reverse();
    const far = [anyFace()[0], anyFace()[1], anyFace()[2]];
    if (new Set(far).size === 3) faces.push(far);
  }
  const colour = () => [random.below(256), random.below(256), random.below(256)];
  return {
    points,
    faces: random() < 0.5 ? shuffled(faces, random) : faces,
    colours: points.map(colour),
    faceColours: faces.map(colour),
  };
}

export const packed = ([red, green, blue] = [0, 0, 0]) => red | (green << 8) | (blue << 16);
const unpacked = (colour) => [colour & 255, (colour >> 8) & 255, colour >> 16];

/** Writes a mesh in its own order, finalizing each vertex after its last face. */
export function writeSequence(path, { points, faces, colours, faceColours }, options = {}) {
  const writer = createSequence(path, { colours: !!colours, faceColours: !!faceColours, ...options });
  const lastFaces = new Map();
  faces.forEach((face, number) => face.forEach((corner) => lastFaces.set(corner, number)));
  const added = new Set();
  faces.forEach((face, number) => {
    for (const corner of face) {
      if (!added.has(corner)) writer.addVertex(corner, ...points[corner], packed(colours?.[corner]));
      added.add(corner);
    }
    writer.addTriangle(...face, packed(faceColours?.[number]));
    for (const corner of face) if (lastFaces.get(corner) === number) writer.finalize(corner);
  });
  return writer.close();
}

export function loadSequence(sequence) {
  const mesh = { points: [], faces: [], colours: [], faceColours: [] };
  while (sequence.next()) {
    for (const corner of [0, 1, 2]) {
      if (!sequence.isNew(corner)) continue;
      mesh.points.push([sequence.x(corner), sequence.y(corner), sequence.z(corner)]);
      mesh.colours.push(unpacked(sequence.colour(corner)));
    }
    mesh.faces.push([sequence.index(0), sequence.index(1), sequence.index(2)]);
    mesh.faceColours.push(unpacked(sequence.faceColour));
  }
  return mesh;
}

/** A mesh as text that depends on no order or numbering. */
export function canonical({ points, faces, colours, faceColours }) {
  const names = points.map((point, vertex) => `${point} ${packed(colours?.[vertex])}`);
  return faces
    .map((face, number) => {
      const corners = face.map((corner) => names[corner]);
      const first = corners.indexOf(corners.toSorted()[0]);
      return `${[0, 1, 2].map((turn) => corners[(first + turn) % 3]).join(' | ')} ${packed(faceColours?.[number])}`;
    })
    .sort()
    .join('\n');
}
