import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import { suiteFolder } from '../support/folder.js';
import { seeded } from '../support/random.js';
import { cube } from '../support/shapes.js';
import { compressedGlb, ENCODERS, mutate, obj, ply, SQUARE, TRIANGLE, typed, zip } from './encoders.js';
import { fixtures, soupOf } from './reading.js';

const ROUNDS = Number(process.env.OCTOLOD_FUZZ_ROUNDS ?? 60);

const richPly = (encoding) =>
  ply(encoding, [
    [
      'vertex',
      [...typed('float', 'x y z'), ...typed('ushort', 'red green blue label')],
      SQUARE.points.map((point) => [...point, 9, 999, 0, 7]),
    ],
    [
      'face',
      ['list uchar int vertex_indices', 'list int float texcoord'],
      [
        [
          [0, 1, 2],
          [0, 0],
        ],
        [[0, 1, 3, 2], []],
      ],
    ],
    ['tristrips', ['list int int vertex_indices'], [[[0, 1, 2, 3, -1, 0, 1, 2]]]],
  ]);

const SEEDS = {
  ...Object.fromEntries(Object.entries(ENCODERS).map(([name, encode]) => [name, encode(SQUARE)])),
  'rich-text.ply': richPly('ascii'),
  'rich.ply': richPly('binary_little_endian'),
  'rich.obj': 'mtllib a.mtl\nv 0 0 0 1 0 0\nv 2 0 0\nv 1 .5 0\nv 1 2 0\nvt 0 0\nusemtl a\nf 1/1/1 2/1 \\\n -2//1 4\n',
  'plain.obj':
    'v 0 0 0\r\nv -1.25 0.1 0\r\nv 0\t12345678.012345678 1. \r\nv 4 5 6\r\nf 1//1 2//1 3//1\r\nf 4/1 3/1 2/1 \r\n',
  'draco.glb': await compressedGlb(cube(2), 'draco'),
  'meshopt.glb': await compressedGlb(cube(2), 'meshopt'),
  'shape.zip': zip({ 'a/b.obj': obj(SQUARE), 'c.txt': '' }),
  'wide.zip': zip({ 'b.obj': obj(SQUARE) }, { wide: true }),
  'painted.obj': `# SPACE=RAS\n${obj(TRIANGLE)}#MRGB ff102030ff405060\n#MRGB ff708090\n`,
  'shape.obj.gz': gzipSync(obj(cube(1))),
};

describe('damaged input', () => {
  const { load } = fixtures(suiteFolder());

  async function expectResultOrClearError(name, bytes) {
    const outcome = await load(name, bytes, { fields: 'all' }).catch((error) => error);
    const shown = JSON.stringify(bytes.toString('latin1'));
    if (outcome instanceof Error)
      assert.ok(
        ['input', 'limit'].includes(outcome.code) && outcome.message.includes(name),
        `${outcome.stack}\n${shown}`,
      );
    else
      assert.ok(
        outcome.triangles.flat(2).every(Number.isFinite) &&
          outcome.triangles.length + outcome.dropped === outcome.mesh.triangles,
        shown,
      );
    if (!/\.(ply|obj)$/.test(name)) return;
    const unaided = await load(name, bytes, { fields: 'all', withoutKernels: true }).catch((error) => error);
    for (const field of ['message', 'triangles', 'colours', 'fields'])
      assert.deepEqual(outcome[field], unaided[field], shown);
  }

  for (const [name, content] of Object.entries(SEEDS)) {
    it(`${name}, mutated or cut short, gives a result or a clear error`, async () => {
      const random = seeded(name.length);
      const whole = Buffer.from(content);
      for (let round = 0; round < ROUNDS; round++) {
        await expectResultOrClearError(name, whole.subarray(0, random.below(whole.length)));
        await expectResultOrClearError(name, round % 2 ? mutate(whole, random) : mutate(mutate(whole, random), random));
      }
    });
  }
});

describe('text at any boundary', () => {
  const { save, load } = fixtures(suiteFolder());
  const shape = {
    points: TRIANGLE.points.map((point) => point.map((value) => value * 1.25 - 0.125)),
    faces: [
      [0, 1, 2],
      [2, 1, 0],
    ],
  };
  /** Where the scanner refills, where its buffer ends, and where the next task's span starts. */
  const BOUNDARIES = [2 ** 18 - 4096, 2 ** 18, 2 ** 21];
  const split = (text, at) => String(text).split(at);
  const CASES = {
    'a.obj': [
      'mtllib a.mtl\n',
      'v -.125 -.125 -.125\r\nusemtl a\nv 1.125 \\\r\n-.125 -.125\nv -.125 1.125 -.125\nf -3 \\\n-2 -1\nf 3 2 1 # end',
    ],
    'a.ply': split(ENCODERS['text.ply'](shape), /(?<=end_header\n)/),
    'a.off': split(ENCODERS['shape.off'](shape), /(?<=3 2 0\n)/),
    'a.stl': split(ENCODERS['text.stl'](shape), /(?<=^solid shape\n)/),
  };

  for (const [name, [start, rest]] of Object.entries(CASES)) {
    it(`${name} reads the same wherever one falls`, async () => {
      save('a.mtl', 'newmtl a\nKd 1 0 0');
      for (const boundary of BOUNDARIES) {
        for (let shift = 0; shift < Math.min(rest.length, 100); shift += boundary < 2 ** 21 ? 1 : 3) {
          const { triangles, colours } = await load(name, start + ' '.repeat(boundary - start.length - shift) + rest);
          assert.deepEqual(triangles, soupOf(shape), `${boundary} - ${shift}`);
          if (name === 'a.obj') assert.deepEqual(colours.flat(), Array(6).fill([255, 0, 0]));
        }
      }
    });
  }
});
