import assert from 'node:assert/strict';
import { existsSync, readdirSync, mkdirSync } from 'node:fs';
import { chain, createSequence, measureSequence, openSequence, saveSequence } from 'octolod/sequence';
import { Sequence } from '../../dist/packages/sequence/sequence.js';
import { suiteFolder } from '../support/folder.js';
import { seeded } from '../support/random.js';
import { ball, cone, cube, moved, sheet, surfaceArea, torus } from '../support/shapes.js';
import { canonical, joined, loadSequence, troubled, writeSequence } from './meshes.js';
import { checkSequence } from './reference.js';

describe('processing sequences', () => {
  const file = suiteFolder();
  const sequenceOf = (mesh) => {
    writeSequence(file('mesh.oseq'), mesh);
    return openSequence(file('mesh.oseq'));
  };
  /** Checks the classification, the header and the round trip. */
  const checkMesh = (mesh) => {
    const sequence = sequenceOf(mesh);
    const { width, kinds } = checkSequence(sequence);
    assert.equal(sequence.info.width, width);
    assert.equal(sequence.info.triangles, mesh.faces.length);
    assert.equal(sequence.info.vertices, new Set(mesh.faces.flat()).size);
    assert.ok(canonical(loadSequence(openSequence(file('mesh.oseq')))) === canonical(mesh), 'the mesh changed');
    return kinds;
  };

  it('classifies every triangle of troubled meshes as a reference does, and keeps the mesh', () => {
    const kinds = new Set();
    for (let seed = 0; seed < 12; seed++) for (const kind of checkMesh(troubled(seeded(seed)))) kinds.add(kind);
    assert.deepEqual([...kinds].sort(), ['add', 'end', 'fill', 'join', 'start']);
  });

  it('does so for random triangles on a few vertices', () => {
    for (let seed = 0; seed < 40; seed++) {
      const random = seeded(seed),
        count = 3 + random.below(12);
      const points = Array.from({ length: count }, () => [random(), random(), random()]);
      const faces = Array.from({ length: random.below(30) }, () => [0, 1, 2].map(() => random.below(count)));
      checkMesh({ points, faces: faces.filter((face) => new Set(face).size === 3) });
    }
  });

  it('does so across blocks', () => {
    const mesh = troubled(seeded(3), 10);
    assert.ok(mesh.faces.length > 2 ** 15, `only ${mesh.faces.length} faces`);
    checkMesh(mesh);
  });

  it('takes more separate triangles than a block has vertices for, and a vertex with more triangles than a block', () => {
    const islands = Array.from({ length: 24_000 }, (_, i) => ({
      points: [
        [i, 0, 0],
        [i, 1, 0],
        [i, 0, 1],
      ],
      faces: [[0, 1, 2]],
    }));
    assert.equal(writeSequence(file('islands.oseq'), joined(...islands), { memory: 32 }).width, 3);
    assert.equal(measureSequence(openSequence(file('islands.oseq'))).area, 12_000);
    const { area, volume } = measureSequence(sequenceOf(cone(34_000)));
    assert.ok(Math.abs(area - Math.PI * (1 + Math.sqrt(5))) < 1e-5 && Math.abs(volume - (2 * Math.PI) / 3) < 1e-5);
  });

  it("rebuilds half-edges from data on the boundary (the paper's Figure 6)", () => {
    const sequence = sequenceOf(joined(torus(200, 100), sheet(5, 4)));
    const origins = new Uint32Array(3 * sequence.info.triangles),
      twins = new Int32Array(origins.length).fill(-1);
    const waiting = sequence.edgeData(Int32Array),
      numbers = sequence.vertexData(Uint32Array);
    for (let halfEdge = 0, vertices = 0; sequence.next();) {
      for (let side = 0; side < 3; side++, halfEdge++) {
        if (sequence.isNew(side)) numbers.set(side, vertices++);
        origins[halfEdge] = numbers.get(side);
        if (sequence.edge(side) === 'entering') waiting.set(side, halfEdge);
        if (sequence.edge(side) !== 'leaving') continue;
        twins[halfEdge] = waiting.get(side);
        twins[waiting.get(side)] = halfEdge;
      }
    }
    const next = (halfEdge) => halfEdge - (halfEdge % 3) + ((halfEdge + 1) % 3);
    assert.equal(twins.filter((twin) => twin < 0).length, 2 * (5 + 4));
    assert.ok(
      twins.every(
        (twin, halfEdge) => twin < 0 || (twins[twin] === halfEdge && origins[twin] === origins[next(halfEdge)]),
      ),
    );
  });

  it('keeps the data of a wide boundary across blocks', () => {
    const sequence = sequenceOf(cone(20_000));
    assert.ok(sequence.info.width > 2 ** 14);
    const numbers = sequence.vertexData(Uint32Array),
      tails = sequence.edgeData(Uint32Array);
    let twins = 0;
    while (sequence.next()) {
      for (const at of [0, 1, 2]) {
        assert.equal(numbers.get(at), sequence.isNew(at) ? 0 : sequence.index(at) + 1);
        numbers.set(at, sequence.index(at) + 1);
        if (sequence.edge(at) === 'entering') tails.add(at, sequence.index(at) + 1);
        else if (tails.get(at) === sequence.index((at + 1) % 3) + 1) twins++;
      }
    }
    assert.equal(2 * twins, 3 * sequence.info.triangles);
  });

  it('starts data at zero, and keeps it through all the fans of a vertex', () => {
    const mesh = troubled(seeded(8), 3),
      sequence = sequenceOf(mesh);
    const valences = sequence.vertexData(Uint16Array, 2),
      uses = sequence.edgeData(Uint8Array);
    const expected = new Map();
    for (const vertex of mesh.faces.flat())
      expected.set(`${mesh.points[vertex]}`, (expected.get(`${mesh.points[vertex]}`) ?? 0) + 1);
    while (sequence.next()) {
      for (const at of [0, 1, 2]) {
        valences.add(at, 1, 1);
        uses.add(at, 1);
        assert.equal(uses.get(at), sequence.edge(at) === 'leaving' ? 2 : 1);
        if (sequence.isLast(at))
          assert.deepEqual(
            [valences.get(at), valences.get(at, 1)],
            [0, expected.get(`${[sequence.x(at), sequence.y(at), sequence.z(at)]}`)],
          );
      }
    }
    assert.equal(sequence.next(), false);
    assert.throws(() => sequence.vertexData(Uint8Array), /before the first triangle/);
  });

  it('refuses blocks that contradict the boundary', () => {
    const [BORDERS, LAST_USES, LEAVES] = [0b101010, 0b111000000, 0b101001];
    /** Each block is one triangle: its flags, its vertices, and how many vertices came before. */
    const read = (...triangles) => {
      const blocks = triangles.map(([flags, indices, firstIndex]) => ({
        triangles: 1,
        vertices: 3,
        firstIndex,
        corners: Uint16Array.of(0, 1, 2),
        flags: Uint16Array.of(flags),
        indices: Uint32Array.from(indices),
      }));
      const sequence = new Sequence({}, { name: 'test', read: () => blocks.shift() });
      sequence.edgeData(Uint8Array);
      while (sequence.next());
    };
    const closed = [BORDERS | LAST_USES, [0, 1, 2], 0];
    read(closed);
    assert.throws(() => read(closed, [BORDERS | LAST_USES, [3, 1, 4], 3]), /vertex 1 comes after its last use/);
    assert.throws(() => read([LEAVES | LAST_USES, [0, 1, 2], 0]), /leaves without having entered/);
    assert.throws(() => read([BORDERS, [0, 1, 2], 0]), /ends with an open boundary/);
    assert.throws(() => read([LAST_USES, [0, 1, 2], 0]), /ends with an open boundary/);
  });

  it('measures area, volume and normals in one pass', () => {
    assert.deepEqual(measureSequence(sequenceOf(moved(cube(4), ([x, y, z]) => [x + 5e5, y + 46e5, z]))), {
      area: 24,
      volume: 8,
    });
    assert.equal(measureSequence(sequenceOf(sheet(3, 3))).volume, undefined);
    const { points } = loadSequence(sequenceOf(ball(12)));
    const seen = new Set();
    const { area } = measureSequence(sequenceOf(ball(12)), (index, normal) => {
      seen.add(index);
      assert.ok(Math.hypot(...points[index].map((value, axis) => value - normal[axis])) < 0.04);
    });
    assert.equal(seen.size, points.length);
    assert.ok(Math.abs(area - surfaceArea(ball(12))) < 1e-9);
  });

  describe('chain', () => {
    const mapped = (input, move, keeps) =>
      chain(input, (output) => {
        const corners = [0, 1, 2];
        for (const at of corners)
          if (input.isNew(at))
            output.addVertex(input.index(at), ...move([input.x(at), input.y(at), input.z(at)]), input.colour(at));
        if (keeps(corners.map((at) => input.y(at))))
          output.addTriangle(input.index(0), input.index(1), input.index(2), input.faceColour);
        for (const at of corners) if (input.isLast(at)) output.finalize(input.index(at));
      });
    const double = (point) => point.map((value) => 2 * value);
    const isHigh = (heights) => heights.every((y) => y > -0.8);
    const twoStages = (mesh) =>
      mapped(
        mapped(sequenceOf(mesh), (point) => point, isHigh),
        double,
        () => true,
      );

    it("makes one stage's output the next one's input, with its new borders", () => {
      const mesh = { ...troubled(seeded(5), 7), faceColours: undefined };
      const faces = mesh.faces.filter((face) => isHigh(face.map((corner) => mesh.points[corner][1])));
      assert.ok(faces.length > 2 ** 15 && faces.length < mesh.faces.length, `${faces.length} faces`);
      checkSequence(twoStages(mesh));
      saveSequence(twoStages(mesh), file('saved.oseq'));
      assert.ok(
        canonical(loadSequence(openSequence(file('saved.oseq')))) === canonical({ ...moved(mesh, double), faces }),
      );
    });

    it('reads no further ahead than it must, and lets a stage write at the end', () => {
      const input = sequenceOf(sheet(250, 200));
      let read = 0;
      const copy = mapped(
        input,
        (point) => point,
        () => ++read > 0,
      );
      assert.ok(copy.next() && read < 70_000, `read ${read}`);
      const onEnd = (output) => {
        [
          [0, 0, 0],
          [2, 0, 0],
          [0, 1, 0],
        ].forEach((point, id) => output.addVertex(id, ...point));
        output.addTriangle(0, 1, 2);
      };
      assert.equal(measureSequence(chain(copy, () => undefined, { onEnd })).area, 1);
    });
  });

  describe('writer', () => {
    it('leaves out unused vertices and collapsed triangles, and lets ids be used again', () => {
      const writer = createSequence(file('reused.oseq'));
      for (const z of [0, 1]) {
        [
          [0, 0],
          [1, 0],
          [0, 1],
          [9, 9],
        ].forEach(([x, y], id) => writer.addVertex(2 ** 32 - 1 - id, x, y, z));
        writer.addTriangle(2 ** 32 - 1, 2 ** 32 - 2, 2 ** 32 - 3);
        writer.addTriangle(2 ** 32 - 1, 2 ** 32 - 4, 2 ** 32 - 4);
        for (let id = 0; id < 4; id++) writer.finalize(2 ** 32 - 1 - id);
      }
      const { triangles, vertices, max } = writer.close();
      assert.deepEqual({ triangles, vertices, max }, { triangles: 2, vertices: 6, max: [1, 1, 1] });
      assert.throws(() => writer.addVertex(0, 0, 0, 0), /closed/);
      assert.throws(() => writer.close(), /closed/);
    });

    it('names a mistake, and leaves no file when discarded', () => {
      mkdirSync(file('mistakes'));
      const writer = createSequence(file('mistakes', 'a.oseq'));
      for (const id of [0, 1, 2]) writer.addVertex(id, id, 0, 0);
      writer.finalize(2);
      assert.throws(() => writer.addVertex(1, 0, 0, 0), /vertex 1 was added twice/);
      assert.throws(() => writer.addVertex(5, 0, NaN, 0), /vertex 5 .* not finite/);
      assert.throws(() => writer.addVertex(-1, 0, 0, 0), /whole number/);
      assert.throws(() => writer.addTriangle(0, 1, 2), /vertex 2 has not been added, or has been finalized/);
      assert.throws(() => writer.finalize(0.5), /vertex 0.5 has not been added/);
      writer.finalize(0);
      writer.discard();
      assert.deepEqual(readdirSync(file('mistakes')), []);
      assert.throws(() => createSequence(file('nowhere', 'a.oseq')), { code: 'disk', message: /nowhere/ });
      assert.throws(() => createSequence(file('a.oseq'), { step: -1 }), { code: 'usage' });
      assert.throws(() => openSequence(file('absent.oseq')), /absent.oseq: no such file/);
    });

    it('refuses to hold more than its memory', () => {
      const writer = createSequence(file('wide.oseq'), { memory: 32 });
      assert.throws(
        () => {
          for (let id = 0; ; id++) writer.addVertex(id, id, 0, 0);
        },
        { code: 'limit', message: /finalize vertices sooner/ },
      );
      writer.discard();
      assert.equal(existsSync(file('wide.oseq')), false);
    });
  });
});
