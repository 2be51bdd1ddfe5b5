import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import sharp from 'sharp';
import * as octolod from 'octolod';
import { suiteFolder } from '../support/folder.js';
import { seeded } from '../support/random.js';
import { bumpyBall, cube, moved, rod, sheet, torus, turned, writePly } from '../support/shapes.js';
import { assertFields, assertNear, messy, placed, reordered, reversed, together, without } from './meshes.js';
import { signedVolume } from './reference.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const segments = ({ points, closed }) =>
  points.slice(0, closed ? undefined : -1).map((point, at) => [point, points[(at + 1) % points.length]]);
const shoelace = (contour) => sum(segments(contour).map(([a, b]) => a[0] * b[1] - a[1] * b[0])) / 2;
const lengthOf = (lines) => sum(lines.map(([a, b]) => Math.hypot(a[0] - b[0], a[1] - b[1])));

describe('slice', () => {
  const path = suiteFolder();
  const run = (mesh, name, options) =>
    octolod.slice([writePly(path('in.ply'), mesh)], path(name), { threads: 1, ...options });

  /** Also checks what holds for every file. */
  async function slice(mesh, options) {
    const result = await run(mesh, 'out.json', options);
    const file = JSON.parse(readFileSync(path('out.json'), 'utf8'));
    const contours = file.layers.flatMap((layer) => layer.contours);
    for (const contour of contours) {
      if (contour.closed) assertNear(contour.area, shoelace(contour));
      assert.ok(
        segments(contour).every(([a, b]) => a.join() !== b.join()),
        'no point is repeated',
      );
    }
    for (const layer of file.layers) assertNear(layer.area, sum(layer.contours.map(({ area = 0 }) => area)));
    assertFields(result, {
      layers: file.layers.length,
      contours: contours.length,
      openContours: contours.filter(({ closed }) => !closed).length,
    });
    return { ...result, ...file, contours };
  }

  it('gives areas that converge on the volume', async () => {
    const mesh = reordered(bumpyBall(10), seeded(1));
    const errors = [];
    for (const step of [0.3, 0.05, 0.005])
      errors.push(Math.abs((await slice(mesh, { step, tileFaces: 100 })).volume / signedVolume(mesh) - 1));
    assert.ok(errors[1] < errors[0] && errors[2] < errors[1] && errors[2] < 1e-5, errors.join());
  });

  it('runs outer contours anticlockwise and inner ones clockwise, across any axis', async () => {
    const hollow = moved(together(placed(cube(3), 2, [0, 0, 0]), reversed(cube())), ([x, y, z]) => [
      x + 10,
      2 * y,
      3 * z,
    ]);
    for (const [axis, at, axes, area] of [
      ['x', 10.1, ['y', 'z'], 24],
      ['y', 0.1, ['z', 'x'], 12],
      ['z', 0.1, ['x', 'y'], 8],
    ]) {
      const result = await slice(
        reversed(hollow, (face) => face % 7 === 0),
        { axis, at },
      );
      assert.deepEqual(result.axes, axes);
      assert.deepEqual(
        result.contours.map((contour) => Math.round(contour.area)).sort((a, b) => a - b),
        [-area, 4 * area],
      );
    }
  });

  it('finds a face that floats have rounded up', async () => {
    const box = moved(cube(), ([x, y, z]) => [x, y, Math.fround(z < 0 ? 0.1 : 0.7)]);
    const { area, layers } = await slice(box, { at: 0.1 });
    assert.deepEqual([area, layers[0].at], [4, 0.1]);
  });

  it('cuts just above a plane through vertices or along faces', async () => {
    const stepped = turned(4, [
      [0, 0],
      [2, 0],
      [2, 1],
      [1, 1],
      [1, 2],
      [0, 2],
    ]);
    const octahedron = turned(4, [
      [0, -1],
      [1, 0],
      [0, 1],
    ]);
    const ridge = moved(cube(2), ([x, y, z]) => [x - z, y, x + z]);
    const cases = [
      [stepped, 0, [8]],
      [stepped, 1, [2]],
      [stepped, 2, []],
      [octahedron, 0, [2]],
      [octahedron, -1, []],
      [ridge, -2, []],
      [cube(2), 0, [4]],
    ];
    for (const [mesh, at, areas] of cases)
      assert.deepEqual(
        (await slice(mesh, { at })).contours.map(({ area }) => Number(area.toFixed(9))),
        areas,
        `at ${at}`,
      );
  });

  it('marks an open contour, from one end to the other', async () => {
    const { contours } = await slice(
      without(cube(3), (points) => points.every(([x]) => x === 1)),
      { at: 0.1 },
    );
    assert.deepEqual(
      contours.map(({ closed, points }) => [closed, points[0], points.at(-1)]),
      [[false, [1, 1], [1, -1]]],
    );
  });

  it('closes contours at non-manifold edges, and leaves a fin open', async () => {
    const fin = sheet(1, 1, (u, v) => [-1 - u, -1, 2 * v - 1]);
    const result = await slice(together(cube(), placed(cube(), 1, [2, 2, 0]), fin), { at: 0.3 });
    assert.deepEqual(
      result.contours.map(({ area }) => area),
      [4, 4, undefined],
    );
    assertNear((await slice(together(cube(), placed(cube(), 1, [2, 0, 0])), { at: 0.3 })).area, 8);
  });

  it('joins the pieces of a plane that cuts more faces than fit', async () => {
    const mesh = reordered(together(rod(500, 1), placed(torus(60, 8), 1, [3, 0, 0.5])), seeded(2));
    const [whole, pieced] = [await slice(mesh, { step: 0.3 }), await slice(mesh, { step: 0.3, tileFaces: 20 })];
    const outline = ({ layers }) =>
      layers.map(({ contours }) => contours.map(({ closed, points }) => `${closed} ${points.toSorted()}`).sort());
    assert.deepEqual(outline(pieced), outline(whole));
    assertNear(pieced.area, whole.area);
  });

  it('draws the cut of every face of a random non-manifold mesh once', async () => {
    const mesh = messy(seeded(3));
    for (const tileFaces of [20, undefined]) {
      for (const { at, contours } of (await slice(mesh, { step: 0.37, tileFaces })).layers) {
        const cuts = mesh.faces
          .map((face) =>
            face.flatMap((corner, k) => {
              const [a, b] = [mesh.points[corner], mesh.points[face[(k + 1) % 3]]].sort((p, q) => p[2] - q[2]);
              return a[2] <= at && at < b[2]
                ? [[0, 1].map((axis) => a[axis] + ((b[axis] - a[axis]) * (at - a[2])) / (b[2] - a[2]))]
                : [];
            }),
          )
          .filter((cut) => cut.length === 2);
        // A line cut twice may be dropped as a contour without area, so lines are compared by parity.
        const odd = (lines) =>
          [
            ...lines
              .map((line) => line.map((point) => point.map((value) => Math.round(value * 1e7 + 0.1234))).sort())
              .filter(([a, b]) => `${a}` !== `${b}`)
              .reduce((set, line) => (set.delete(`${line}`) ? set : set.add(`${line}`)), new Set()),
          ].sort();
        assert.deepEqual(odd(contours.flatMap(segments)), odd(cuts));
        assert.ok(lengthOf(contours.flatMap(segments)) <= lengthOf(cuts) + 1e-9);
      }
    }
  });

  for (const offset of [
    [0, 0, 0],
    [500000, 4600000, 0],
  ]) {
    it(`draws SVG at true scale and the right way up, near ${offset}`, async () => {
      const mesh = placed(together(placed(cube(), 2, [0, 0, 0]), reversed(placed(cube(), 0.5, [1, 1, 0]))), 1, offset);
      await run(mesh, 'out.svg', { at: 0, unit: 'cm' });
      assert.match(readFileSync(path('out.svg'), 'utf8'), /width="40mm" height="40mm" viewBox="\S+ \S+ 4 4"/);
      const { data } = await sharp(path('out.svg'))
        .resize(40, 40)
        .extractChannel('alpha')
        .raw()
        .toBuffer({ resolveWithObject: true });
      assert.deepEqual(
        [
          [10, 10],
          [30, 10],
          [10, 30],
          [30, 30],
        ].map(([x, y]) => data[40 * y + x]),
        [255, 0, 255, 255],
      );
    });
  }

  it("warns if a drawing is not in the input's own unit", async () => {
    await octolod.convert(writePly(path('in.ply'), cube()), path('metres.ply'), { unit: 'm', threads: 1 });
    const warnings = [];
    for (const unit of [undefined, 'm'])
      await octolod.slice(path('metres.ply'), path('out.svg'), {
        at: 0,
        unit,
        threads: 1,
        onWarning: (text) => warnings.push(text),
      });
    assert.deepEqual(warnings, [
      "the input's unit is m, and the drawing takes it as mm: for true scale, give --unit m",
    ]);
    assert.match(readFileSync(path('out.svg'), 'utf8'), /width="2000mm"/);
  });

  it('warns if no plane cuts the mesh', async () => {
    for (const options of [{ at: 5 }, { step: 10 }]) {
      const warnings = [];
      assert.deepEqual(
        (await slice(cube(), { ...options, onWarning: (message) => warnings.push(message) })).contours,
        [],
      );
      assert.deepEqual(warnings, ['no plane cuts the mesh, which reaches from z = -1 to 1']);
    }
  });

  it('refuses wrong options, and too many layers', async () => {
    for (const options of [
      {},
      { step: 1, at: 1 },
      { step: 0 },
      { at: NaN },
      { at: 0, axis: 'w' },
      { at: 0, unit: 'toString' },
    ])
      await assert.rejects(run(cube(), 'out.svg', options), { code: 'usage' });
    await assert.rejects(run(cube(), 'out.ply', { at: 0 }), { code: 'usage' });
    await assert.rejects(run(cube(), 'out.svg', { step: 1e-9 }), { code: 'limit' });
  });
});
