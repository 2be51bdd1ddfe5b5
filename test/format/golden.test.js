import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { modelInfo, verify } from 'octolod';
import { openModel } from 'octolod/refine';
import { dataPath } from '../support/data.js';
import { cutOf, memorySource, suiteBuilder, surfaceKeys, TINY_SIZES } from '../support/models.js';
import { bumpyBall } from '../support/shapes.js';
import { distance } from '../support/vectors.js';
import { GOLDEN_2_OPTIONS, goldenMesh, goldenMesh2 } from './golden.js';
import { readAsSpecified } from './specified-reader.js';
import { MODEL_GROUPS } from './specified-symbols.js';

const GOLDEN = dataPath('golden/version-1.olod');
const GOLDEN_2 = dataPath('golden/version-2.olod');

/** Every field of every node and triangle, by the product's reader and by the specification's. */
async function assertReadersAgree(bytes) {
  const cut = await cutOf(await openModel(memorySource(bytes))),
    specified = readAsSpecified(bytes);
  const { fields } = specified.header,
    faceFields = fields.filter(({ per }) => per === 'face');
  const valuesOf = (some, steps) => some.map(({ min, max, step }, at) => Math.min(max, min + step * steps[at]));
  const ours = [...cut.vertices, ...cut.expanded].map(({ firstLeaf, leafCount, words, values, fieldErrors }) => [
    firstLeaf,
    leafCount,
    ...words.subarray(0, 5),
    words[5] & 0xffffff,
    ...values,
    ...fieldErrors,
  ]);
  const theirs = specified.nodes.map(
    ({
      firstLeaf,
      leaves,
      vertex,
      normal,
      spread,
      axes = 0,
      colour,
      level,
      error = 0,
      volumeError = 0,
      radius = 0,
      colourError = 0,
      values,
      fieldErrors = [],
    }) => [
      firstLeaf,
      leaves,
      ...vertex,
      normal[0] | (normal[1] << 8) | (spread << 16) | (axes << 20) | (volumeError << 25),
      colour[0] | (colour[1] << 8) | (colour[2] << 16) | (level << 24),
      error | (radius << 8) | (colourError << 16),
      ...valuesOf(fields, values),
      ...fieldErrors,
    ],
  );
  assert.deepEqual(ours.map(String).sort(), theirs.map(String).sort());
  assert.deepEqual(
    cut.expanded
      .flatMap((node) => node.triangles.map((corners) => `${corners} ${corners.colour} ${corners.values}`))
      .sort(),
    specified.triangles
      .flatMap(({ corners, repeats, colour, values }) =>
        Array(repeats + 1).fill(`${corners} ${colour} ${valuesOf(faceFields, values)}`),
      )
      .sort(),
  );
  return specified;
}

describe('a version 1 .olod file', () => {
  it('opens whole', async () => {
    const mesh = goldenMesh(),
      cut = await cutOf(await openModel(memorySource(readFileSync(GOLDEN))));
    assert.equal((await verify(GOLDEN)).triangles, mesh.faces.length);
    const { version, up, colouring, min, max } = await modelInfo(GOLDEN);
    assert.deepEqual(
      { version, up, colouring, min, max },
      { version: 1, up: 'z', colouring: 'face', min: [499998, 4599998, 298], max: [500002, 4600002, 301] },
    );
    const sources = cut.points.map((point) => mesh.points.findIndex((other) => distance(point, other) < 2e-6));
    const coloured = (faces, names, colours) =>
      faces.map((face, at) => `${surfaceKeys([face], names)} ${colours[at]}`).sort();
    const colours = cut.expanded.flatMap((node) =>
      node.triangles.map(({ colour }) => [colour & 255, (colour >> 8) & 255, (colour >> 16) & 255]),
    );
    assert.deepEqual(
      coloured(cut.faces, sources, colours),
      coloured(mesh.faces, [...mesh.points.keys()], mesh.faceColours),
    );
  });

  it('reads as its specification says, with every stream in use', async () => {
    const { streams, links } = await assertReadersAgree(readFileSync(GOLDEN));
    assert.equal(streams.size, 25);
    assert.ok(links > 0);
  });
});

describe('a version 2 .olod file', () => {
  const buildModel = suiteBuilder();

  it('opens whole, with its metadata and fields', async () => {
    const mesh = goldenMesh2(),
      cut = await cutOf(await openModel(memorySource(readFileSync(GOLDEN_2))));
    assert.equal((await verify(GOLDEN_2)).triangles, mesh.faces.length);
    const { version, unit, title, fields } = await modelInfo(GOLDEN_2);
    assert.deepEqual(
      [version, unit, title, fields.map(({ name }) => name)],
      [2, 'm', 'Golden', ['height', 'class', 'part']],
    );
    const sources = cut.points.map((point) => mesh.points.findIndex((other) => distance(point, other) < 2e-6));
    const [heights, classes] = Object.values(mesh.fields);
    cut.vertices.forEach(({ values: [height, label] }, at) => {
      assert.ok(Object.is(height, heights[sources[at]]) || Math.abs(height - heights[sources[at]]) < 3e-4);
      assert.equal(label, classes[sources[at]]);
    });
    const labelled = (faces, names, labels) =>
      faces.map((face, at) => `${surfaceKeys([face], names)} ${labels[at]}`).sort();
    assert.deepEqual(
      labelled(
        cut.faces,
        sources,
        cut.expanded.flatMap((node) => node.triangles.map(({ values }) => values[0])),
      ),
      labelled(mesh.faces, [...mesh.points.keys()], mesh.faceFields['uint part']),
    );
  });

  it('reads as its specification says, with every group of models in use', async () => {
    const { models, links } = await assertReadersAgree(readFileSync(GOLDEN_2));
    assert.deepEqual([...models].sort(), MODEL_GROUPS.toSorted());
    assert.ok(links > 0);
  });

  it('is what the build writes, also where leaves are coarser than the lattice', async () => {
    await assertReadersAgree((await buildModel(goldenMesh2(), GOLDEN_2_OPTIONS)).bytes);
    await assertReadersAgree((await buildModel(bumpyBall(9), { depth: 6, sizes: TINY_SIZES })).bytes);
  });
});
