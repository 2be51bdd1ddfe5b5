import assert from 'node:assert/strict';
import { readFinest } from 'octolod/refine';
import { Scene, suiteBuilder, TINY_SIZES } from '../support/models.js';
import { sheet } from '../support/shapes.js';
import { centroid } from '../support/vectors.js';

const VIEW = { eye: [0.5, 0.5, 2], target: [0.5, 0.5, 0], goal: 'picture' };
const heat = ([x, y]) => (y > 0.9 ? NaN : 3 * x - y);
const kind = ([x, y]) => (Math.hypot(x - 0.5, y - 0.5) < 0.25 ? 6 : 2);
const part = ([x]) => (x < 0.25 ? 40 : 70);

describe('Refiner, with fields', () => {
  const buildModel = suiteBuilder();
  let model;
  const indexOf = (wanted) => model.header.fields.findIndex(({ name }) => name === wanted);
  before(async () => {
    const wall = sheet(64, 64),
      { points, faces } = wall;
    const fields = { 'float heat': points.map(heat), 'int kind': points.map(kind) };
    const faceFields = { 'int part': faces.map((face) => part(centroid(face.map((corner) => points[corner])))) };
    const colours = points.map(() => [10, 20, 30]);
    model = await buildModel({ ...wall, colours, fields, faceFields }, { fields: 'all', sizes: TINY_SIZES });
  });

  /** Each face's points, and the values that its corners' colours stand for. */
  function valuesOf({ points, faces, corners }, name) {
    const { min, step } = model.header.fields[indexOf(name)];
    const valueOf = ({ colour: [low, middle, high] }) => {
      const code = low + 256 * middle + 65536 * high;
      return code === 0 ? NaN : min + step * (code - 1);
    };
    return faces.map((face, at) => ({
      points: face.map((corner) => points[corner]),
      values: corners[at].map(valueOf),
    }));
  }

  it('refines a flat wall where the field on show changes, and only while it is on show', async () => {
    const scene = new Scene(model);
    const atEdge = ({ points }) =>
      points.filter(([x, y]) => Math.abs(Math.hypot(x - 0.5, y - 0.5) - 0.25) < 0.02).length;
    const plain = await scene.settle(VIEW),
      shown = await scene.settle({ ...VIEW, field: indexOf('kind') });
    assert.ok(atEdge(shown) > 150 && atEdge(plain) < 30, `${atEdge(shown)}, and ${atEdge(plain)} without`);
    assert.equal(scene.updates.at(-1).field, indexOf('kind'));
    const again = await scene.settle(VIEW);
    assert.ok(atEdge(again) < atEdge(shown) / 3 && scene.updates.at(-1).field === undefined);
    assert.ok(again.corners.flat().every(({ colour }) => colour.join() === '10,20,30'));
  });

  it('puts each field in the vertices in turn, with faces keeping their own', async () => {
    const scene = new Scene(model),
      shown = async (name) => valuesOf(await scene.settle({ ...VIEW, tau: 0, field: indexOf(name) }), name);
    for (const { points, values } of await shown('heat')) {
      const expected = points.map(heat);
      assert.ok(
        values.every((value, at) =>
          Number.isNaN(expected[at]) ? Number.isNaN(value) : Math.abs(value - expected[at]) < 1e-3,
        ),
      );
    }
    for (const { points, values } of await shown('part'))
      assert.deepEqual(values, Array(3).fill(part(centroid(points))));
    await assert.rejects(scene.settle({ ...VIEW, field: 3 }), /has 3 fields/);
  });

  it('reads every field where a ray meets the finest data', async () => {
    const read = (x, y) => readFinest(model, { origin: [x, y, 1], direction: [0, 0, -1], near: 0, far: Infinity });
    for (const point of [
      [0.503, 0.41],
      [0.247, 0.1],
      [0.253, 0.1],
    ]) {
      const { t, values } = await read(...point);
      assert.ok(Math.abs(t - 1) < 1e-4 && Math.abs(values[indexOf('heat')] - heat(point)) < 1e-3);
      assert.deepEqual([values[indexOf('kind')], values[indexOf('part')]], [kind(point), part(point)]);
    }
    assert.ok(Number.isNaN((await read(0.5, 0.97)).values[indexOf('heat')]));
    assert.deepEqual(await read(2, 2), { t: Infinity, values: [] });
  });
});
