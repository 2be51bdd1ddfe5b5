import assert from 'node:assert/strict';
import { suiteFolder } from '../support/folder.js';
import {
  BLUE,
  faceElement,
  flat,
  GREEN,
  plainPly,
  ply,
  PLY_ENCODINGS,
  PLY_TYPES,
  RED,
  SQUARE,
  TRIANGLE,
  typed,
  vertexElement,
} from './encoders.js';
import { fixtures, normalOf, soupOf } from './reading.js';

describe('reading PLY', () => {
  const { load, refuses } = fixtures(suiteFolder());
  const loadPly = (...args) => load('a.ply', ply(...args));

  for (const encoding of PLY_ENCODINGS) {
    describe(encoding, () => {
      it('takes every type for coordinates, list lengths and indices', async () => {
        for (const type of PLY_TYPES) {
          const { triangles } = await loadPly(encoding, [
            vertexElement(SQUARE.points, type),
            faceElement(SQUARE.faces, `${type} ${type} vertex_index`),
          ]);
          assert.deepEqual(triangles, soupOf(SQUARE), type);
        }
      });

      it('takes elements and properties in any order, and skips unknown ones', async () => {
        const { triangles } = await loadPly(encoding, [
          ['camera', ['list uchar float view'], [[[1, 2]], [[]], [[3]]]],
          [
            'face',
            ['short flags', 'list int int other', 'list uchar uint vertex_indices', 'float quality'],
            SQUARE.faces.map((face, i) => [7, Array(i).fill(9), face, 0.5]),
          ],
          ['edge', typed('int', 'from to'), [[0, 1]]],
          [
            'vertex',
            ['double z', 'list uchar uchar tags', 'float nx', 'short y', 'float x'],
            SQUARE.points.map(([x, y, z], i) => [z, Array(i).fill(1), 0.5, y, x]),
          ],
          ['material', ['uchar red'], [[3]]],
        ]);
        assert.deepEqual(triangles, soupOf(SQUARE));
      });

      it('reads lines ending in LF, CRLF or CR, also before a body that starts with 0x0A', async () => {
        const points = [
          [10, 0, 0],
          [0, 1, 0],
          [0, 0, 1],
        ];
        for (const newline of ['\n', '\r\n', '\r']) {
          const { triangles } = await loadPly(encoding, [vertexElement(points, 'uchar'), faceElement([[0, 1, 2]])], {
            newline,
            comments: ['not the end_header', 'größe'],
          });
          assert.deepEqual(triangles, [points]);
        }
      });

      it('triangulates polygons, and passes over faces of fewer than three corners', async () => {
        const { triangles } = await loadPly(encoding, [
          vertexElement(SQUARE.points),
          faceElement([
            [0, 1],
            [0, 1, 2, 3],
          ]),
        ]);
        assert.deepEqual(triangles, soupOf(SQUARE));
      });

      it('unrolls strips with one winding', async () => {
        const points = [0, 1, 2].flatMap((x) => [
          [x, 1, 0],
          [x, 0, 0],
        ]);
        const { triangles } = await loadPly(encoding, [
          vertexElement(points),
          ['tristrips', ['list int int vertex_indices'], [[[0, 1, 2, 3, 4, -1, 4, 3, 5, -1]]]],
        ]);
        assert.deepEqual(
          triangles.map((triangle) => normalOf(triangle)[2]),
          [1, 1, 1, 1],
        );
      });

      it('finds the scale of colours from their values', async () => {
        for (const [type, full] of [
          ['uchar', 255],
          ['ushort', 65535],
          ['ushort', 255],
          ['int', 255],
          ['float', 1],
          ['float', 255],
          ['double', 1],
        ]) {
          // The first is dark, and on a scale of 255 would pass for white on a scale of 1.
          const shades = [[1, 1, 1], RED, [0, 51, 102]];
          const scaled = shades.map((colour) => colour.map((value) => (value * full) / 255));
          const channels = typed(type, 'red green blue');
          const onVertices = await loadPly(encoding, [
            [
              'vertex',
              [...typed('float', 'x y z'), ...channels],
              TRIANGLE.points.map((point, i) => [...point, ...scaled[i]]),
            ],
            faceElement([[0, 1, 2]]),
          ]);
          assert.deepEqual([onVertices.mesh.colouring, onVertices.colours], ['vertex', [shades]], `${type} to ${full}`);
          const onFaces = await loadPly(encoding, [
            vertexElement(TRIANGLE.points),
            ['face', ['list uchar int vertex_indices', ...channels], scaled.map((colour) => [[0, 1, 2], ...colour])],
          ]);
          assert.deepEqual([onFaces.mesh.colouring, onFaces.colours], ['face', shades.map(flat)], `${type} to ${full}`);
        }
      });

      it('takes colour channels in any order', async () => {
        const records = TRIANGLE.points.map((point, i) => [...[RED, GREEN, BLUE][i].toReversed(), ...point]);
        const { colours } = await loadPly(encoding, [
          [
            'vertex',
            [...typed('uchar', 'diffuse_blue diffuse_green diffuse_red'), ...typed('float', 'x y z')],
            records,
          ],
          faceElement([[0, 1, 2]]),
        ]);
        assert.deepEqual(colours, [[RED, GREEN, BLUE]]);
      });

      it('drops and counts faces with a corner that is not finite', async () => {
        const points = [...SQUARE.points, [NaN, 0, 0], [0, -Infinity, 0]];
        const { triangles, dropped, mesh } = await load(
          'a.ply',
          plainPly(encoding, {
            points,
            faces: [
              [0, 4, 1],
              [0, 1, 2],
              [5, 0, 1],
              [0, 2, 3],
            ],
          }),
        );
        assert.deepEqual([triangles, dropped, mesh.min, mesh.max], [soupOf(SQUARE), 2, [0, 0, 0], [1, 1, 0]]);
      });

      it('names the face with an index out of range', async () => {
        for (const index of [4, -1])
          await refuses(
            'a.ply',
            plainPly(encoding, {
              ...SQUARE,
              faces: [
                [0, 1, 2],
                [0, index, 3],
              ],
            }),
            new RegExp(`(line 15|byte \\d+): face 1 names vertex ${index},`),
          );
      });

      it('refuses a cut-off file, an absurd count and a point cloud', async () => {
        const whole = plainPly(encoding, SQUARE);
        await refuses('a.ply', whole.subarray(0, whole.length - 5), /cut off/);
        await refuses(
          'a.ply',
          Buffer.from(whole.toString('latin1').replace('face 2', 'face 900000000000'), 'latin1'),
          /900000000000/,
        );
        await refuses('a.ply', ply(encoding, [vertexElement(SQUARE.points)]), /point cloud/);
      });
    });
  }

  it('reads text whose records share lines or run over several', async () => {
    const [header, body] = plainPly('ascii', SQUARE)
      .toString()
      .split(/(?<=end_header\n)/);
    for (const text of [
      body.replaceAll('\n', ' '),
      body.replaceAll('3 0', '3\n0'),
      body.replaceAll('\n', ' 5\n\n'),
      `${body}some remark\n`,
    ]) {
      assert.deepEqual((await load('a.ply', header + text)).triangles, soupOf(SQUARE));
    }
  });

  it('names the line of a fault in the header or the body', async () => {
    const text = plainPly('ascii', SQUARE).toString();
    await refuses('a.ply', text.replace('float y', 'real y'), /line 5: unknown type/);
    await refuses('a.ply', text.replace('vertex 4', 'vertex -4'), /line 3: the count/);
    await refuses('a.ply', text.replace('1 1 0', '1 1'), /line 12: the line has too few numbers/);
    await refuses('a.ply', text.replace('end_header', ''), /no end_header/);
  });
});
