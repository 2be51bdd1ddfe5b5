// Every released kind of file, in every command that reads it. The suites of the formats check them field by field.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import * as octolod from 'octolod';
import { openSequence } from 'octolod/sequence';
import { formatTour, parseTour } from '../../dist/packages/exhibit/index.js';
import { dataPath } from '../support/data.js';
import { suiteFolder } from '../support/folder.js';
import { readBack } from '../support/read-back.js';
import { BakedModel } from '../texture/baked.js';
import { fingerprint, paintedWall, surveyedBall, TEXTURED_OPTIONS } from './golden.js';

const golden = (name) => dataPath(`golden/${name}`);
const ONE_THREAD = { threads: 1 };

describe('the golden files', () => {
  const path = suiteFolder();

  /** The fingerprints are of release 1.0's own export. */
  for (const [name, triangles, expected] of [
    ['version-1-plain.olod', 768, '46efff9aa7ff654b'],
    ['version-1-baked.olod', 1724, '1de1e742c93f59b8'],
  ]) {
    it(`${name} holds the coloured triangles that release 1.0 read from it`, async () => {
      assert.equal((await octolod.verify(golden(name), ONE_THREAD)).triangles, triangles);
      await octolod.exportMesh(golden(name), path('whole.ply'), ONE_THREAD);
      assert.equal(fingerprint(await readBack(path('whole.ply'))), expected);
    });
  }

  it('a version 1 model gives what release 1.0 could not make of it', async () => {
    const model = golden('version-1-baked.olod');
    const copy = { ...ONE_THREAD, triangles: 100, textureSize: 128 };
    assert.ok((await octolod.exportMesh(model, path('copy.glb'), copy)).triangles >= 98);
    assert.ok((await octolod.exportTileset(model, path('tileset.json'), ONE_THREAD)).tiles > 0);
    assert.ok((await octolod.publish(model, path('site'))).files.includes('octolod-poster.jpg'));
  });

  it('version-2-textured.olod holds its pictures and its metadata', async () => {
    const model = await BakedModel.open(golden('version-2-textured.olod'));
    assert.equal((await octolod.verify(model.path, ONE_THREAD)).sheets, 4);
    for (const side of paintedWall().slice(0, 2)) {
      const { psnr } = await model.compare(side, { region: [0.05, 0.1, 0.95, 0.9], points: 300 });
      assert.ok(psnr > 38, `${psnr} dB`);
    }
    const { version, unit, title, credit, crs, texture } = await octolod.modelInfo(model.path);
    assert.equal(version, 2);
    assert.deepEqual({ texelSize: texture.texelSize, unit, title, credit, crs }, TEXTURED_OPTIONS);
  });

  it('version-1-lossless.oseq holds its doubles and colours, and opens in every command', async () => {
    const [input, ball] = [golden('version-1-lossless.oseq'), surveyedBall()];
    const read = { points: [], faces: [], colours: [] };
    for (const sequence = openSequence(input); sequence.next();) {
      const face = [0, 1, 2].map((corner) => sequence.index(corner));
      face.forEach((vertex, corner) => {
        read.points[vertex] = [sequence.x(corner), sequence.y(corner), sequence.z(corner)];
        read.colours[vertex] = [0, 8, 16].map((shift) => (sequence.colour(corner) >> shift) & 255);
      });
      read.faces.push(face);
    }
    assert.equal(fingerprint(read), fingerprint(ball));

    const triangles = [
      (await octolod.meshInfo(input, ONE_THREAD)).triangles,
      (await octolod.check(input, ONE_THREAD)).triangles,
      (await octolod.build(input, path('ball.olod'), ONE_THREAD)).triangles,
      (await octolod.convert(input, path('ball.obj'), ONE_THREAD)).triangles,
      (await octolod.smooth(input, path('smooth.ply'), ONE_THREAD)).triangles,
      (await octolod.slice(input, path('ball.svg'), { ...ONE_THREAD, at: 300.1 })).triangles,
      (await octolod.simplify(input, path('light.ply'), { ...ONE_THREAD, triangles: 50, stream: true })).inputTriangles,
    ];
    assert.deepEqual(triangles, Array(7).fill(ball.faces.length));
  });

  it('version-1-annotations.json loses nothing in being read and written', () => {
    const text = readFileSync(golden('version-1-annotations.json'), 'utf8');
    assert.deepEqual(parseTour(formatTour(parseTour(text))), JSON.parse(text).annotations);
  });
});
