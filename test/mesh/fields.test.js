// Attributes through every command that writes a mesh.
import assert from 'node:assert/strict';
import { build, convert, exportMesh, simplify, smooth } from 'octolod';
import { octolod } from '../support/cli.js';
import { readFieldPly, writeFieldPly } from '../support/fields.js';
import { suiteFolder } from '../support/folder.js';
import { centreOf, normalOf, together } from '../support/mesh-facts.js';
import { seeded, shuffled } from '../support/random.js';
import { assertClose } from '../simplify/support.js';
import { cube, sheet } from '../support/shapes.js';

const mapValues = (object, map) => Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value)]));

/** Gives a mesh the fields that functions of a vertex's position, and of a face's centre, describe. */
const withFields = (mesh, vertex, face = {}) => ({
  ...mesh,
  vertex: mapValues(vertex, (valueAt) => mesh.points.map(valueAt)),
  face: mapValues(face, (valueAt) => mesh.faces.map((corners) => valueAt(centreOf(mesh, corners)))),
});

const VERTEX_FIELDS = {
  'double time': ([x, y]) => 1e9 + 0.1 + x + 3 * y,
  'uint id': ([x]) => 2 ** 32 - 5 + 2 * x,
  'short label': ([, y]) => (y > 0 ? -300 : 7),
  'float gap': ([, , z]) => (z > 0 ? NaN : z + 0),
};
const FACE_FIELDS = { 'uchar side': ([x]) => (x > 0 ? 200 : 1), 'double slope': ([, y]) => Math.sign(y) / 3 };

describe('attributes', function () {
  this.timeout(60_000);
  const file = suiteFolder();
  const box = withFields(cube(4), VERTEX_FIELDS, FACE_FIELDS);

  async function run(command, mesh, options = {}, name = 'out.ply') {
    const warnings = [];
    const settings = { threads: 1, ascii: name === 'out.ply', onWarning: (text) => warnings.push(text), ...options };
    const result = await command(writeFieldPly(file('in.ply'), mesh), file(name), settings);
    return { ...(name === 'out.ply' && readFieldPly(file(name))), result, warnings: warnings.join('\n') };
  }

  function assertFields(mesh, vertex, face) {
    const expected = withFields(mesh, vertex, face);
    assert.deepEqual([mesh.vertex, mesh.face], [expected.vertex, expected.face]);
  }

  it('come through convert exactly and with their types, across tiles, merging and repair', async () => {
    const flipped = box.faces.map((face, index) => (index % 3 === 0 ? face.toReversed() : face));
    const broken = withFields({ ...box, faces: [...flipped, flipped[5]] }, VERTEX_FIELDS, FACE_FIELDS);
    const repaired = await run(convert, broken, { tileFaces: 20, tolerance: 1e-3, repair: true });
    assert.deepEqual([repaired.result.flippedTriangles, repaired.faces.length, repaired.warnings], [64, 192, '']);
    assertFields(repaired, VERTEX_FIELDS, FACE_FIELDS);
  });

  it('are taken from the rim for the faces that fill a hole', async () => {
    const faces = box.faces.filter(
      (face) => Math.hypot(...centreOf(box, face).map((v, i) => v - [0.75, 1, 0.75][i])) > 0.2,
    );
    const filled = await run(convert, withFields({ ...box, faces }, VERTEX_FIELDS, FACE_FIELDS), { repair: true });
    assert.equal(filled.result.addedTriangles, 2);
    assertFields(filled, VERTEX_FIELDS, FACE_FIELDS);
  });

  it('stay with their vertices and faces through smooth, in one pass or several', async () => {
    const numbered = { ...box, vertex: { ...box.vertex, 'int number': [...box.points.keys()] } };
    for (const [iterations, passes] of [
      [2, 1],
      [130, 2],
    ]) {
      const smoothed = await run(smooth, numbered, { iterations });
      assert.equal(smoothed.result.passes, passes);
      const { 'int number': numbers, ...vertex } = smoothed.vertex;
      assertFields(
        { ...smoothed, vertex, points: numbers.map((number) => box.points[number]) },
        VERTEX_FIELDS,
        FACE_FIELDS,
      );
    }
  });

  it('are named in a warning by a format that cannot hold them', async () => {
    for (const name of ['out.oseq', 'out.stl', 'out.obj'])
      assert.match((await run(convert, box, {}, name)).warnings, /time, id, label, gap, side, slope/, name);
  });

  it('merge by area where a painted edge is welded, whatever the order of the faces', async () => {
    // The red side's faces are three times as large as the blue side's.
    const [red, blue] = [sheet(2, 8, (u, v) => [-3 * u, 1 - v, 0]), sheet(2, 8)];
    const mesh = together(red, blue);
    const column = (left, right) => mesh.points.map((_, index) => (index < red.points.length ? left : right));
    const vertex = {
      'uchar red': column(200, 0),
      'uchar green': column(0, 0),
      'uchar blue': column(0, 200),
      'uchar label': column(9, 1),
    };
    for (const [command, options] of [
      [convert, {}],
      [simplify, { triangles: '100%', fields: 'all' }],
    ]) {
      for (const seed of [1, 2]) {
        const welded = await run(command, { ...mesh, faces: shuffled(mesh.faces, seeded(seed)), vertex }, options);
        const onEdge = welded.points.flatMap(([x, y], index) => (x === 0 && y > 0 && y < 1 ? [index] : []));
        const rows = onEdge.map((index) => Object.values(welded.vertex).map((values) => values[index]));
        assert.deepEqual(rows, Array(7).fill([150, 0, 50, 9]));
      }
    }
  });

  describe('on a flat wall that is simplified', () => {
    const within =
      (centre, radius) =>
      ([x, y]) =>
        Math.hypot(x - centre[0], y - centre[1]) < radius;
    const discs = {
      label: within([0.27, 0.27], 0.2),
      step: within([0.73, 0.27], 0.2),
      hole: within([0.27, 0.73], 0.2),
      part: within([0.73, 0.73], 0.2),
    };
    const vertex = {
      'int label': (point) => (discs.label(point) ? 2 ** 30 + 1 : -4),
      'float step': (point) => (discs.step(point) ? 40 : 15),
      'double ramp': (point) => (discs.hole(point) ? NaN : point[0]),
      'double constant': () => 0.1,
    };
    const face = { 'uchar part': (point) => (discs.part(point) ? 3 : 200) };
    const wall = withFields(sheet(120, 120), vertex, face);

    /** The area of the faces that are on the wrong side of a disc's rim. `share` is how much of a face counts as in. */
    const wrongArea = (mesh, isIn, share) =>
      mesh.faces.reduce(
        (sum, face, index) =>
          sum + (Math.abs(share(face, index) - isIn(centreOf(mesh, face))) * Math.abs(normalOf(mesh, face)[2])) / 2,
        0,
      );

    /** `tolerance` is how far a rim may stray on average. If fields had no say, it would stray by 0.04. */
    function assertKept(light, tolerance) {
      const {
        'int label': labels,
        'float step': steps,
        'double ramp': ramps,
        'double constant': constants,
      } = light.vertex;
      const meanOf = (valueAt) => (face) => face.reduce((sum, corner) => sum + valueAt(corner) / 3, 0);
      const shares = {
        label: meanOf((corner) => labels[corner] > 0),
        step: meanOf((corner) => (steps[corner] - 15) / 25),
        hole: meanOf((corner) => Number.isNaN(ramps[corner])),
        part: (_, index) => light.face['uchar part'][index] === 3,
      };
      for (const [disc, share] of Object.entries(shares)) {
        const stray = wrongArea(light, discs[disc], share) / (2 * Math.PI * 0.2);
        assert.ok(stray < tolerance, `the rim of ${disc} strays by ${stray}`);
      }
      assert.deepEqual(new Set(labels), new Set([2 ** 30 + 1, -4]));
      assert.deepEqual(new Set(constants), new Set([0.1]));
      assert.ok(steps.every((value) => value >= 15 && value <= 40));
      light.points.forEach(([x], index) =>
        assert.ok(!(Math.abs(ramps[index] - x) > 8 * tolerance), `${ramps[index]} at ${x}`),
      );
    }

    const modes = [
      ['by default', {}, 0.005],
      ['fast', { fast: true }, 0.02],
      ['after clustering', { depth: 6 }, 0.01],
      ['as a stream', { stream: true, buffer: 10_000 }, 0.005],
    ];
    for (const [name, options, tolerance] of modes) {
      it(`keep their borders and values ${name}`, async () => {
        const light = await run(simplify, wall, { triangles: 800, fields: 'all', ...options });
        assertKept(light, tolerance);
      });
    }

    it('come back from a model: in full, cropped, and reduced with their borders', async () => {
      await build(writeFieldPly(file('in.ply'), wall), file('wall.olod'), { fields: 'all', threads: 1 });
      const exported = async (options) => {
        await exportMesh(file('wall.olod'), file('out.ply'), { ascii: true, threads: 1, ...options });
        return readFieldPly(file('out.ply'));
      };
      const whole = await exported({});
      const points = whole.points.map((point) => point.map((value) => Math.round(120 * value) / 120));
      const expected = withFields({ ...whole, points }, vertex, face);
      assert.deepEqual([whole.vertex['int label'], whole.face], [expected.vertex['int label'], expected.face]);
      for (const [name, range] of [
        ['float step', 25],
        ['double ramp', 1],
        ['double constant', 0],
      ]) {
        expected.vertex[name].forEach((value, index) => {
          const found = whole.vertex[name][index];
          assert.ok(Object.is(found, value) || Math.abs(found - value) <= range / 10_000, `${found} for ${value}`);
        });
      }
      const cropped = await exported({ box: { min: [0.5, 0, -1], max: [0.7031, 1, 1] } });
      cropped.points.forEach(([x], index) => assertClose(cropped.vertex['double ramp'][index], x, 2e-4));
      assertKept(await exported({ triangles: 800 }), 0.01);
    });

    it('are chosen with --field, and those left out are named', () => {
      const [input, output] = [writeFieldPly(file('cli.ply'), box), file('out.ply')];
      const { stderr } = octolod(
        'simplify',
        input,
        '-o',
        output,
        '--triangles',
        50,
        '--ascii',
        '--field',
        'id',
        '--field',
        'side',
      );
      const { vertex, face } = readFieldPly(output);
      assert.deepEqual([Object.keys(vertex), Object.keys(face)], [['uint id'], ['uchar side']]);
      assert.match(stderr, /time, label, gap, slope/);
    });
  });
});
