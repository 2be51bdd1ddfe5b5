import assert from 'node:assert/strict';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { convert, triangulate } from 'octolod';
import { octolod, octolodJson } from '../support/cli.js';
import { suiteFolder } from '../support/folder.js';
import { cube, moved, unmatchedEdges, writePly } from '../support/shapes.js';
import { binaryStl, ENCODERS, flat, GREY, obj, off, RED, SQUARE, TRIANGLE } from './encoders.js';
import { facesOf, fixtures, read, soupOf } from './reading.js';

describe('any input', () => {
  const path = suiteFolder();
  const { save, load, refuses } = fixtures(path);
  const shape = moved(cube(2), (point) => point.map((value) => value + 1));

  for (const [name, encode] of Object.entries(ENCODERS)) {
    it(`${name} is known by its content, gzipped or not, and leaves no scratch`, async () => {
      const bytes = Buffer.from(encode(shape));
      for (const [alias, content] of [
        [name, bytes],
        ['nameless', bytes],
        ['wrong.ply', bytes],
        ['wrong.obj', bytes],
        [`${name}.gz`, gzipSync(bytes)],
        ['nameless', gzipSync(bytes)],
      ]) {
        const { triangles, leftovers } = await load(alias, content);
        assert.deepEqual([triangles, leftovers], [soupOf(shape), []], alias);
      }
    });
  }

  for (const name of ['text.ply', 'text.stl', 'shape.obj', 'shape.off', 'shape.gltf']) {
    it(`${name} may have a byte-order mark, UTF-16, tabs and any line end`, async () => {
      const text = String(ENCODERS[name](shape));
      const wide = (content) => Buffer.from(content, 'utf16le');
      const variants = [
        `\uFEFF${text}`,
        wide(`\uFEFF${text}`),
        wide(`\uFEFF${text}`).swap16(),
        wide(text),
        gzipSync(wide(`\uFEFF${text}`)),
        text.replaceAll(' ', '\t '),
        text.replaceAll('\n', '\r'),
        text.replaceAll('\n', ' \r\n'),
        text.trim(),
      ];
      for (const [index, variant] of variants.entries())
        assert.deepEqual((await load(`模型 ${name}`, variant)).triangles, soupOf(shape), `variant ${index}`);
    });
  }

  it('joins a folder of pieces in several formats without a seam, and skips what is no piece', async () => {
    mkdirSync(path('pieces', 'deeper'), { recursive: true });
    Object.entries(ENCODERS).forEach(([name, encode], index, all) => {
      save(
        `pieces/${index % 2 ? 'deeper/' : ''}${name}`,
        encode({ ...shape, faces: shape.faces.filter((_, face) => face % all.length === index) }),
      );
    });
    for (const name of ['notes.txt', '._shape.obj', 'empty.obj']) save(`pieces/${name}`, '# nothing');
    const { triangles, mesh, warnings } = await read(path('pieces'));
    assert.deepEqual(
      [triangles.length, unmatchedEdges(facesOf(triangles)), mesh.parts.length],
      [shape.faces.length, 0, 1],
    );
    assert.deepEqual(
      warnings.map((message) => /empty.obj has no faces/.test(message)),
      [true],
    );
  });

  it('gives uncoloured files among coloured ones a neutral grey', async () => {
    const { colours } = await read([
      save('a.stl', binaryStl(TRIANGLE)),
      writePly(path('b.ply'), { ...TRIANGLE, colours: flat(RED) }),
      save('c.off', off(TRIANGLE)),
    ]);
    assert.deepEqual(colours, [GREY, RED, GREY].map(flat));
  });

  it('takes the up axis from the option, the format, or map coordinates', async () => {
    assert.equal((await load('a.obj', obj(SQUARE))).mesh.up, 'y');
    assert.equal((await load('a.obj', obj(SQUARE), { up: '-x' })).mesh.up, '-x');
    assert.equal((await load('a.obj', obj(moved(SQUARE, ([x, y]) => [x + 500000, y + 4600000, 300])))).mesh.up, 'z');
    await assert.rejects(load('a.obj', obj(SQUARE), { up: 'w' }), { code: 'usage' });
  });

  it('keeps the up axis through PLY and OBJ', async () => {
    writeFileSync(path('survey.xyz'), '0 0 1\n9 0 2\n0 9 3\n');
    await triangulate(path('survey.xyz'), path('terrain.ply'));
    await convert(path('terrain.ply'), path('terrain.obj'));
    assert.equal((await read(path('terrain.obj'))).mesh.up, 'z');
    await convert(path('terrain.obj'), path('turned.ply'), { up: '-x', ascii: true });
    assert.equal((await read(path('turned.ply'))).mesh.up, '-x');
  });

  it('refuses empty and unknown files, endless lines, broken gzip and gzip bombs', async () => {
    await refuses('a.ply', '', /is empty/);
    await refuses('a.dat', 'Who knows', /not a mesh in a known format/);
    await refuses('a.xyz', '1 2 3\n', /point cloud/);
    await refuses('a.obj', `v 1 1 ${'1'.repeat(1e6)}`, /line 1: the line runs on/);
    await refuses('a.obj', `${obj(SQUARE)}${'x'.repeat(5e6)}`, /line 7: the line runs on/);
    await refuses('a.obj.gz', gzipSync(obj(shape)).subarray(0, -9), /gzip data is cut off/);
    await refuses('a.obj.gz', Buffer.concat(Array(1000).fill(gzipSync(Buffer.alloc(2 ** 24, ' ')))), /gzip bomb/);
  });
});

describe('octolod info', () => {
  const path = suiteFolder();
  const { save } = fixtures(path);

  it('measures the triangles as read, over the vertices in use', () => {
    const info = octolodJson(
      'info',
      save(
        'a.obj',
        obj({
          points: [...SQUARE.points, [9, 9, 9], [NaN, 0, 0]],
          faces: [
            [0, 1, 2, 3],
            [0, 0, 1],
            [0, 1, 5],
          ],
        }),
      ),
    );
    assert.deepEqual(
      [info.triangles, info.nonFiniteTriangles, info.min, info.max, info.area],
      [3, 1, [0, 0, 0], [1, 1, 0], 1],
    );
    assert.match(info.warnings.join(), /1 triangle/);
  });

  it('describes a built file, with the up axis that it was given', () => {
    octolodJson('build', save('a.obj', obj(cube(2))), '-o', path('a.olod'), '--up', '-z');
    const { triangles, min, max, up } = octolodJson('info', path('a.olod'));
    assert.deepEqual([triangles, min, max, up], [48, [-1, -1, -1], [1, 1, 1], '-z']);
    assert.match(octolod('info', path('a.olod')).stdout, /^triangles +48$/m);
  });

  it('gives bad input exit 1 and one line, and build leaves nothing behind', () => {
    mkdirSync(path('bad'));
    for (const args of [
      ['info', path('bad', 'none.ply')],
      ['info', '/dev/null'],
      ['build', save('bad/a.obj', `${obj(SQUARE)}f 1 2 9\n`), '-o', path('bad', 'a.olod')],
    ]) {
      const { status, stdout, stderr } = octolod(...args);
      assert.deepEqual([status, stdout], [1, '']);
      assert.match(stderr, /^error: \/[^\n]+\n$/);
    }
    assert.deepEqual(readdirSync(path('bad')), ['a.obj']);
  });
});
