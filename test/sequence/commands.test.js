import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { check, convert } from 'octolod';
import { openSequence } from 'octolod/sequence';
import { octolod, octolodJson } from '../support/cli.js';
import { suiteFolder } from '../support/folder.js';
import { seeded, shuffled } from '../support/random.js';
import { bumpyBall, cube, moved, torus, writePly } from '../support/shapes.js';
import { canonical, loadSequence, troubled, writeSequence } from './meshes.js';
import { checkSequence } from './reference.js';

describe('sequences on the command line', () => {
  const file = suiteFolder();

  it('converts a troubled mesh without loss, and reports its width', () => {
    const mesh = { ...troubled(seeded(9), 3), faceColours: undefined };
    const result = octolodJson(
      'convert',
      writePly(file('troubled.ply'), mesh),
      '-o',
      file('troubled.oseq'),
      '--lossless',
    );
    assert.equal(result.width, checkSequence(openSequence(file('troubled.oseq'))).width);
    assert.ok(canonical(loadSequence(openSequence(file('troubled.oseq')))) === canonical(mesh));
  });

  it('gives shuffled triangles a narrow boundary, and the same file for any threads and memory', async () => {
    const ring = torus(400, 180);
    const input = writePly(file('shuffled.ply'), { ...ring, faces: shuffled(ring.faces, seeded(1)) });
    const { width, bytes, step } = await convert([input], file('one.oseq'), { threads: 1, memory: 128 });
    await convert([input], file('two.oseq'), { threads: 2 });
    assert.ok(readFileSync(file('one.oseq')).equals(readFileSync(file('two.oseq'))));
    assert.ok(width < 3000 && bytes < 3 * ring.faces.length, `${width} wide, ${bytes} bytes`);
    assert.equal(step, 2 ** -19);
    const { watertight, genus, vertices } = await check([file('one.oseq')], { threads: 1 });
    assert.deepEqual({ watertight, genus, vertices }, { watertight: true, genus: 1, vertices: ring.points.length });
  });

  it('keeps the connectivity at very few bits', async () => {
    const { stdout } = octolod(
      'convert',
      writePly(file('ball.ply'), bumpyBall(20)),
      '-o',
      file('coarse.oseq'),
      '--bits',
      4,
    );
    assert.match(stdout, /4,800 triangles[^]*within 0.063[^]*boundary is at most/);
    const { watertight, vertices, degenerateTriangles } = await check([file('coarse.oseq')], { threads: 1 });
    assert.deepEqual(
      { watertight, vertices, degenerateTriangles },
      { watertight: true, vertices: 2402, degenerateTriangles: 0 },
    );
  });

  it('passes face colours and the up axis through other commands', () => {
    const box = moved(cube(2), ([x, y, z]) => [x + 5e5, y + 46e5, z]),
      faceColours = box.faces.map((_, face) => [5 * face, 7, 255 - face]);
    writeSequence(file('box.oseq'), { ...box, faceColours }, { up: '-z' });
    octolodJson('convert', file('box.oseq'), '-o', file('again.oseq'));
    const again = openSequence(file('again.oseq'));
    assert.equal(again.info.up, '-z');
    assert.equal(canonical({ ...loadSequence(again), colours: undefined }), canonical({ ...box, faceColours }));
    octolodJson('build', file('box.oseq'), '-o', file('box.olod'));
  });

  it('smooths to an indexed file', async () => {
    const result = octolodJson(
      'smooth',
      writePly(file('ring.ply'), torus(60, 30)),
      '-o',
      file('smooth.ply'),
      '--iterations',
      4,
    );
    assert.deepEqual([result.triangles, result.vertices, result.iterations], [3600, 1800, 4]);
    const { watertight, genus, volume } = await check([file('smooth.ply')], { threads: 1 });
    assert.ok(watertight && genus === 1 && Math.abs(volume / (2 * Math.PI ** 2 * 0.35 ** 2) - 1) < 0.01, `${volume}`);
  });

  it('simplifies a stream to a share of its triangles', async () => {
    const result = octolodJson(
      'simplify',
      writePly(file('dense.ply'), torus(60, 30)),
      '-o',
      file('light.stl'),
      '--triangles',
      '25%',
      '--stream',
      '--buffer',
      1200,
    );
    const { triangles, watertight, genus } = await check([file('light.stl')], { threads: 1 });
    assert.deepEqual(
      [result.inputTriangles, result.triangles, triangles, watertight, genus],
      [3600, 900, 900, true, 1],
    );
  });

  it('runs every example in the manual', () => {
    writeSequence(file('statue.oseq'), torus(30, 20));
    const examples = [
      ...readFileSync(new URL('../../docs/sequence.md', import.meta.url), 'utf8').matchAll(/```js\n([^]*?)```/g),
    ];
    const printed = examples.map(([, code]) =>
      execFileSync(process.execPath, ['--input-type=module'], {
        input: code.replace("'octolod/sequence'", JSON.stringify(import.meta.resolve('octolod/sequence'))),
        cwd: file(),
        encoding: 'utf8',
      }),
    );
    assert.match(printed.join(''), /highest valence is 6[^]*triangles: 498002/);
    assert.ok(openSequence(file('cropped.oseq')).info.min[1] > 0.1);
  });

  it('refuses wrong options before any work', () => {
    for (const [message, command, output, ...flags] of [
      [/bits must be .* from 4 to 30, not 31/, 'convert', 'a.oseq', '--bits', 31],
      [/exclude each other/, 'convert', 'a.oseq', '--bits', 12, '--lossless'],
      [/for .oseq output/, 'convert', 'a.ply', '--lossless'],
      [/always binary/, 'convert', 'a.oseq', '--ascii'],
      [/iterations must be/, 'smooth', 'a.ply', '--iterations', 0],
      [/excludes --fast/, 'simplify', 'a.ply', '--triangles', 9, '--stream', '--fast'],
      [/need --stream/, 'simplify', 'a.oseq', '--triangles', 9],
      [/must be .oseq, .ply/, 'convert', 'a.txt'],
    ]) {
      const { status, stderr } = octolod(command, file('absent.ply'), '-o', file(output), ...flags);
      assert.equal(status, 2, stderr);
      assert.match(stderr, message);
    }
  });

  it('names a damaged file, and writes nothing', () => {
    writeSequence(file('bad.oseq'), torus(20, 20));
    writeFileSync(file('bad.oseq'), readFileSync(file('bad.oseq')).fill(7, 900, 910));
    for (const command of ['smooth', 'info']) {
      const { status, stderr } = octolod(
        command,
        file('bad.oseq'),
        ...(command === 'info' ? [] : ['-o', file('none.ply')]),
      );
      assert.equal(status, 1);
      assert.match(stderr, /^error: .*bad.oseq is damaged: in block 0, at byte 100, it fails its checksum/);
      assert.equal(existsSync(file('none.ply')), false);
    }
  });
});
