import assert from 'node:assert/strict';
import { suiteFolder } from '../support/folder.js';
import { seeded } from '../support/random.js';
import { unmatchedEdges } from '../support/shapes.js';
import { binaryStl, BLUE, flat, GREEN, GREY, obj, off, RED, SQUARE, textStl, TRIANGLE } from './encoders.js';
import { areaOf, facesOf, fixtures, normalOf, soupOf } from './reading.js';

const CORNERS = obj({ ...SQUARE, faces: [] });

describe('reading STL', () => {
  const { load, refuses } = fixtures(suiteFolder());

  it('reads binary that starts with "solid", with or without trailing bytes', async () => {
    for (const tail of ['', '\n', '\0'.repeat(49)]) {
      const { triangles, warnings, mesh } = await load(
        'a.stl',
        Buffer.concat([binaryStl(SQUARE, { header: 'solid a'.padEnd(80) }), Buffer.from(tail)]),
      );
      assert.deepEqual([triangles, warnings, mesh.up, mesh.colouring], [soupOf(SQUARE), [], 'z', 'none']);
    }
  });

  it('reads text whose name has control characters or accents', async () => {
    const facet = 'facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\n';
    const { triangles, mesh } = await load('a.stl', `solid \x1b\0;credit Musée\n${facet.repeat(2)}endsolid\n`);
    assert.deepEqual([triangles.length, mesh.metadata.credit], [2, 'Musée']);
  });

  it('warns with both numbers when the count disagrees with the size', async () => {
    for (const count of [0, 1, 66, 0xffffffff]) {
      const { triangles, warnings } = await load('a.stl', binaryStl(SQUARE, { count }));
      assert.deepEqual(triangles, soupOf(SQUARE));
      assert.match(warnings.join(), new RegExp(`a.stl.* ${count} triangles.* 2,`));
    }
  });

  it('takes no padding or note for triangles, and no UTF-16 header for text', async () => {
    for (const tail of [Buffer.alloc(100), Buffer.alloc(50, 255), Buffer.alloc(177, 'a note. ')]) {
      const { triangles, warnings } = await load('a.stl', Buffer.concat([binaryStl(SQUARE), tail]));
      assert.deepEqual([triangles, warnings.length], [soupOf(SQUARE), 1]);
    }
    assert.deepEqual(
      (
        await load(
          'a.stl',
          binaryStl(SQUARE, { header: Buffer.from('Written by a Windows program', 'utf16le').toString('latin1') }),
        )
      ).triangles,
      soupOf(SQUARE),
    );
  });

  it('refuses a file cut off inside a record', async () => {
    await refuses('a.stl', binaryStl(SQUARE).subarray(0, 150), /byte 150, inside triangle 1, and its header counts 2/);
    for (const lost of [30, 42, 60, 90])
      await refuses('a.stl', textStl(SQUARE).slice(0, -lost), /line \d+: .*(cut off|expected)/);
  });

  it('reads both conventions for face colours', async () => {
    assert.deepEqual((await load('a.stl', binaryStl(SQUARE, { attributes: [0x8000 | 31, 0] }))).colours, [
      flat(BLUE),
      flat(GREY),
    ]);
    assert.deepEqual(
      (await load('a.stl', binaryStl(SQUARE, { header: 'COLOR=\0\xff\0\xff', attributes: [31, 0x8000] }))).colours,
      [flat(RED), flat(GREEN)],
    );
  });

  it('reads text in any letter case, with several solids, NaN normals and no end', async () => {
    const text = textStl(SQUARE);
    const variants = [
      text.toUpperCase(),
      text.replace(/endsolid.*/, ''),
      text.replaceAll('normal 0 0 1', 'normal -1.#IND nan NaN'),
      text.replaceAll('shape', '月 vertex facet'),
      text.replaceAll('\n', ' '),
    ];
    for (const variant of variants) assert.deepEqual((await load('a.stl', variant)).triangles, soupOf(SQUARE), variant);
    assert.deepEqual((await load('a.stl', text + textStl(TRIANGLE))).triangles, [
      ...soupOf(SQUARE),
      ...soupOf(TRIANGLE),
    ]);
  });
});

describe('reading OBJ', () => {
  const { save, load, refuses } = fixtures(suiteFolder());

  it('reads every corner form, negative indices and continued lines, and ignores lines and points', async () => {
    const faces = [
      'f 1/1 2/1 3/1 4/1',
      'f 1//1 2/1/1 3/ 4//',
      'f -4 -3/-1 -2//-1 -1 # note',
      'f 1 2 \\\r\n 3\\\n4',
      'l 1 2 3\np 1\ns off\nf\t1 2 3 4\nv 9 9 9',
    ];
    for (const text of faces)
      assert.deepEqual((await load('a.obj', `${CORNERS}vt 0 0\nvn 0 0 1\n${text}`)).triangles, soupOf(SQUARE), text);
  });

  it('gives a concave polygon its area, its winding and its whole outline, in any plane', async () => {
    const random = seeded(3);
    for (let round = 0; round < 40; round++) {
      const corners = 4 + random.below(20);
      const star = Array.from({ length: corners }, (_, i) =>
        [Math.cos, Math.sin].map((wave) => wave((2 * Math.PI * i) / corners)),
      ).map((direction) =>
        ((radius) => direction.map((value) => 2 * Math.round(value * radius)))(100 + random.below(900)),
      );
      // Every other round, each side gets a corner at its middle.
      const outline = star.flatMap((point, i) =>
        round % 2 ? [point, point.map((value, axis) => (value + star[(i + 1) % corners][axis]) / 2)] : [point],
      );
      const [axis, sign] = [round % 3, round % 4 < 2 ? 1 : -1];
      const points = outline.map(
        ([u, v]) =>
          [
            [5, u, sign * v],
            [sign * v, 5, u],
            [u, sign * v, 5],
          ][axis],
      );
      const { triangles } = await load('a.obj', obj({ points, faces: [[...points.keys()]] }));
      assert.equal(triangles.length, points.length - 2);
      assert.equal(
        areaOf(triangles),
        areaOf(
          star.map((point, i) => [
            [0, 0, 0],
            [...point, 0],
            [...star[(i + 1) % corners], 0],
          ]),
        ),
      );
      assert.ok(triangles.every((triangle) => sign * normalOf(triangle)[axis] >= 0));
      assert.equal(
        unmatchedEdges(
          facesOf([...triangles, ...points.map((point, i) => [point, [0, 0, 0], points[(i + 1) % points.length]])]),
        ),
        0,
      );
    }
  });

  it('reads vertex colours on either scale, and ignores a weight', async () => {
    for (const full of [1, 255]) {
      const { colours, mesh } = await load('a.obj', `v 0 0 0 2\nv 1 0 0 ${full} 0 0\nv 0 1 0 0 0 ${full}\nf 1 2 3`);
      assert.deepEqual([mesh.colouring, colours], ['vertex', [[GREY, RED, BLUE]]]);
    }
  });

  it('colours faces by material, from libraries named loosely', async () => {
    save('My Paint.mtl', 'newmtl rød maling\r\n\tKd 1 0 0\r\n');
    save('b.mtl', 'newmtl constructor\nKd 0,0 1,0 0,0');
    const faces = 'f 1 2 3\nusemtl rød maling\nf 1 2 3\nusemtl constructor\nf 1 2 3\nusemtl unknown\nf 1 2 3';
    const { colours, mesh, warnings } = await load(
      'a.obj',
      `mtllib C:\\work\\my paint.MTL b.mtl\nmtllib lost.mtl\n${CORNERS}${faces}`,
    );
    assert.deepEqual([mesh.colouring, colours], ['face', [GREY, RED, GREEN, GREY].map(flat)]);
    assert.deepEqual(
      warnings.map((message) => /(\S+) is (missing|not defined)/.exec(message)[1]),
      ['lost.mtl', 'unknown'],
    );
  });

  it('names the line and face of a bad corner', async () => {
    for (const corner of ['5', '0', '-5', '99999999999'])
      await refuses(
        'a.obj',
        `${CORNERS}f 1 2 3\r\nf 1 2 ${corner}\n`,
        new RegExp(`line 6: face 2 names vertex ${corner},`),
      );
    await refuses('a.obj', `${CORNERS}f 1 2 3x\n`, /line 5: face 1 has the corner "3x"/);
    await refuses('a.obj', `${CORNERS}f 1 2 3\nf 1 2`, /cut off/);
    await refuses('a.obj', `${CORNERS}f ${'1 '.repeat(20000)}`, /more than the 16384 corners/);
    await refuses('a.obj', CORNERS, /point cloud/);
  });
});

describe('reading OFF', () => {
  const { load, refuses } = fixtures(suiteFolder());

  it('takes the header in its many forms', async () => {
    for (const start of ['OFF 4 2 0', 'OFF4 2 0', '# note\n\nOFF # more\n\n4 2', '4 2 0', 'nOFF\n3\n4 2 0']) {
      assert.deepEqual(
        (await load('a.off', off(SQUARE).replace('OFF\n4 2 0', start))).triangles,
        soupOf(SQUARE),
        start,
      );
    }
  });

  it('reads vertex and face colours, and tells them from normals', async () => {
    const withVertices = (keyword, rest) =>
      load(
        'a.off',
        `${keyword}\n3 1 0\n${TRIANGLE.points.map((point) => `${point.join(' ')} ${rest}\n`).join('')}3 0 1 2`,
      );
    assert.deepEqual((await withVertices('COFF', '0 255 0 255')).colours, [flat(GREEN)]);
    assert.deepEqual((await withVertices('CNOFF', '0 0 1 1.0 0 0 1')).colours, [flat(RED)]);
    assert.deepEqual((await withVertices('NOFF', '0 0 1')).colours, []);
    assert.deepEqual(
      (await load('a.off', off(SQUARE).replace('3 0 1 2', '3 0 1 2 0 0 255').replace('3 0 2 3', '3 0 2 3 7'))).colours,
      [flat(BLUE), flat(GREY)],
    );
  });

  it('refuses absurd counts, bad indices and the binary form', async () => {
    await refuses('a.off', off(SQUARE).replace('4 2 0', '4 99999999999 0'), /99999999999 faces/);
    await refuses('a.off', off(SQUARE).replace('3 0 2 3', '3 0 2 4'), /line 8: face 1 names vertex 4/);
    await refuses('a.off', 'OFF BINARY\n\0\0\0\0', /binary OFF/);
  });
});

describe('numbers in text', () => {
  const { load, refuses } = fixtures(suiteFolder());
  const loadWords = (words) => load('a.obj', words.map((word) => `v ${word} 0 0\nf -1 -1 -1\n`).join(''));

  it('are rounded exactly as Number rounds them', async () => {
    const random = seeded(1);
    const words = Array.from({ length: 6000 }, (_, i) => {
      const value = (random() + random() / 2 ** 32 - 0.5) * 10 ** (random.below(60) - 30);
      return [
        value.toPrecision(1 + random.below(20)),
        value.toExponential(random.below(20)).toUpperCase(),
        value.toFixed(random.below(25)),
      ][i % 3];
    }).concat('.5', '-.5e1', '5.', '+1.5', '1e400', '9007199254740993', '0'.repeat(300) + '1');
    assert.deepEqual(
      (await loadWords(words)).triangles.map(([[x]]) => x),
      words.map(Number).filter(Number.isFinite),
    );
  });

  it('may have a decimal comma or a Fortran exponent, or be NaN as C prints it', async () => {
    const { triangles, dropped } = await loadWords([
      '1,5',
      '-0,25e1',
      '0,12345678901234567890',
      '1.5D+2',
      'nan',
      '-nan(ind)',
      '1.#QNAN',
      '-1.#INF00',
      'Inf',
    ]);
    assert.deepEqual([triangles.map(([[x]]) => x), dropped], [[1.5, -2.5, Number('0.12345678901234567890'), 150], 5]);
  });

  it('are never cut short at a character that does not belong', async () => {
    for (const word of ['1,2,3', '1,234.5', '1.0,', '1,'])
      await refuses('a.obj', `v ${word} 0 0\n`, /line 1: expected a number.*comma/);
    for (const word of ['1.2.3', '12mm', '0x10', '-', '.', '1e', '1-2'])
      await refuses('a.obj', `v ${word} 0 0\n`, /line 1: expected a number/);
  });

  it('count as single precision if a float prints back as the same text', async () => {
    const isSingle = async (word) => (await loadWords([word])).mesh.singlePrecision;
    for (const word of ['0.1', '548.800000', '0.100000001', '1.23456e-12', String(Math.fround(0.1))])
      assert.equal(await isSingle(word), true, word);
    for (const word of ['4600005.273', '0.123456789012', '16777217']) assert.equal(await isSingle(word), false, word);
  });
});
