import assert from 'node:assert/strict';
import { meshInfo, triangulate } from 'octolod';
import { suiteFolder } from '../support/folder.js';
import { seeded } from '../support/random.js';
import { e57, las, laz, paged, ptx } from './cloud-encoders.js';
import { mutate } from './encoders.js';
import { fixtures, readCloud } from './reading.js';

const rounded = (points) => points.map((point) => point.map((value) => Math.round(1000 * value) / 1000 + 0));
// prettier-ignore
const [SURVEY, LOCAL, COLOURS, QUARTER_TURN] = [
  [[500001.001, 4000002, 3], [500004, 4000005.5, -6], [499999, 4000001, 0.25]],
  [[1, 2, 3], [-4, 5, 6], [7, 0, 0.5]],
  [[200, 100, 30], [0, 255, 7], [9, 9, 9]],
  [[0, 1, 0], [-1, 0, 0], [0, 0, 1], [100, 200, 5]],
];
const TURNED = LOCAL.map(([x, y, z]) => [100 - y, 200 + x, 5 + z]);
const painted = (points, scale = 1) =>
  points.map((point, at) => [...point, ...COLOURS[at].map((value) => scale * value)]);
const POSE =
  '<pose><rotation><w>0.7071067811865476</w><x/><y/><z>0.7071067811865476</z></rotation>' +
  '<translation><x>100</x><y>200</y><z>5</z></translation></pose>';
const SCAN = {
  ...Object.fromEntries(
    [...'XYZ'].map((name, axis) => [
      `cartesian${name}`,
      [-5000, 2 ** 35, 0.001, [...LOCAL.map((point) => 1000 * point[axis]), 0]],
    ]),
  ),
  cartesianInvalidState: [0, 2, 1, [0, 0, 0, 2]],
  intensity: [0, 1000, 1, [1, 2, 3, 4]],
  ...Object.fromEntries(
    ['Red', 'Green', 'Blue'].map((name, at) => [
      `color${name}`,
      [0, 255, 1, [...COLOURS.map((colour) => colour[at]), 0]],
    ]),
  ),
};
const LAZ = laz(painted(SURVEY, 257));

describe('point clouds from scanners', () => {
  const path = suiteFolder();
  const { save } = fixtures(path);
  const load = async (name, content, options) => {
    const found = await readCloud(save(name, content), options);
    return { ...found, points: rounded(found.points) };
  };

  it('reads LAS 1.2 and 1.4, with 8-bit or 16-bit colours, and its system', async () => {
    for (const [format, scale] of [
      [2, 1],
      [7, 257],
    ]) {
      const { points, colours, cloud, warnings } = await load(
        'a.las',
        las(painted(SURVEY, scale), { format, epsg: 32633 }),
      );
      assert.deepEqual([points, colours, cloud.metadata.crs], [SURVEY, COLOURS, 'EPSG:32633']);
      assert.match(warnings.join(), /left out the points' intensity, classification/);
    }
    assert.deepEqual((await load('black.las', las(SURVEY))).colours, []);
  });

  it('reads LAZ of several chunks, and leaves the process as it was', async () => {
    const handlers = process.listenerCount('uncaughtException');
    const { points, colours } = await load('a.laz', LAZ);
    assert.deepEqual([points, colours, process.listenerCount('uncaughtException')], [SURVEY, COLOURS, handlers]);
  });

  it('places each scan of a PTX, and leaves out missing returns, whatever the file is called', async () => {
    const unmoved = [
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
      [0, 0, 0],
    ];
    for (const name of ['a.ptx', 'a.txt']) {
      const { points, colours } = await load(name, ptx(painted(LOCAL), QUARTER_TURN) + ptx(painted(LOCAL), unmoved));
      assert.deepEqual(
        [points, colours],
        [
          [...TURNED, ...LOCAL],
          [...COLOURS, ...COLOURS],
        ],
      );
    }
  });

  it('reads E57 with a pose, and in spherical coordinates', async () => {
    const { points, colours, warnings } = await load('a.e57', e57(SCAN, POSE));
    assert.deepEqual([points, colours], [TURNED, COLOURS]);
    assert.match(warnings.join(), /left out the points' intensity$/);
    const angle = (sixths) => [0, 7, Math.PI / 6, [sixths]];
    const spherical = e57({ sphericalRange: [0, 9, 1, [2]], sphericalAzimuth: angle(3), sphericalElevation: angle(1) });
    assert.deepEqual((await load('a.e57', spherical)).points, [[0, 1.732, 1]]);
  });

  it('finds colours as fractions, decimals or 16 bits, and tells them from normals', async () => {
    const table = (extra) =>
      LOCAL.map((point, at) => `${[...point.map((value) => value + 0.5), ...extra(COLOURS[at])].join(' ')}\n`).join('');
    const fractions = (colour) => colour.map((value) => (value / 255).toFixed(6));
    for (const [name, extra] of [
      ['a.xyzrgb', fractions],
      ['a.xyz', fractions],
      ['a.xyz', (colour) => [0.6, 0, 0.8, ...fractions(colour)]],
      ['a.xyz', (colour) => colour.map((value) => value.toExponential(5))],
      ['a.xyz', (colour) => colour.map((value) => 257 * value)],
      ['a.xyzrgb', (colour) => [...colour, 50]],
    ])
      assert.deepEqual((await load(name, table(extra))).colours, COLOURS, table(extra));
    assert.deepEqual(
      (
        await load(
          'a.xyz',
          table(() => [0.6, 0, 0.8]),
        )
      ).colours,
      [],
    );
    assert.match(
      (
        await load(
          'a.xyz',
          table((colour) => [...colour, 50]),
        )
      ).warnings[0],
      /taken from columns 5, 6, 7/,
    );
  });

  it('serves info and triangulate, with an offset', async () => {
    const input = save('a.las', las(painted(SURVEY), { epsg: 32633 }));
    const { points, triangles, min } = await meshInfo(input, { offset: [-500_000, -4_000_000, 0] });
    assert.deepEqual([points, triangles, min], [3, 0, [-1, 1, -6]]);
    await triangulate(input, path('a.ply'), { offset: [0, 0, 10] });
    const { max, crs } = await meshInfo(path('a.ply'));
    assert.deepEqual([max, crs], [[500004, 4000005.5, 13], 'EPSG:32633']);
  });

  const unpaged = (bytes) => Buffer.from(bytes.filter((_, at) => at % 1024 < 1020));
  for (const [name, whole, finish = (bytes) => bytes] of [
    ['a.las', las(painted(SURVEY), { format: 7 })],
    ['a.laz', LAZ],
    ['a.ptx', Buffer.from(ptx(painted(LOCAL), QUARTER_TURN))],
    ['a.e57', unpaged(e57(SCAN, POSE)), paged],
  ]) {
    it(`${name}, mutated or cut short, gives a result or a clear error`, async () => {
      const random = seeded(whole.length);
      for (let round = 0; round < Number(process.env.OCTOLOD_FUZZ_ROUNDS ?? 30); round++) {
        const bytes = round % 4 ? finish(mutate(whole, random)) : finish(whole).subarray(0, random.below(whole.length));
        const outcome = await load(name, bytes).catch((error) => error);
        if (outcome instanceof Error)
          assert.ok(['input', 'limit'].includes(outcome.code) && outcome.message.includes(name), outcome.stack);
        else assert.equal(outcome.points.length, outcome.cloud.count);
      }
    });
  }
});
