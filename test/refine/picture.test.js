import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import { decodeNormal } from '../../dist/packages/format/index.js';
import { COMPACT_LAYOUT, openModel, unpackPositions, VERTEX_LAYOUT } from '../../dist/packages/refine/index.js';
import { memorySource, Scene, suiteBuilder, surfaceOf, TINY_SIZES } from '../support/models.js';
import { seeded } from '../support/random.js';
import { ball, cube, moved, sheet, unmatchedEdges, weld } from '../support/shapes.js';
import { distance, dot, length, scaled, unit } from '../support/vectors.js';

const SIZES = { ...TINY_SIZES, tileTriangles: 3000, tileLeaves: 9000, pageNodes: 200 };
const ripple = ([x, y, z]) => 0.02 * Math.sin(23 * x) * Math.sin(19 * y) + 0.02 * Math.sin(21 * z + 5 * x);
const roughBall = (steps) => ball(steps, (direction) => 1 + ripple(direction));
const picture = (eye, more) => ({ eye, goal: 'picture', ...more });
const FRONT = picture([0, 0, 5]);
const count = ({ points }, isIn) => points.filter(isIn).length;

/** A scene that holds only the root page at first, and counts what it reads. `serve` may take reads over. */
async function open({ bytes }, { serve, ...options } = {}) {
  const source = memorySource(bytes),
    plain = source.read,
    model = await openModel(source);
  model.firstBytes = model.firstBytes.subarray(0, model.root.offset + model.root.length);
  if (serve) source.read = (...request) => serve(plain, ...request);
  const fetched = () => source.reads.slice(1).reduce((sum, read) => sum + read.length, 0);
  return Object.assign(new Scene(model, options), { fetched, reads: source.reads });
}

describe('Refiner, with a picture as its goal', () => {
  const buildModel = suiteBuilder();
  let statue;
  before(async () => {
    const mesh = roughBall(48);
    const colours = mesh.points.map(([x, y]) => [Math.sin(9 * x) > 0 ? 220 : 40, 128 + Math.round(90 * y), 60]);
    statue = await buildModel({ ...mesh, colours }, { sizes: SIZES });
  });

  it('leaves the far side of a statue coarse but closed, and refines it on turning', async () => {
    const [scene, everything] = [await open(statue), await open(statue)];
    const view = { ...FRONT, tau: 1.5 },
      front = await scene.settle(view),
      isBehind = ([, , z]) => z < -0.6;
    await everything.settle({ ...view, goal: 'bound' });
    assert.ok(count(front, isBehind) < count(front, ([, , z]) => z > 0.6) / 2);
    assert.ok(scene.fetched() < 0.85 * everything.fetched(), `${scene.fetched()} against ${everything.fetched()}`);
    assert.equal(unmatchedEdges(front.faces), 0);
    assert.ok(count(await scene.settle({ ...view, eye: [0, 0, -5] }), isBehind) > 2 * count(front, isBehind));
  });

  it('refines an open sheet as much from behind as from the front', async () => {
    const relief = await buildModel(
      sheet(96, 96, (u, v) => [2 * u - 1, 2 * v - 1, ripple([u, v, 0])]),
      { sizes: SIZES },
    );
    const triangles = async (z) => (await (await open(relief)).settle(picture([0, 0, z]))).faces.length;
    const [front, back] = [await triangles(4), await triangles(-4)];
    assert.ok(front > 8000 && Math.abs(back / front - 1) < 0.1, `${front} and ${back}`);
  });

  it('does not fetch the room behind a wall, unless a section removes the wall', async () => {
    const room = moved(cube(2), ([x, y, z]) => [4 * x, 4 * y, 4 * z + 6.5]);
    const house = await buildModel(weld(roughBall(40), room), { sizes: SIZES });
    const onBall = async (view) =>
      count(await (await open(house)).settle({ ...view, tau: 1 }), (point) => length(point) < 1.2);
    const inside = picture([0, 0, 7]);
    const [walled, opened] = [
      await onBall(inside),
      await onBall({ ...inside, clip: { point: [0, 0, 2], normal: [0, 0, 1] } }),
    ];
    assert.ok(opened > 3 * walled, `${walled}, and ${opened} without the wall`);
  });

  it('finds a thing that is too small for the coarsest cut to draw', async () => {
    const bead = moved(roughBall(12), ([x, y, z]) => [0.004 * x, 0.004 * y, 0.004 * z + 3]);
    const model = await buildModel(weld(roughBall(20), bead), { sizes: SIZES, depth: 16 });
    const mesh = await (await open(model)).settle(picture([0, 0, 3.03]));
    assert.ok(count(mesh, ([, , z]) => z > 2) > 300);
  });

  it('samples the visible surface where it is', async () => {
    const scene = await open(await buildModel(ball(24)));
    await scene.settle(FRONT);
    const { origin, step } = scene.header,
      { surface } = scene.refiner;
    let samples = 0;
    surface.visit(({ position, normal, unitsPerPixel }) => {
      const point = origin.map((value, axis) => value + step * position[axis]);
      assert.ok(Math.abs(length(point) - 1) < 0.03 && point[2] > 0, String(point));
      assert.ok(dot([...normal], unit(point)) > 0.9);
      assert.ok(Math.abs(step * unitsPerPixel - ((5 - point[2]) * Math.tan(Math.PI / 8)) / 360) < 1e-6);
      samples++;
    });
    const radius = 360 / Math.tan(Math.PI / 8) / Math.sqrt(5 ** 2 - 1) / surface.spacing;
    assert.ok(Math.abs(samples / (Math.PI * radius ** 2) - 1) < 0.03);
  });

  it('changes nothing on a second lap around the model', async () => {
    const scene = await open(statue, { compact: true });
    const lap = async () => {
      for (let turn = 0; turn < 6.28; turn += 0.4)
        await scene.settle(picture([5 * Math.sin(turn), 0, 5 * Math.cos(turn)]));
      return [scene.updates.length, scene.fetched()];
    };
    const first = await lap();
    assert.ok(first[0] > 3);
    assert.deepEqual(await lap(), first);
  });

  it('keeps fetching while the cut is held, and catches up in one update', async () => {
    const [scene, usual] = [await open(statue), await open(statue)];
    scene.refiner.setView({ ...FRONT, target: [0, 0, 0], width: 1280, height: 720 });
    scene.refiner.holdsCut = true;
    while (scene.refiner.busy || scene.refiner.fetching) await setImmediate(scene.step());
    assert.deepEqual([scene.updates.length, scene.refiner.settled], [0, false]);
    scene.refiner.holdsCut = false;
    assert.deepEqual(surfaceOf(await scene.settle()), surfaceOf(await usual.settle(FRONT)));
    assert.equal(scene.updates.length, 1);
  });

  it('joins requests to a distant host across pages that it could do without', async () => {
    // Only round trips move this clock, however busy the machine is.
    let clock = 0;
    performance.now = () => clock;
    const requestsAfter = async (milliseconds) => {
      const serve = async (read, ...range) => {
        await setImmediate();
        clock += milliseconds;
        return read(...range);
      };
      const scene = await open(statue, { serve });
      scene.refiner.setView({ ...FRONT, tau: 3, target: [0, 0, 0], width: 1280, height: 720 });
      for (; !scene.refiner.settled; await setImmediate()) scene.step();
      return {
        count: scene.reads.length,
        repeats: scene.reads.length - new Set(scene.reads.map(({ offset }) => offset)).size,
      };
    };
    try {
      const [near, far] = [await requestsAfter(0), await requestsAfter(90)];
      assert.ok(far.count < near.count && far.repeats === 0, `${far.count} against ${near.count}`);
    } finally {
      delete performance.now;
    }
  });

  it('slides a collapse shut before it removes the triangles', async () => {
    const scene = await open(statue, { collapseMilliseconds: 20 }),
      meshes = [];
    const near = await scene.settle(FRONT),
      drawn = new Set(near.corners.flat().map(({ lattice }) => lattice.join()));
    scene.onUpdate = () => meshes.push(scene.mesh());
    const far = await scene.settle(picture([0, 0, 400]));
    const [sliding] = meshes,
      { epoch } = scene.updates.at(-meshes.length);
    const moving = sliding.corners.flat().filter((corner) => corner.epoch === epoch);
    assert.ok(far.faces.length < near.faces.length / 3);
    assert.equal(sliding.faces.length, near.faces.length);
    assert.ok(moving.length > near.faces.length && moving.every(({ from }) => drawn.has(from.join())));
    // Where the slide ends, the surface is already the collapsed one.
    const visible = sliding.faces.filter((face) => new Set(face).size === 3);
    assert.deepEqual(surfaceOf({ points: sliding.points, faces: visible }), surfaceOf(far));
  });

  it('stays closed and within both budgets through a flight with lost pages', async () => {
    for (let seed = 0; seed < 3; seed++) {
      const random = seeded(seed),
        budget = [
          { triangles: 2500, bytes: 1e9 },
          { triangles: 1e6, bytes: 250_000 },
          { triangles: 4000, bytes: 400_000 },
        ][seed];
      const serve = (read, ...range) => (random() < 0.05 * seed ? Promise.reject(new Error('lost')) : read(...range));
      const scene = await open(statue, { serve, collapseMilliseconds: 1 });
      scene.refiner.setBudget(budget);
      scene.onUpdate = (update) => {
        const faces = scene.mesh().faces;
        assert.equal(faces.length, update.triangles);
        assert.equal(unmatchedEdges(faces.filter((face) => new Set(face).size === 3)), 0, `seed ${seed}`);
        assert.ok(update.triangles <= budget.triangles && scene.refiner.residentBytes <= budget.bytes, `seed ${seed}`);
      };
      for (let leg = 0; leg < 6; leg++) {
        const eye = scaled(unit([random() - 0.5, random() - 0.5, random() - 0.5]), 1.5 + 4 * random());
        const { faces } = await scene.settle(picture(eye, { moving: leg % 2 === 1 }));
        assert.ok(faces.length > 1000, `seed ${seed}, leg ${leg}: ${faces.length}`);
      }
    }
  });

  it('asks for no detail for colours that are not on show, and for it again when they are', async () => {
    const wall = sheet(96, 96),
      colours = wall.points.map(([x, y]) => (Math.sin(30 * x * y) > 0 ? [200, 30, 30] : [240, 240, 230]));
    const painted = await buildModel({ ...wall, colours }, { sizes: SIZES }),
      scene = await open(painted);
    const view = picture([0.5, 0.5, 2], { target: [0.5, 0.5, 0] });
    const plain = await scene.settle({ ...view, ignoreColour: true }),
      coloured = await scene.settle(view);
    assert.ok(coloured.faces.length > 5 * plain.faces.length);
    assert.ok((await scene.settle({ ...view, ignoreColour: true })).faces.length < coloured.faces.length / 2);
  });

  it('packs the same vertices in the compact layout', async () => {
    // A deep lattice, so that positions need more than 16 bits.
    const mesh = roughBall(16),
      deep = await buildModel(
        { ...mesh, colours: mesh.points.map(([x]) => [128 + Math.round(99 * x), 7, 9]) },
        { depth: 21 },
      );
    const [full, compact] = [await open(deep), await open(deep, { compact: true })];
    for (const scene of [full, compact]) for (const z of [900, 4]) await scene.settle({ eye: [0, 0, z] });
    let slides = 0;
    for (const [id, batch] of compact.batches) {
      const { vertices } = full.batches.get(id),
        points = new Float32Array(3 * batch.vertexCount);
      const [bytes, signed, fullBytes] = [
        new Uint8Array(batch.vertices.buffer),
        new Int8Array(batch.vertices.buffer),
        new Int8Array(vertices.buffer),
      ];
      assert.equal(unpackPositions(batch, points), batch.vertexCount);
      assert.deepEqual([batch.stride, batch.indices], [COMPACT_LAYOUT.paintedStride, full.batches.get(id).indices]);
      for (let vertex = 0; vertex < batch.vertexCount; vertex++) {
        const [at, fullAt] = [vertex * batch.stride, vertex * VERTEX_LAYOUT.stride],
          normal = [];
        const part = (array, from, size = 3) => [...array.subarray(from, from + size)];
        const floats = (field) => part(vertices, (fullAt + VERTEX_LAYOUT[field]) / 4);
        const point = part(points, 3 * vertex),
          [x, y, z, exponent] = part(signed, at + COMPACT_LAYOUT.slide, 4);
        assert.deepEqual(point, floats('position'));
        const from = [x, y, z].map((value, axis) => point[axis] + value * 2 ** exponent),
          slide = distance(point, floats('fromPosition'));
        assert.ok(distance(from, floats('fromPosition')) <= slide / 50);
        slides += slide > 0;
        decodeNormal(bytes[at + COMPACT_LAYOUT.normals] | (bytes[at + COMPACT_LAYOUT.normals + 1] << 8), normal, 0);
        assert.ok(distance(scaled(normal, 127), part(fullBytes, fullAt + VERTEX_LAYOUT.normal)) < 1);
        assert.deepEqual(part(signed, at + COMPACT_LAYOUT.paint), part(fullBytes, fullAt + VERTEX_LAYOUT.colour));
        assert.equal(batch.epoch - bytes[at + COMPACT_LAYOUT.traits + 3], floats('epoch')[0]);
      }
    }
    assert.ok(slides > 100);
  });

  it('draws the pages of the first read at once, and reads none of them again', async () => {
    const source = memorySource(statue.bytes),
      scene = new Scene(await openModel(source)),
      rootOnly = await open(statue);
    for (const each of [scene, rootOnly]) await each.settle({ ...FRONT, tau: 0 });
    assert.ok(scene.updates[0].triangles > 10 * rootOnly.updates[0].triangles);
    assert.ok(source.reads.length > 1 && source.reads.slice(1).every(({ offset }) => offset >= source.reads[0].length));
  });
});
