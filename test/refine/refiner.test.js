import assert from 'node:assert/strict';
import { NORMAL_WORD, SPREAD_SHIFT, SPREADS } from '../../dist/packages/format/index.js';
import { openModel } from '../../dist/packages/refine/index.js';
import { curvatureAlong, cutOf, memorySource, Scene, suiteBuilder, surfaceOf, TINY_SIZES } from '../support/models.js';
import { seeded } from '../support/random.js';
import { ball, bumpyBall, cube, sheet, unmatchedEdges } from '../support/shapes.js';
import { areaVector, centroid, cross, dot, length, minus, scaled, unit } from '../support/vectors.js';

const FAR = { eye: [30, 20, 40] };
const NEAR = { eye: [0.3, 0.2, 2.6] };
const randomView = (random) => ({
  eye: scaled(unit([random() - 0.5, random() - 0.5, random() - 0.5]), 1.3 + 12 * random() ** 2),
  target: [random() - 0.5, random() - 0.5, random() - 0.5],
  tau: 1 + 8 * random(),
});

/** The rule of docs/refine.md, in model units, with the frustum as five planes. */
function needsExpanding({ eye, target, tau }, node) {
  const { point, radius, error } = node;
  const forward = unit(minus(target, eye)),
    right = unit(cross(forward, [0, 1, 0])),
    up = cross(right, forward);
  const high = Math.tan(Math.PI / 8),
    wide = (high * 1280) / 720;
  const outward = [
    scaled(forward, -1),
    ...[1, -1].flatMap((side) => [
      minus(scaled(right, side), scaled(forward, wide)),
      minus(scaled(up, side), scaled(forward, high)),
    ]),
  ];
  const sight = minus(point, eye),
    distance = length(sight);
  if (outward.some((plane) => dot(unit(plane), sight) > 1.5 * radius)) return false;
  const curvature = curvatureAlong(node, unit(sight)),
    spread = SPREADS[(node.words[NORMAL_WORD] >> SPREAD_SHIFT) & 15];
  const isOnOutline = 1 - curvature <= 2.5 * spread + (radius / distance) ** 2;
  const sideways = (isOnOutline ? 1.5 : 1) * Math.max(0.6, Math.min(1, Math.sqrt(curvature) + radius / distance));
  return ((360 / high) * sideways * error) / Math.max(distance - radius, distance / 16) >= tau;
}

describe('Refiner', () => {
  const buildModel = suiteBuilder();
  let model;
  before(async () => {
    model = await buildModel(bumpyBall(36), {
      sizes: { ...TINY_SIZES, tileTriangles: 3000, tileLeaves: 9000, pageNodes: 200 },
    });
  });

  /** A scene on a source of its own, which `serve(offset, length, signal)` may take over. */
  async function open(serve) {
    const source = memorySource(model.bytes),
      plain = source.read;
    const opened = await openModel(source);
    // Half of this model would come with the first read.
    opened.firstBytes = opened.firstBytes.subarray(0, opened.root.offset + opened.root.length);
    if (serve) source.read = (...request) => serve(plain, ...request);
    return Object.assign(new Scene(opened), { reads: source.reads });
  }

  it('makes the cut that the metric defines', async () => {
    for (let seed = 0; seed < 8; seed++) {
      const view = randomView(seeded(seed));
      const expected = await cutOf(model, (node) => needsExpanding(view, node));
      assert.ok(expected.faces.length > 20);
      assert.deepEqual(surfaceOf(await (await open()).settle(view)), surfaceOf(expected), `seed ${seed}`);
    }
  });

  it('keeps the mesh closed after every update of a flight, whichever pages are missing or evicted', async () => {
    let updates = 0;
    for (let seed = 0; seed < 4; seed++) {
      const random = seeded(seed);
      let lost = 0;
      const scene = await open((read, offset, bytes) =>
        random() < 0.1 * seed ? Promise.reject(new Error(`lost ${++lost}`)) : read(offset, bytes),
      );
      scene.refiner.setBudget({ bytes: seed % 2 ? 300_000 : 1e9 });
      scene.onUpdate = (update) => {
        const { faces } = scene.mesh();
        assert.equal(faces.length, update.triangles);
        assert.equal(unmatchedEdges(faces), 0, `seed ${seed}`);
      };
      for (let leg = 0; leg < 5; leg++) await scene.settle(randomView(random));
      updates += scene.updates.length;
      assert.equal(scene.errors.length, lost);
    }
    assert.ok(updates > 20, `${updates} updates`);
  });

  it('fetches more and refines when closer, and collapses when far again or turned away', async () => {
    const scene = await open();
    const far = (await scene.settle({ ...FAR, tau: 2 })).faces.length,
      farReads = scene.reads.length;
    const near = (await scene.settle(NEAR)).faces.length,
      nearReads = scene.reads.length;
    assert.ok(near > 3 * far && nearReads > farReads, `${far} then ${near}`);
    assert.ok((await scene.settle({ ...NEAR, target: [0, 0, 100], eye: [0, 0, 4] })).faces.length < near / 20);
    assert.ok((await scene.settle({ ...FAR, tau: 2 })).faces.length < 1.6 * far);
    assert.equal(scene.reads.length, nearReads);
  });

  it('gives the same cut when it is preempted at every chance', async () => {
    const scene = await open();
    scene.refiner.setView({ ...NEAR, target: [0, 0, 0], width: 1280, height: 720 });
    let steps = 0;
    for (; !scene.refiner.settled; steps++) await new Promise(setImmediate, scene.step(0));
    assert.ok(steps > 4 * scene.updates.length);
    assert.deepEqual(surfaceOf(scene.mesh()), surfaceOf(await (await open()).settle(NEAR)));
  });

  it('sends only the batches that changed, and nothing for the same view', async () => {
    const scene = new Scene(await buildModel(ball(64))),
      whole = { eye: [0, 0, 6], tau: 0 };
    await scene.settle(whole);
    const before = new Set(scene.batches.keys()),
      updates = scene.updates.length;
    await scene.settle(whole);
    assert.equal(scene.updates.length, updates);
    // Turning a little takes one side of the ball out of sight.
    const { faces } = await scene.settle({ ...whole, target: [0, 2, 0] });
    const kept = [...scene.batches.keys()].filter((id) => before.has(id));
    assert.ok(kept.length > 0 && kept.length < before.size, `${kept.length} of ${before.size}`);
    assert.equal(unmatchedEdges(faces), 0);
  });

  it('grows each new vertex from one that was drawn, the same way in every batch', async () => {
    const scene = await open();
    await scene.settle(NEAR);
    const drawn = new Set((await scene.settle(FAR)).corners.flat().map(({ lattice }) => lattice.join()));
    const { corners } = await scene.settle(NEAR),
      { epoch } = scene.updates.at(-1);
    const born = corners.flat().filter((corner) => corner.epoch === epoch);
    assert.ok(born.length > 1000);
    assert.ok(born.filter(({ from }) => drawn.has(from.join())).length > 0.99 * born.length);
  });

  it('holds a triangle budget in every update, and uses most of it', async () => {
    const scene = await open();
    scene.refiner.setBudget({ triangles: 3000 });
    for (const view of [NEAR, { eye: [2, 2, 0] }]) assert.ok((await scene.settle(view)).faces.length > 2200);
    assert.ok(scene.updates.every((update) => update.triangles <= 3000));
    scene.refiner.setBudget({ triangles: 1e6 });
    assert.ok((await scene.settle()).faces.length > 9000);
  });

  it('holds a memory budget by evicting, and still refines each view', async () => {
    const scene = await open(),
      bytes = 400_000;
    scene.refiner.setBudget({ bytes });
    scene.onUpdate = () => assert.ok(scene.refiner.residentBytes <= bytes);
    const views = [
      [0, 0, 1.5],
      [0, 0, -1.5],
      [1.5, 0, 0],
      [0, 0, 1.5],
    ].map((eye) => ({ eye }));
    const rootPageOnly = (await (await open(() => Promise.reject(new Error('lost')))).settle(views[0])).faces.length;
    for (const view of views) assert.ok((await scene.settle(view)).faces.length > 2 * rootPageOnly);
    assert.ok(
      new Set(scene.reads.map(({ offset }) => offset)).size < scene.reads.length,
      'an evicted page is fetched again',
    );
    scene.onUpdate = undefined;
    scene.refiner.setBudget({ bytes: 100_000 });
    await scene.settle();
    assert.ok(scene.refiner.residentBytes <= 100_000);
  });

  it('asks for neighbouring pages together, and for no byte twice', async () => {
    const scene = await open();
    await scene.settle({ eye: [0, 0, 6], tau: 0 });
    const later = scene.reads.slice(1);
    assert.ok(later.length < model.header.pages / 2, `${later.length} requests for ${model.header.pages} pages`);
    assert.equal(
      later.reduce((sum, read) => sum + read.length, 0),
      model.bytes.length - model.root.offset - model.root.length,
    );
  });

  it('cancels requests that the view no longer needs', async () => {
    const signals = [];
    const scene = await open((_read, _offset, _length, signal) => new Promise(() => signals.push(signal)));
    scene.refiner.setView({ ...NEAR, target: [0, 0, 0], width: 1280, height: 720 });
    scene.step();
    assert.ok(signals.length > 0 && !signals.some((signal) => signal.aborted));
    await scene.settle({ eye: [0, 0, 1e5] });
    assert.ok(signals.every((signal) => signal.aborted));
  });

  it('reads a corrupt page again, and gives up with its name after three tries', async () => {
    for (const [faults, reported] of [
      [2, false],
      [Infinity, true],
    ]) {
      const tries = new Map();
      const scene = await open(async (read, offset, bytes) => {
        tries.set(offset, (tries.get(offset) ?? 0) + 1);
        return Uint8Array.from(await read(offset, bytes), (byte, at) =>
          at === 9 && tries.get(offset) <= faults ? ~byte : byte,
        );
      });
      const { faces } = await scene.settle(NEAR);
      assert.equal(unmatchedEdges(faces), 0);
      assert.ok(Math.max(...tries.values()) <= 3);
      assert.equal(
        scene.errors.some((error) => /page at byte \d+ is corrupt/.test(error.message)),
        reported,
      );
    }
  });

  it('spends more triangles on the silhouette of a rounded octahedron than on faces seen head-on', async () => {
    const rounded = ball(
      110,
      (direction) => direction.reduce((sum, value) => sum + Math.abs(value) ** 1.5, 0) ** (-1 / 1.5),
    );
    const octahedron = await buildModel(rounded),
      eye = [5, 5, 5];
    const densityRatio = async (isotropic) => {
      const { points, faces } = await new Scene(octahedron).settle({ eye, tau: 1.2, isotropic });
      const triangles = faces.map((face) => face.map((corner) => points[corner]));
      const density = (isIn) => {
        const chosen = triangles.filter((triangle) =>
          isIn(Math.abs(dot(unit(areaVector(triangle)), unit(minus(eye, centroid(triangle)))))),
        );
        return chosen.length / chosen.reduce((sum, triangle) => sum + length(areaVector(triangle)), 0);
      };
      return density((facing) => facing < 0.25) / density((facing) => facing > 0.95);
    };
    const [curved, plain] = [await densityRatio(false), await densityRatio(true)];
    assert.ok(curved > 3 && curved > 2 * plain, `${curved}, and ${plain} without curvature`);
  });

  it('refines a flat wall where its paint changes, and not where it is plain', async () => {
    const wall = sheet(128, 128);
    const painted = await buildModel({
      ...wall,
      colours: wall.points.map(([x, y]) => (Math.hypot(x - 0.5, y - 0.5) < 0.25 ? [200, 30, 30] : [240, 240, 230])),
    });
    const { points } = await new Scene(painted).settle({ eye: [0.5, 0.5, 2], target: [0.5, 0.5, 0] });
    const within = (from, to) =>
      points.filter(([x, y]) => Math.hypot(x - 0.5, y - 0.5) >= from && Math.hypot(x - 0.5, y - 0.5) < to).length;
    assert.ok(
      within(0.24, 0.26) > 300 && within(0, 0.18) < 60,
      `${within(0.24, 0.26)} at the edge, ${within(0, 0.18)} inside`,
    );
  });

  it('draws each face of a cube in its own colour', async () => {
    const box = cube(),
      colourOf = (triangle) => unit(areaVector(triangle)).map((value) => 100 + 100 * Math.round(value));
    const faceColours = box.faces.map((face) => colourOf(face.map((corner) => box.points[corner])));
    const { points, faces, corners } = await new Scene(await buildModel({ ...box, faceColours })).settle({
      eye: [3, 4, 5],
    });
    assert.equal(faces.length, 12);
    faces.forEach((face, at) =>
      assert.deepEqual(
        corners[at].map(({ colour }) => colour),
        Array(3).fill(colourOf(face.map((corner) => points[corner]))),
      ),
    );
  });

  it('refuses a view that has no direction or a negative tau', async () => {
    const scene = await open();
    await assert.rejects(scene.settle({ eye: [0, 0, 0] }), /must differ/);
    await assert.rejects(scene.settle({ ...NEAR, tau: -1 }), /tau/);
  });
});
