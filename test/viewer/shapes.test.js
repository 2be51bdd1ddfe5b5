import assert from 'node:assert/strict';
import { bumpyBall, cone, cube, moved, rod, sheet, weld } from '../support/shapes.js';
import { modelBytes, viewerSuite } from './browser.js';
import { coverage, difference, firstHit, pixelAt, sightThrough } from './pictures.js';

const TRIANGLE = {
  points: [
    [0, 0, 0],
    [1, 0, 0],
    [0, 1, 0],
  ],
  faces: [[0, 1, 2]],
};
const ground = (size) => sheet(1, 1, (u, v) => [size * (2 * u - 1), size * (2 * v - 1), 0]);
const SURVEY = [512_345, 5_432_100, 800];
const surveyed = (point) => point.map((value, axis) => value + SURVEY[axis]);

/** A mesh, a view with z up, and what is to be built if not that mesh. */
const SHAPES = {
  'one triangle': [TRIANGLE, [1, -1, 2], [0.3, 0.3, 0]],
  'one triangle from behind': [TRIANGLE, [1, -1, -2], [0.3, 0.3, 0]],
  'a flat plate': [sheet(20, 20), [0.9, -0.8, 1.2], [0.5, 0.5, 0]],
  'a cube': [cube(), [4, -5, 3], [0, 0, 0]],
  'a cone': [cone(48), [3, -4, 2.5], [0, 0, 0.8]],
  'a long thin rod': [rod(12, 2000), [6, -9, 990], [0, 0, 1000]],
  'a floor whose corners are all off screen': [ground(1000), [0, -2, 1], [0, 0, 0]],
  'a million copies of one triangle': [
    TRIANGLE,
    [1, -1, 2],
    [0.3, 0.3, 0],
    () => ({ ...TRIANGLE, faces: Array(1e6).fill([0, 1, 2]) }),
  ],
  'a fine object on a huge coarse ground': [
    weld(
      ground(1000),
      moved(bumpyBall(10), ([x, y, z]) => [x, y, z + 1.5]),
    ),
    [1, -5, 0.3],
    [0, 0, 1.5],
  ],
  'a ball at survey coordinates': [moved(bumpyBall(10), surveyed), surveyed([1, -4, 1]), SURVEY],
};

describe('viewer: odd shapes', () => {
  const suite = viewerSuite();
  const show = async (name, makeMesh, query) => {
    suite.host.files['/model.olod'] = await modelBytes(name, makeMesh);
    return suite.open(query);
  };

  for (const [name, [mesh, eye, target, makeMesh = () => mesh]] of Object.entries(SHAPES)) {
    it(`draws ${name} where a ray tracer finds it`, async () => {
      const tab = await show(name, makeMesh, `eye=${eye}&target=${target}&up=z`);
      const picture = await tab.picture();
      const covers = (x, y) =>
        firstHit(mesh, eye, sightThrough({ eye, target, up: [0, 0, 1] }, picture, x, y)) !== undefined;
      let inside = 0;
      for (let y = 10.5; y < picture.height; y += 26) {
        for (let x = 10.5; x < picture.width; x += 26) {
          const [expected, [red, , , alpha]] = [covers(x, y), pixelAt(picture, x, y)];
          if (expected) inside++;
          if (expected ? alpha === 255 && red > 25 : alpha === 0) continue;
          const isOnOutline = [
            [2, 0],
            [-2, 0],
            [0, 2],
            [0, -2],
          ].some(([dx, dy]) => covers(x + dx, y + dy) !== expected);
          assert.ok(isOnOutline, `pixel ${x}, ${y} is ${pixelAt(picture, x, y)}`);
        }
      }
      assert.ok(inside > 10);

      await tab.press('Reset');
      const whole = await tab.picture();
      assert.ok(name.includes('rod') ? whole.pixels.some(Boolean) : coverage(whole) > 0.05, 'the first view shows it');
    });
  }

  for (const steps of [1, 12]) {
    it(`keeps the faces of a cube of ${steps} steps flat under smooth shading`, async () => {
      const tab = await show(`cube-${steps}`, () => cube(steps), 'eye=4,-5,3&target=0,0,0&up=z');
      const smooth = await tab.picture();
      await tab.configure({ shading: 'flat' });
      assert.ok(difference(smooth, await tab.picture()) < 0.005);
    });
  }

  it('clips nothing, from the whole model down to a hair above it', async () => {
    const tab = await show('ground', () => ground(1000), 'up=z');
    for (const height of [500, 1, 0.01]) {
      await tab.moveTo([0, -height, height], [0, 0, 0]);
      assert.equal(coverage(await tab.picture()) > 0.99, true, `from ${height}`);
    }
  });
});
