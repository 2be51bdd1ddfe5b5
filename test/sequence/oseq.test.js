import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { OctolodError } from 'octolod';
import { openSequence } from 'octolod/sequence';
import { dataPath } from '../support/data.js';
import { suiteFolder } from '../support/folder.js';
import { seeded } from '../support/random.js';
import { bumpyBall, cube, moved, sheet, torus } from '../support/shapes.js';
import { goldenMesh } from './golden.js';
import { canonical, loadSequence, troubled, writeSequence } from './meshes.js';
import { checkSequence } from './reference.js';
import { blocksOf, readAsSpecified } from './specified-reader.js';

describe('the .oseq format', () => {
  const file = suiteFolder();
  const bytesOf = (mesh, options) => {
    writeSequence(file('mesh.oseq'), mesh, options);
    return readFileSync(file('mesh.oseq'));
  };
  const load = (bytes) => {
    writeFileSync(file('loaded.oseq'), bytes);
    const sequence = openSequence(file('loaded.oseq'));
    sequence.edgeData(Uint8Array);
    return loadSequence(sequence);
  };
  const asFloats = (mesh) => moved(mesh, (point) => point.map(Math.fround));
  /** Colours that name the vertices, so that they can be found after rounding. */
  const numbered = (mesh) => ({
    ...mesh,
    colours: mesh.points.map((_, vertex) => [vertex & 255, (vertex >> 8) & 255, vertex >> 16]),
  });

  it('is what its specification says, in each coding and across blocks', () => {
    const small = troubled(seeded(1));
    const cases = [
      [small, {}],
      [asFloats(small), {}],
      [small, { step: 0.3 }],
      [torus(190, 90), { step: 1e-5 }],
    ];
    const codings = cases.map(([mesh, options]) => {
      const bytes = bytesOf(mesh, options);
      assert.ok(JSON.stringify(readAsSpecified(bytes)) === JSON.stringify(load(bytes)));
      return blocksOf(bytes).map((block) => block[24]);
    });
    assert.deepEqual(codings, [[2], [1], [0], [0, 0]]);
  });

  it('opens a file of version 1 whole', () => {
    const path = dataPath('golden/version-1.oseq'),
      bytes = readFileSync(path);
    assert.deepEqual(
      blocksOf(bytes).map((block) => block[24]),
      [0, 1, 2],
    );
    assert.equal(canonical(load(bytes)), canonical(goldenMesh()));
    assert.equal(canonical(readAsSpecified(bytes)), canonical(goldenMesh()));
    const sequence = openSequence(path),
      { width } = checkSequence(sequence);
    assert.deepEqual(sequence.info, {
      triangles: 97,
      vertices: 66,
      width,
      min: [0, 0, -2],
      max: [12, 4, 7],
      step: 0.125,
      bytes: bytes.length,
      colours: true,
      faceColours: true,
      up: 'z',
    });
  });

  it('keeps any finite coordinates exactly', () => {
    const values = [0, -0, 5e-324, -5e-324, 1.7e308, -1.7e308, 0.1, -4600000.123456789, 2 ** -149, 1 + 2 ** -52],
      random = seeded(2);
    const mesh = numbered(moved(sheet(6, 6), (point) => point.map(() => values[random.below(values.length)])));
    const { points, colours } = load(bytesOf(mesh));
    assert.deepEqual(
      points,
      colours.map(([vertex]) => mesh.points[vertex]),
    );
  });

  it('rounds by at most half a step, and keeps vertices apart and floats floats at any step', () => {
    const far = (mesh) => moved(mesh, ([x, y, z]) => [x + 5e5, y + 46e5, z]);
    const whole = moved(sheet(24, 24), ([x, y]) => [Math.round(24 * x), Math.round(24 * y), 0]);
    for (const [shape, step] of [
      [bumpyBall(12), 1e-3],
      [asFloats(bumpyBall(12)), 0.5],
      [far(bumpyBall(12)), 0.1],
      [far(torus(9, 9)), 1e-12],
      [whole, 4],
    ]) {
      const mesh = numbered(shape);
      const { points, colours } = load(bytesOf(mesh, { step }));
      const originals = colours.map(([low, high]) => mesh.points[low + 256 * high]);
      assert.ok(
        points.every((point, vertex) =>
          point.every((value, axis) => Math.abs(value - originals[vertex][axis]) <= step / 2),
        ),
      );
      assert.equal(new Set(points.map(String)).size, mesh.points.length);
      const isFloat = (value) => Math.fround(value) === value;
      if (mesh.points.flat().every(isFloat)) assert.ok(points.flat().every(isFloat));
    }
  });

  it('keeps round numbers exactly on its grid, and is smaller on a coarser one', () => {
    assert.equal(canonical(load(bytesOf(cube(8), { step: 1e-4 }))), canonical(cube(8)));
    const sizes = [1e-3, 1e-6, 0].map((step) => bytesOf(bumpyBall(20), { step }).length);
    assert.ok(sizes[0] < 0.5 * sizes[1] && sizes[1] < 0.5 * sizes[2], `${sizes}`);
  });

  it('refuses a newer version by its number, and another kind of file', () => {
    const bytes = bytesOf(cube());
    bytes[8] = 2;
    assert.throws(() => load(bytes), {
      code: 'version',
      message: /loaded.oseq has .oseq format version 2, .* reads version 1/,
    });
    assert.throws(() => load(Buffer.from('ply\n')), { code: 'input', message: /not an .oseq file/ });
  });

  it('notices every truncation and every changed byte', () => {
    const bytes = bytesOf(numbered(cube()), { step: 0.01 });
    for (let at = 0; at < bytes.length; at++) {
      assert.throws(() => load(bytes.subarray(0, at)), OctolodError);
      assert.throws(() => load(bytes.map((byte, i) => (i === at ? byte ^ (1 << (at % 8)) : byte))), OctolodError);
    }
    assert.throws(() => load(Buffer.concat([bytes, Buffer.alloc(1)])), { code: 'corrupt', message: /expected/ });
  });

  it('notices blocks that have changed places', () => {
    const bytes = bytesOf(torus(190, 90), { step: 0.001 });
    assert.throws(() => load(Buffer.concat([bytes.subarray(0, 100), ...blocksOf(bytes).reverse()])), {
      code: 'corrupt',
      message: /block 0, at byte 100/,
    });
  });

  it('gives a mesh or an error for damage that has good checksums', () => {
    const random = seeded(4),
      small = troubled(seeded(11));
    const mesh = { ...small, faces: small.faces.slice(0, 120) };
    const samples = [bytesOf(mesh), bytesOf(mesh, { step: 0.2 }), bytesOf(asFloats(torus(6, 5)))];
    let errors = 0;
    for (let trial = 0; trial < 420; trial++) {
      const bytes = Buffer.from(samples[trial % 3]);
      for (let left = 1 + random.below(3); left > 0; left--)
        bytes[10 + random.below(trial % 2 ? bytes.length - 10 : 300)] ^= 1 << random.below(8);
      bytes.writeUInt32LE(crc32(bytes.subarray(0, 96)), 96);
      bytes.writeUInt32LE(crc32(bytes.subarray(104)), 100);
      try {
        const { points, faces } = load(bytes);
        assert.ok(
          points.flat().every(Number.isFinite) &&
            faces.every((face) => new Set(face).size === 3 && Math.max(...face) < points.length),
        );
      } catch (error) {
        if (error.code !== 'corrupt') throw error;
        errors++;
      }
    }
    assert.ok(errors > 210, `${errors} errors`);
  });
});
