import assert from 'node:assert/strict';
import { colourSchema } from '../../dist/packages/attributes/index.js';
import { Arena } from '../../dist/packages/disk/index.js';
import { collapseBytes, collapseEdges } from '../../dist/packages/geometry/index.js';
import { centreOf, dot, normalOf, together, topologyOf, volumeOf } from '../support/mesh-facts.js';
import { seeded } from '../support/random.js';
import {
  ball,
  bumpyBall,
  cone,
  cube,
  moved,
  rod,
  sheet,
  surfaceArea,
  torus,
  unmatchedEdges,
} from '../support/shapes.js';

const triples = (values, count) => Array.from({ length: count }, (_, i) => [...values.subarray(3 * i, 3 * i + 3)]);
const assertClose = (actual, expected, tolerance) =>
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} against ${expected}`);

function collapse({ points, faces, colours, faceColours, locked }, options) {
  const mesh = {
    vertices: points.length,
    triangles: faces.length,
    positions: Float64Array.from(points.flat()),
    corners: Uint32Array.from(faces.flat()),
    colours: colours && Uint32Array.from(colours),
    faceColours: faceColours && Uint32Array.from(faceColours),
    locked: locked && Uint8Array.from(locked),
  };
  const asAttributes = (rows) => rows && { rows, schema: colourSchema(true), ranges: [[0, 255]] };
  mesh.vertexAttributes = asAttributes(mesh.colours);
  mesh.faceAttributes = asAttributes(mesh.faceColours);
  const arena = new Arena(collapseBytes(mesh.vertices, mesh.triangles, mesh.vertexAttributes));
  new Uint8Array(arena.buffer).fill(0xab);
  const result = collapseEdges(mesh, options, arena);
  const simple = {
    ...mesh,
    ...result,
    points: triples(mesh.positions, mesh.vertices),
    faces: triples(mesh.corners, mesh.triangles),
  };
  assert.ok(simple.faces.every((face) => new Set(face).size === 3));
  return simple;
}

describe('edge collapse', () => {
  it('reaches the count on a ball, which stays closed, round and facing out', () => {
    const simple = collapse(ball(30), { triangles: 500 });
    assert.equal(simple.faces.length, 500);
    assert.deepEqual(topologyOf(simple), topologyOf(cube()));
    assert.ok(simple.faces.every((face) => dot(normalOf(simple, face), centreOf(simple, face)) > 0));
    assertClose(volumeOf(simple), (4 / 3) * Math.PI, 0.04);
  });

  it('finds the corners of a cube, also turned and far from the origin', () => {
    const [cos, sin] = [Math.cos(0.7), Math.sin(0.7)];
    for (const place of [(point) => point, ([x, y, z]) => [5e5 + cos * x - sin * y, 4e6 + sin * x + cos * y, z]]) {
      const simple = collapse(moved(cube(20), place), { triangles: 12 });
      assert.equal(simple.faces.length, 12);
      assertClose(surfaceArea(simple), 24, 1e-4);
    }
  });

  it('keeps the outline of a plate, single or back to back', () => {
    const plate = sheet(30, 30);
    assertClose(surfaceArea(collapse(plate, { triangles: 2 })), 1, 1e-5);
    const doubled = { ...plate, faces: [...plate.faces, ...plate.faces.map((face) => face.toReversed())] };
    assertClose(surfaceArea(collapse(doubled, { triangles: 40 })), 2, 1e-2);
  });

  it('turns no face of a rough terrain over', () => {
    const random = seeded(2);
    const terrain = sheet(90, 90, (u, v) => [u, v, 0.1 * Math.sin(9 * u) * Math.cos(7 * v) + 0.002 * random()]);
    for (const triangles of [5000, 1000, 100]) {
      const simple = collapse(terrain, { triangles });
      assert.equal(simple.faces.filter((face) => normalOf(simple, face)[2] <= 0).length, 0);
    }
  });

  it('keeps the topology of random meshes with holes, handles, islands and pinches when asked', () => {
    for (let seed = 0; seed < 12; seed++) {
      const random = seeded(seed);
      const whole = together(
        torus(24, 10),
        moved(bumpyBall(5), ([x, y, z]) => [x + 4, y, z]),
        sheet(6, 6),
        sheet(1, 1),
      );
      const mesh = { ...whole, faces: whole.faces.filter(() => random() > 0.01 * seed) };
      const simple = collapse(mesh, { triangles: 0, keepTopology: true });
      assert.deepEqual(topologyOf(simple), topologyOf(mesh), `seed ${seed}`);
      assert.ok(simple.faces.length < mesh.faces.length * (0.05 + 0.05 * seed), `${simple.faces.length} triangles`);
    }
  });

  it('removes the smallest islands to reach the count, and stays closed', () => {
    const islands = Array.from({ length: 100 }, (_, i) =>
      moved(cube(2), ([x, y, z]) => [x * 0.01 + 2 + i, y * 0.01, z * 0.01]),
    );
    const simple = collapse(together(ball(10), ...islands), { triangles: 200 });
    assertClose(simple.faces.length, 199, 1);
    assert.equal(unmatchedEdges(simple.faces), 0);
    assert.equal(topologyOf(simple).components, 1);
  });

  it('keeps a thin rod beside a ball', () => {
    const simple = collapse(
      together(
        ball(20),
        moved(rod(16, 1000), (point) => point.map((value) => 2 + value / 500)),
      ),
      { triangles: 300 },
    );
    assertClose(Math.max(...simple.faces.flat().map((corner) => simple.points[corner][2])), 4, 0.01);
  });

  it('thins the hubs of a cone', () => {
    const simple = collapse(cone(20_000), { triangles: 100 });
    assert.equal(simple.faces.length, 100);
    assertClose(volumeOf(simple), (2 * Math.PI) / 3, 0.01);
  });

  it('leaves locked vertices, and their edges to each other, alone', () => {
    const mesh = bumpyBall(12);
    const locked = mesh.points.map(([x]) => Number(x > 0.5));
    const simple = collapse({ ...mesh, locked }, { triangles: 0, keepTopology: true });
    const lockedFaces = ({ faces }) => faces.filter((face) => face.every((corner) => locked[corner]));
    assert.deepEqual(lockedFaces(simple), lockedFaces(mesh));
    assert.deepEqual(
      simple.points.filter((_, i) => locked[i]),
      mesh.points.filter((_, i) => locked[i]),
    );
    assert.ok(simple.faces.length < lockedFaces(mesh).length + 150);
  });

  it('stops at a cost', () => {
    const [fine, coarse] = [1e-8, 1e-5].map((maxCost) => collapse(bumpyBall(30), { maxCost }));
    assert.ok(fine.cost <= 1e-8 && coarse.cost <= 1e-5 && coarse.cost > 1e-6);
    assert.ok(coarse.faces.length > 100 && coarse.faces.length < fine.faces.length / 3);
  });

  it('keeps a disc painted on a flat wall sharp, in vertex or face colours', () => {
    const wall = sheet(100, 100);
    const paint = ([x, y]) => (Math.hypot(x - 0.5, y - 0.5) < 0.3 ? 255 : 0);
    const areaOf = (mesh, test) => surfaceArea({ ...mesh, faces: mesh.faces.filter(test) });
    const byVertex = collapse({ ...wall, colours: wall.points.map(paint) }, { triangles: 300 });
    const painted = areaOf(byVertex, (face) => face.every((corner) => byVertex.colours[corner] > 220));
    const bare = areaOf(byVertex, (face) => face.every((corner) => byVertex.colours[corner] < 35));
    assert.ok(painted > 0.24 && painted + bare > 0.94, `${painted} and ${bare}`);
    const byFace = collapse(
      { ...wall, faceColours: wall.faces.map((face) => paint(centreOf(wall, face))) },
      { triangles: 300 },
    );
    assertClose(
      areaOf(byFace, (_, face) => byFace.faceColours[face] === 255),
      0.09 * Math.PI,
      0.003,
    );
  });
});
