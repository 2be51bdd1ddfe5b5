import assert from 'node:assert/strict';
import { closeSync, ftruncateSync, openSync, readdirSync, statSync, writeSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { OctolodError } from 'octolod';
import { readPart } from '../../dist/packages/mesh-io/index.js';
import { suiteFolder } from '../support/folder.js';
import { seeded } from '../support/random.js';
import { sheet } from '../support/shapes.js';
import { faceElement, obj, ply, SQUARE, vertexElement } from './encoders.js';
import { areaOf, fixtures, read, scan, soupOf } from './reading.js';

/** Vertex `n` is at x = n and has the colour n, so a corner shows which vertex it was given. */
function numberedPly({ vertices, corners, type }) {
  const bytes = type === 'float' ? 4 : 8;
  const header =
    `ply\nformat binary_little_endian 1.0\nelement vertex ${vertices}\n${['x', 'y', 'z'].map((name) => `property ${type} ${name}\n`).join('')}` +
    `property uchar red\nproperty uchar green\nproperty uchar blue\nelement face ${corners.length / 3}\nproperty list uchar int vertex_indices\nend_header\n`;
  const file = Buffer.alloc(header.length + vertices * (3 * bytes + 3) + (corners.length / 3) * 13);
  const write = type === 'float' ? file.writeFloatLE : file.writeDoubleLE;
  let at = file.write(header);
  for (let vertex = 0; vertex < vertices; vertex++)
    at = file.writeUIntLE(vertex, write.call(file, -vertex, write.call(file, vertex, at) + bytes), 3);
  corners.forEach((vertex, index) => (at = file.writeInt32LE(vertex, index % 3 === 0 ? file.writeUInt8(3, at) : at)));
  return file;
}

const mix = (digest, vertex) => (Math.imul(digest, 31) + vertex) | 0;

async function digestCorners(part, arena) {
  let digest = 0,
    wrong = 0,
    most = 0;
  await readPart(part, arena, ({ count, positions, rows: colours }) => {
    most = Math.max(most, arena.mark());
    for (let i = 0; i < 3 * count; i++) {
      digest = mix(digest, positions[3 * i]);
      if (colours[i] !== positions[3 * i] || positions[3 * i + 2] !== -colours[i]) wrong++;
    }
  });
  assert.ok(wrong === 0 && most <= 16 * 2 ** 20 && arena.mark() === 0, `${wrong} wrong corners, ${most} bytes taken`);
  return digest;
}

function expectCorners({ mesh, results, leftovers }, corners) {
  let first = 0;
  assert.deepEqual(
    results,
    mesh.parts.map(({ triangles }) => corners.subarray(first, (first += 3 * triangles)).reduce(mix, 0)),
  );
  assert.deepEqual([first, leftovers], [corners.length, []]);
}

describe('input larger than the vertex cache', () => {
  const path = suiteFolder();
  const { save } = fixtures(path);
  const [vertices, triangles] = [1_000_000, 1_400_000];
  const random = seeded(7);
  const ordered = Int32Array.from(
    { length: 3 * triangles },
    (_, i) => Math.floor((i * vertices) / (3 * triangles) + (i % 3) * 5000) % vertices,
  );
  const scattered = ordered.map((vertex, i) => (i < 3 * 2 ** 18 ? vertex : random.below(vertices)));
  const joins = ({ mesh }) => mesh.parts.map(({ pieces }) => 'scattered' in pieces[0]);

  it('is read in place when its faces are in order, and sampled evenly', async () => {
    const found = await scan(
      save('ordered.ply', numberedPly({ vertices, corners: ordered, type: 'float' })),
      digestCorners,
    );
    expectCorners(found, ordered);
    assert.deepEqual([found.mesh.scratchBytes, found.mesh.singlePrecision], [0, true]);
    const tenths = Array(10).fill(0);
    for (let at = 0; at < found.mesh.sample.length; at += 3)
      tenths[Math.floor((10 * found.mesh.sample[at]) / vertices)]++;
    assert.ok(
      tenths.every((count) => Math.abs(count - 6554) < 50),
      String(tenths),
    );
  });

  for (const type of ['float', 'double']) {
    it(`is joined where they are not, within its estimate of scratch (${type})`, async () => {
      let peak = 0;
      const beforeTask = () => {
        const [scratch] = readdirSync(path()).filter((name) => name.endsWith('.octolod-tmp'));
        const files = readdirSync(path(scratch)).filter((name) => /requests|answers/.test(name));
        peak = Math.max(
          peak,
          files.reduce((sum, name) => sum + statSync(path(scratch, name)).size, 0),
        );
      };
      const found = await scan(
        save('scattered.ply', numberedPly({ vertices, corners: scattered, type })),
        digestCorners,
        { beforeTask },
      );
      expectCorners(found, scattered);
      assert.deepEqual(joins(found), [false, true, true, true, true, true]);
      assert.ok(peak > 0 && peak <= 1.001 * found.mesh.scratchBytes, `${peak} of ${found.mesh.scratchBytes}`);
    });
  }

  /** Stops the job after every `tasks` tasks, and runs it again, until it ends. */
  async function scanWithStops(input, consume, tasks) {
    for (let stops = 0; ; stops++) {
      let left = tasks;
      const beforeTask = () => {
        if (left-- <= 0) throw new OctolodError('worker', 'stopped by the test');
      };
      const found = await scan(input, consume, { beforeTask, plan: { output: path('out'), settings: {} } }).catch(
        (error) => assert.equal(error.code, 'worker', error.stack),
      );
      if (found) return { ...found, stops };
    }
  }

  it('resumes a join after any task', async () => {
    const found = await scanWithStops(
      save('scattered.ply', numberedPly({ vertices, corners: scattered, type: 'float' })),
      digestCorners,
      1,
    );
    expectCorners(found, scattered);
    assert.ok(found.stops > 15);
  });

  it('resumes unpacking and parsing after any task, and keeps polygons whole across batches and parts', async () => {
    const { points } = sheet(400, 360, (u, v) => [Math.round(400 * u), Math.round(360 * v), 0]);
    // Each L covers three squares, and as a fan from its first corner would cover four.
    const faces = points.flatMap(([x, y], at) =>
      x < 399 && y < 359 && at % 2 === 0 ? [[at + 2, at + 403, at + 402, at + 803, at + 802, at]] : [],
    );
    const found = await scanWithStops(
      save('shapes.obj.gz', gzipSync(obj({ points, faces }), { level: 1 })),
      async (part, arena) => {
        let area = 0;
        await readPart(part, arena, ({ count, positions: p }) => {
          for (let at = 0; at < 9 * count; at += 9)
            area +=
              Math.abs((p[at + 3] - p[at]) * (p[at + 7] - p[at + 1]) - (p[at + 4] - p[at + 1]) * (p[at + 6] - p[at])) /
              2;
        });
        return area;
      },
      1,
    );
    assert.deepEqual(
      [found.mesh.triangles, found.results.length, found.results[0] + found.results[1], found.leftovers],
      [4 * faces.length, 2, 3 * faces.length, []],
    );
  });

  it('reads data that lies past 4 GiB', async () => {
    const skipped = 2 ** 32 + 5;
    const whole = ply('binary_little_endian', [
      ['padding', ['uchar nothing'], []],
      vertexElement(SQUARE.points),
      faceElement(SQUARE.faces),
    ]);
    const bodyAt = whole.indexOf('end_header\n') + 11;
    const header = whole.toString('latin1', 0, bodyAt).replace('padding 0', `padding ${skipped}`);
    const file = openSync(save('sparse.ply', header), 'r+');
    ftruncateSync(file, header.length + skipped);
    writeSync(file, whole, bodyAt, whole.length - bodyAt, header.length + skipped);
    closeSync(file);
    const found = await read(path('sparse.ply'));
    assert.deepEqual([found.triangles, areaOf(found.triangles)], [soupOf(SQUARE), 1]);
  });
});
