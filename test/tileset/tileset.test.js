import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import validator from 'gltf-validator';
import { build, exportTileset } from 'octolod';
import sharp from 'sharp';
import { octolod } from '../support/cli.js';
import { suiteFolder } from '../support/folder.js';
import { seeded } from '../support/random.js';
import { ball, moved, sheet, surfaceArea, writePly } from '../support/shapes.js';
import { colourOn, normalOf, placed, pointOn, waves, writeScene } from '../support/textured-scenes.js';
import { distance, dot, minus } from '../support/vectors.js';
import { drawTileset, readTileset } from './tilesets.js';

const SIZES = { triangles: 300, texels: 2 ** 15, listed: 8 };
const gap = (a, b) => Math.hypot(...a.map((value, axis) => value - b[axis]));
const leavesOf = ({ tiles }) => tiles.filter(({ children }) => children.length === 0);
const areaOf = (tiles) => tiles.reduce((sum, tile) => sum + surfaceArea(tile), 0);
const pixelsOf = (png) => sharp(png).ensureAlpha().raw().toBuffer();

async function assertValid({ tiles }) {
  for (const { bytes, content } of tiles.filter((tile) => tile.content)) {
    const { issues } = await validator.validateBytes(bytes);
    assert.deepEqual(
      issues.messages.filter(({ severity }) => severity < 2),
      [],
      content.uri,
    );
  }
}

describe('3D Tiles', () => {
  const path = suiteFolder();
  async function exported(name, input, options = {}, building = {}) {
    await build(input, path(`${name}.olod`), { threads: 1, ...building });
    const result = await exportTileset(path(`${name}.olod`), path(name, 'tileset.json'), { sizes: SIZES, ...options });
    return { ...(await readTileset(path(name, 'tileset.json'))), result };
  }

  describe('of a coloured ball', () => {
    const round = ball(40);
    const mesh = { ...round, colours: round.points.map(([, y]) => (y > 0 ? [220, 40, 40] : [40, 40, 220])) };
    let tileset;

    before(async () => {
      tileset = await exported('ball', writePly(path('ball.ply'), mesh), {}, { unit: 'cm' });
    });

    it('are valid and of bounded size, and the finest hold the whole surface, in metres', async () => {
      await assertValid(tileset);
      assert.deepEqual(
        [tileset.asset.version, tileset.root.refine, tileset.root.transform],
        ['1.1', 'REPLACE', undefined],
      );
      assert.ok(tileset.tiles.length > 30 && tileset.tiles.every(({ faces }) => faces.length <= 3 * SIZES.triangles));
      assert.ok(Math.abs((1e4 * areaOf(leavesOf(tileset))) / surfaceArea(mesh) - 1) < 1e-3);
      assert.equal(tileset.result.tiles, tileset.tiles.filter(({ content }) => content).length);
    });

    it('list large branches in tilesets of their own', () => {
      const linked = tileset.tiles.filter(({ link }) => link);
      assert.ok(linked.length > 0);
      assert.equal(readdirSync(path('ball', 'tileset-tiles')).length, tileset.result.tiles + linked.length);
      for (const { link, boundingVolume, geometricError } of linked)
        assert.deepEqual([link.boundingVolume, link.geometricError], [boundingVolume, geometricError]);
    });

    it('have tight boxes, and errors that hold', () => {
      for (const {
        boundingVolume: { box },
        geometricError,
        children,
        points,
        faces,
      } of tileset.tiles) {
        const all = (tile) => [...tile.points, ...tile.children.flatMap(all)];
        const held = all({ points, children });
        for (let axis = 0; axis < 3; axis++) {
          const reach = Math.max(...held.map((point) => Math.abs(point[axis] - box[axis])));
          assert.ok(Math.abs(reach - box[3 + 4 * axis]) < 1e-7);
        }
        assert.ok(children.every((child) => child.geometricError <= geometricError));
        assert.equal(geometricError === 0, children.length === 0);
        const middles = faces.map((face) =>
          [0, 1, 2].map((axis) => face.reduce((sum, at) => sum + points[at][axis] / 3, 0)),
        );
        const worst = Math.max(...middles.map((middle) => Math.abs(Math.hypot(...middle) - 0.01)));
        // The input's own faces lie up to this far inside the sphere.
        assert.ok(worst <= geometricError + 1e-5, `${worst} against ${geometricError}`);
      }
    });

    it('are the same on one thread, replace an earlier export, and spare a folder that is not theirs', async () => {
      const bytesOf = () =>
        ['tileset.json', 'tileset-tiles/1-0-0-0.glb'].map((name) => readFileSync(path('ball', name)));
      const before = bytesOf();
      writeFileSync(path('ball', 'tileset-tiles', '9-0-0-0.glb'), 'stale');
      await exportTileset(path('ball.olod'), path('ball', 'tileset.json'), { sizes: SIZES, threads: 1 });
      assert.deepEqual(bytesOf(), before);
      assert.deepEqual(readdirSync(path('ball')), ['tileset-tiles', 'tileset.json']);
      assert.ok(!existsSync(path('ball', 'tileset-tiles', '9-0-0-0.glb')));
      mkdirSync(path('own-tiles'));
      writeFileSync(path('own-tiles', 'notes.txt'), 'mine');
      await assert.rejects(exportTileset(path('ball.olod'), path('own.json')), {
        code: 'usage',
        message: /holds notes.txt/,
      });
    });

    it('meet their neighbours of any level along the same line', () => {
      const random = seeded(4),
        nameOf = (point) => point.map((value) => Math.round(value * 1e10)).join();
      const cutUnder = (tile, depth) =>
        tile.children.length > 0 && (depth === 0 || random() < 0.5)
          ? tile.children.flatMap((child) => cutUnder(child, depth + 1))
          : [{ ...tile, depth }];
      const cut = cutUnder(tileset.root, 0),
        open = new Map();
      assert.ok(new Set(cut.map(({ depth }) => depth)).size > 1);
      for (const { points, faces } of cut) {
        const names = points.map(nameOf);
        for (const [a, b] of faces.flatMap((face) => face.map((corner, at) => [corner, face[(at + 1) % 3]])))
          if (!open.delete(`${names[b]} ${names[a]}`)) open.set(`${names[a]} ${names[b]}`, [points[a], points[b]]);
      }
      // What is left are edges that a finer neighbour has divided. Each must lie on an edge that runs the other way.
      for (const [from, to] of open.values()) {
        const middle = from.map((value, axis) => (value + to[axis]) / 2);
        const covers = ([start, end]) => {
          const along = minus(end, start),
            share = dot(minus(middle, start), along) / dot(along, along);
          const nearest = start.map((value, axis) => value + Math.max(0, Math.min(1, share)) * along[axis]);
          return dot(along, minus(to, from)) < 0 && distance(nearest, middle) < 2e-8;
        };
        assert.ok(distance(from, to) < 2e-8 || [...open.values()].some(covers), `a crack at ${middle}`);
      }
    });

    it('are drawn upright by 3d-tiles-renderer, with no crack between tiles of different levels', async () => {
      // From inside a closed surface, a crack is a line of some sixty clear pixels. A few lone ones are no crack: the
      // GPU transforms each tile on its own, and snaps its vertices to a fraction of a pixel.
      const inside = { eye: [0.006, 0.002, 0.001], target: [0, 0.009, 0], width: 400, height: 300, errorTarget: 60 };
      const outside = { eye: [0, -0.04, 0], target: [0, 0, 0], width: 100, height: 100 };
      const [near, far] = await drawTileset(path('ball'), [inside, outside]);
      assert.deepEqual([near.failures, far.failures], [[], []]);
      assert.ok(new Set(near.shown.map((uri) => uri[0])).size > 1, `${near.shown}`);
      const clear = (await pixelsOf(near.png)).filter((value, at) => at % 4 === 3 && value < 255).length;
      assert.ok(clear <= 6, `${clear} clear pixels`);
      const pixels = await pixelsOf(far.png);
      const colourAt = (row) => [...pixels.subarray(4 * (100 * row + 50), 4 * (100 * row + 50) + 3)];
      assert.ok(gap(colourAt(35), [220, 40, 40]) < 25 && gap(colourAt(65), [40, 40, 220]) < 25, `${colourAt(35)}`);
    });
  });

  it('carry the texture of very large triangles at full detail, and keep the sides of a thin wall apart', async () => {
    const front = { origin: [0, 0, 0.003], across: [1, 0, 0], up: [0, 1, 0], picture: waves(300, 300, [190, 90, 70]) };
    const back = { origin: [1, 0, 0], across: [-1, 0, 0], up: [0, 1, 0], picture: waves(300, 300, [70, 90, 190]) };
    const panels = placed([front, back], { turn: 0.4, tilt: 0.2 });
    const tileset = await exported(
      'wall',
      await writeScene(path('wall.obj'), panels),
      {},
      { up: 'z', texelSize: 1 / 300 },
    );
    await assertValid(tileset);
    assert.ok(tileset.tiles.length > 4 && Math.abs(areaOf(leavesOf(tileset)) - 2) < 1e-4);
    for (const { primitive } of tileset.tiles) {
      const material = primitive.getMaterial();
      assert.ok(material.getExtension('KHR_materials_unlit'));
      assert.ok(Math.max(...material.getBaseColorTexture().getSize()) <= 2 * Math.sqrt(SIZES.texels));
    }
    // Each picture shows the middle 0.8 of a panel, head on.
    const [side, distance] = [480, 0.4 / Math.tan(Math.PI / 8)];
    const views = panels.map((panel) => {
      const target = pointOn(panel, 0.5, 0.5);
      const eye = target.map((value, axis) => value + distance * normalOf(panel)[axis]);
      return { eye, target, up: panel.up, width: side, height: side };
    });
    for (const [index, { png, failures }] of (await drawTileset(path('wall'), views)).entries()) {
      const pixels = await pixelsOf(png);
      let squares = 0;
      for (let at = 0; at < side * side; at++) {
        const [s, t] = [at % side, side - 1 - Math.floor(at / side)].map((pixel) => 0.1 + (0.8 * (pixel + 0.5)) / side);
        squares += gap(colourOn(panels[index], s, t), pixels.subarray(4 * at)) ** 2;
      }
      const psnr = 10 * Math.log10((3 * side * side * 255 ** 2) / squares);
      assert.ok(psnr > 36 && failures.length === 0, `${psnr} dB, ${failures}`);
    }
  });

  it('land where their coordinate system says, and take another from --crs', async () => {
    // In UTM, an easting of 500,000 is on the zone's meridian, and the northing is 0.9996 of the way along it.
    const [meridianTo45, a, f] = [4_984_944.378, 6_378_137, 1 / 298.257223563];
    const corner = [500_000, 0.9996 * meridianTo45, 120];
    const hill = moved(sheet(4, 4), ([x, y]) => [corner[0] + 3000 * x, corner[1] + 3000 * y, corner[2] + 50 * x * y]);
    writeFileSync(
      path('hill.obj'),
      [
        ...hill.points.map((p) => `v ${p.join(' ')}`),
        ...hill.faces.map((face) => `f ${face.map((at) => at + 1).join(' ')}`),
      ].join('\n'),
    );
    const missOf = ({ root: { transform: m, points } }, longitude) => {
      const squared = f * (2 - f);
      const radius = a / Math.sqrt(1 - squared / 2);
      const across = (radius + corner[2]) * Math.SQRT1_2;
      const angle = (longitude * Math.PI) / 180;
      const truth = [
        across * Math.cos(angle),
        across * Math.sin(angle),
        (radius * (1 - squared) + corner[2]) * Math.SQRT1_2,
      ];
      const onEarth = ([x, y, z]) => [0, 1, 2].map((row) => m[row] * x + m[4 + row] * y + m[8 + row] * z + m[12 + row]);
      return Math.min(...points.map((point) => gap(onEarth(point), truth)));
    };
    const tileset = await exported('hill', path('hill.obj'), {}, { crs: 'EPSG:32633' });
    assert.ok(missOf(tileset, 15) < 0.005, `${missOf(tileset, 15)} m`);

    const run = (...flags) => octolod('export', path('hill.olod'), '-o', path('moved', 'tileset.json'), ...flags);
    assert.match(run('--crs', 'EPSG:25832').stdout, /1 tile, .* placed by EPSG:25832/);
    assert.ok(missOf(await readTileset(path('moved', 'tileset.json')), 9) < 0.005);
    assert.match(run('--triangles', '5').stderr, /takes no --triangles/);
    const refusals = { 'EPSG:4326': /in degrees/, 'EPSG:999999': /not among the known/, '+proj=none': /cannot use/ };
    for (const [crs, message] of Object.entries(refusals))
      await assert.rejects(exportTileset(path('hill.olod'), path('refused.json'), { crs }), { code: 'usage', message });
  });
});
