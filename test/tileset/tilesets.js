// Reads a tileset with glTF-Transform, and draws it with 3d-tiles-renderer.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { NodeIO } from '@gltf-transform/core';
import { ALL_EXTENSIONS } from '@gltf-transform/extensions';
import { buildSync } from 'esbuild';
import { MeshoptDecoder } from 'meshoptimizer';
import { launchForTests } from '../support/chromium.js';
import { startHost } from '../support/host.js';

/**
 * The tileset's JSON. Each tile gains its `bytes`, its `faces`, and its `points` in the tileset's frame. One that
 * refers to another tileset becomes that one's root, and keeps what it was as `link`.
 */
export async function readTileset(path) {
  await MeshoptDecoder.ready;
  const io = new NodeIO()
    .registerExtensions(ALL_EXTENSIONS)
    .registerDependencies({ 'meshopt.decoder': MeshoptDecoder });
  const tileset = JSON.parse(readFileSync(path, 'utf8'));
  const folder = join(dirname(path), 'tileset-tiles');
  tileset.tiles = [tileset.root];
  for (const tile of tileset.tiles) {
    if (tile.content?.uri.endsWith('.json')) {
      const { root } = JSON.parse(readFileSync(join(folder, basename(tile.content.uri)), 'utf8'));
      Object.assign(tile, { content: undefined, link: { ...tile } }, root);
    }
    tileset.tiles.push(...(tile.children ??= []));
    Object.assign(tile, { points: [], faces: [] });
    if (!tile.content) continue;
    tile.bytes = new Uint8Array(readFileSync(join(folder, basename(tile.content.uri))));
    const [node] = (await io.readBinary(tile.bytes)).getRoot().listNodes();
    [tile.primitive] = node.getMesh().listPrimitives();
    const [positions, corners] = [tile.primitive.getAttribute('POSITION'), tile.primitive.getIndices().getArray()];
    const [scale, shift] = [node.getScale(), node.getTranslation()];
    for (let vertex = 0; vertex < positions.getCount(); vertex++) {
      const [x, y, z] = positions.getElement(vertex, []).map((value, axis) => shift[axis] + scale[axis] * value);
      tile.points.push([x, -z, y]);
    }
    for (let at = 0; at < corners.length; at += 3) tile.faces.push([...corners.subarray(at, at + 3)]);
  }
  return tileset;
}

const PAGE_SCRIPT = `
import { TilesRenderer } from '3d-tiles-renderer/three';
import { GLTFExtensionsPlugin } from '3d-tiles-renderer/three/plugins';
import { AmbientLight, PerspectiveCamera, Scene, WebGLRenderer } from 'three';
import { MeshoptDecoder } from 'three/addons/libs/meshopt_decoder.module.js';

window.draw = async ({ eye, target, up = [0, 0, 1], width, height, errorTarget = 16, antialias = false }) => {
  const renderer = new WebGLRenderer({ alpha: true, antialias });
  renderer.setSize(width, height);
  const distance = Math.hypot(...eye.map((value, axis) => value - target[axis]));
  const camera = new PerspectiveCamera(45, width / height, distance / 50, 50 * distance);
  camera.position.set(...eye);
  camera.up.set(...up);
  camera.lookAt(...target);
  camera.updateMatrixWorld();
  const tiles = Object.assign(new TilesRenderer('/site/tileset.json'), { errorTarget });
  tiles.registerPlugin(new GLTFExtensionsPlugin({ meshoptDecoder: MeshoptDecoder }));
  tiles.setCamera(camera);
  tiles.setResolutionFromRenderer(camera, renderer);
  const failures = [];
  tiles.addEventListener('load-error', ({ error }) => failures.push(String(error)));
  const scene = new Scene().add(tiles.group, new AmbientLight(0xffffff, Math.PI));
  for (let calm = 0; calm < 4 && failures.length === 0; calm = tiles.root && tiles.loadProgress === 1 ? calm + 1 : 0) {
    tiles.update();
    await new Promise(requestAnimationFrame);
  }
  renderer.render(scene, camera);
  const png = renderer.domElement.toDataURL().split(',')[1];
  return { png, failures, shown: [...tiles.visibleTiles].map((tile) => tile.content.uri.split('/').at(-1)) };
};`;

/** Draws the `tileset.json` in a folder from each view. Gives a PNG file, and the names of the tiles that it shows. */
export async function drawTileset(folder, views) {
  const stdin = { contents: PAGE_SCRIPT, resolveDir: fileURLToPath(new URL('.', import.meta.url)) };
  const [script] = buildSync({ stdin, bundle: true, format: 'esm', write: false }).outputFiles;
  const names = ['tileset.json', ...readdirSync(join(folder, 'tileset-tiles')).map((name) => `tileset-tiles/${name}`)];
  const host = await startHost({
    '/index.html': '<!doctype html><script type="module" src="page.js"></script>',
    '/page.js': script.text,
    ...Object.fromEntries(names.map((name) => [`/site/${name}`, readFileSync(join(folder, name))])),
  });
  const browser = await launchForTests();
  try {
    const page = await browser.newPage();
    await page.goto(host.url('/index.html'));
    const pictures = [];
    for (const view of views) {
      const { png, ...rest } = await page.evaluate((own) => globalThis.draw(own), view);
      pictures.push({ png: Buffer.from(png, 'base64'), ...rest });
    }
    return pictures;
  } finally {
    await Promise.all([browser.close(), host.close()]);
  }
}
