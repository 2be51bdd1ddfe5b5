import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { decodePng } from '../../dist/tools/browser/picture.js';
import { bumpyBall } from '../support/shapes.js';
import { SIZE, viewerSuite } from './browser.js';
import { assertNear, firstHit, shareOf } from './pictures.js';
import { errorOn, VIEWS, wallBytes } from './textured-wall.js';

const own = (path) => [`/${path}`, readFileSync(new URL(`../../${path}`, import.meta.url))];
const THREE_FILES = ['build/three.module.js', 'build/three.core.js', 'examples/jsm/controls/OrbitControls.js'];

/** A page with a scene, and `settle(camera)`, which draws until every model in it has settled. */
const PAGE = `<body style="margin:0">
<script type="importmap">{"imports": {"three": "/node_modules/three/build/three.module.js"}}</script>
<script type="module">
import * as THREE from 'three';
import { OctolodModel, SharedBudget } from '/dist/browser/three.js';
const renderer = new THREE.WebGLRenderer();
renderer.setSize(innerWidth, innerHeight);
document.body.append(renderer.domElement);
const scene = new THREE.Scene();
async function settle(camera) {
  do {
    await new Promise((resolve) => setTimeout(resolve, 60));
    renderer.render(scene, camera);
  } while (scene.children.some(({ settled }) => settled === false));
  return renderer.domElement.toDataURL().split(',')[1];
}
Object.assign(window, { THREE, OctolodModel, SharedBudget, renderer, scene, settle });
</script>`;

describe('octolod/three', () => {
  const suite = viewerSuite();
  beforeEach(async () => {
    const paths = ['examples/three/scene.html', 'dist/browser/three.js'];
    const files = [...paths, ...THREE_FILES.map((name) => `node_modules/three/${name}`)].map(own);
    Object.assign(suite.host.files, Object.fromEntries(files), { '/wall.olod': await wallBytes(), '/own.html': PAGE });
  });
  const open = async (path) => (await suite.open(suite.host.url(path))).page;

  it('runs the example, with a lit model beside a textured one', async () => {
    const page = await open('/examples/three/scene.html?src=/model.olod&src=/wall.olod');
    await page.locator('output', { hasText: /^[1-9]\d+ triangles$/ }).waitFor();
    const picture = await decodePng(await page.screenshot());
    assert.ok(shareOf(picture, (red, green, blue, alpha, x) => x < SIZE.width / 2 && red > 60) > 0.05);
    assert.ok(shareOf(picture, (red, green) => green > red + 60) > 0.01);
  });

  it('shows the texture under a transform, in both projections, and after a lost context', async () => {
    const page = await open('/own.html');
    const pictures = await page.evaluate(async ({ eye, target }) => {
      const { THREE, OctolodModel, renderer, scene, settle } = window;
      const wall = await OctolodModel.load('/wall.olod');
      wall.position.set(5000, -3, 2);
      wall.rotation.set(1, 2, 3);
      wall.scale.setScalar(40);
      const half = eye[2] * Math.tan(Math.PI / 8);
      const cameras = [
        new THREE.PerspectiveCamera(45, 4 / 3, 0.1, 100),
        new THREE.OrthographicCamera((-160 * half) / 3, (160 * half) / 3, 40 * half, -40 * half, 0.1, 100),
      ];
      scene.add(wall).updateMatrixWorld();
      for (const camera of cameras) {
        camera.position.copy(wall.localToWorld(new THREE.Vector3(...eye)));
        camera.up.applyQuaternion(wall.quaternion);
        camera.lookAt(wall.localToWorld(new THREE.Vector3(...target)));
      }
      const results = [await settle(cameras[1]), await settle(cameras[0])];
      const event = (name) => new Promise((resolve) => renderer.domElement.addEventListener(name, resolve));
      await Promise.all([event('webglcontextlost'), renderer.forceContextLoss()]);
      await Promise.all([event('webglcontextrestored'), setTimeout(renderer.forceContextRestore)]);
      return [...results, await settle(cameras[0])];
    }, VIEWS.near);
    for (const png of pictures) {
      const error = errorOn('front', await decodePng(Buffer.from(png, 'base64')), VIEWS.near);
      assert.ok(error < 5, String(error));
    }
  });

  it('shares one budget by size on screen, takes rays, and frees its workers', async () => {
    const page = await open('/own.html');
    const { counts, hit, picked, missing } = await page.evaluate(async () => {
      const { THREE, OctolodModel, SharedBudget, scene, settle } = window;
      const budget = new SharedBudget({ triangles: 8000 });
      const balls = await Promise.all([0, 1].map(() => OctolodModel.load('/model.olod', { budget })));
      balls[0].scale.set(1, 2, -1);
      balls[1].position.set(4, 0, -6);
      const camera = new THREE.PerspectiveCamera(45, 4 / 3, 0.1, 100).translateZ(5);
      scene.add(...balls);
      await settle(camera);
      const raycaster = new THREE.Raycaster(new THREE.Vector3(0.31, 0.42, 5), new THREE.Vector3(0, 0, -1));
      const [{ point, object }] = raycaster.intersectObject(scene);
      const result = {
        counts: balls.map(({ stats }) => stats.triangles),
        hit: object === balls[0] && point.toArray(),
        picked: (await balls[0].pick(raycaster)).toArray(),
        missing: await OctolodModel.load('/none.olod').catch(({ message }) => message),
      };
      for (const ball of balls) ball.dispose();
      return result;
    });
    assert.ok(counts[0] + counts[1] <= 8000 && counts[0] > 3 * counts[1] && counts[1] > 300, String(counts));
    const [x, y, z] = firstHit(bumpyBall(80), [0.31, 0.21, -5], [0, 0, 1]);
    assertNear(hit, [x, 2 * y, -z], 0.03);
    assertNear(picked, [x, 2 * y, -z], 5e-4);
    assert.match(missing, /HTTP 404/);
    await Promise.all(page.workers().map((worker) => worker.waitForEvent('close')));
  });
});
