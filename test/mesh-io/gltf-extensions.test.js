import assert from 'node:assert/strict';
import sharp from 'sharp';
import { suiteFolder } from '../support/folder.js';
import { ball } from '../support/shapes.js';
import { compressedGlb, flat, glb, gltf, RED, SQUARE, TRIANGLE } from './encoders.js';
import { areaOf, fixtures, soupOf } from './reading.js';

const plainPng = (background) =>
  sharp({ create: { width: 2, height: 2, channels: 3, background } })
    .png()
    .toBuffer();

describe('glTF as it is delivered', () => {
  const { load, refuses } = fixtures(suiteFolder());

  for (const compression of ['draco', 'meshopt']) {
    it(`decodes ${compression}, with its fields`, async () => {
      const shape = ball(4);
      const { triangles, fields, warnings } = await load('a.glb', await compressedGlb(shape, compression), {
        fields: 'all',
      });
      assert.deepEqual([triangles.length, warnings], [shape.faces.length, []]);
      assert.ok(Math.abs(areaOf(triangles) / areaOf(soupOf(shape)) - 1) < 1e-3);
      triangles.flat().forEach(([, , z], at) => assert.ok(Math.abs(fields.height.flat()[at] - z) < 2e-3));
    });
  }

  it('adds the centre of CESIUM_RTC, after turning a model on the Earth to z-up', async () => {
    const at = (center) =>
      load(
        'a.glb',
        glb(TRIANGLE, (json) => (json.extensions = { CESIUM_RTC: { center } })),
      );
    assert.deepEqual((await at([500, 600, 7])).triangles[0][2], [500, 601, 7]);
    const { triangles, mesh } = await at([4e6, 3e6, 3.95e6]);
    assert.deepEqual([triangles[0][2], mesh.metadata.crs], [[4e6, 3e6, 3.95e6 + 1], 'EPSG:4978']);
  });

  it('poses a skinned mesh by its joints and morph weights, and not by its node', async () => {
    const content = glb(TRIANGLE, (json, { addAccessor, primitive }) => {
      primitive.attributes.JOINTS_0 = addAccessor(flat([1, 0, 0, 0]));
      primitive.attributes.WEIGHTS_0 = addAccessor(flat([0.5, 0.5, 0, 0]));
      primitive.targets = [{ POSITION: addAccessor(flat([0, 4, 0])) }];
      json.nodes = [{ mesh: 0, skin: 0, scale: [100, 100, 100], weights: [0.25] }, {}, { translation: [0, 0, 6] }];
      json.skins = [{ joints: [1, 2] }];
    });
    assert.deepEqual((await load('a.glb', content)).triangles, [TRIANGLE.points.map(([x, y]) => [x, y + 1, 3])]);
  });

  it('applies a sparse accessor', async () => {
    const content = glb(TRIANGLE, (json, { addView }) => {
      json.accessors[0].sparse = {
        count: 1,
        indices: { bufferView: addView(Buffer.from([2])), componentType: 5121 },
        values: { bufferView: addView(Buffer.from(Float32Array.of(7, 8, 9).buffer)) },
      };
    });
    assert.deepEqual((await load('a.glb', content)).triangles[0].slice(1), [TRIANGLE.points[1], [7, 8, 9]]);
  });

  const textured = (image, material) =>
    glb(TRIANGLE, (json, { addAccessor, addView, primitive }) => {
      primitive.attributes.TEXCOORD_0 = addAccessor(TRIANGLE.points.map(([x, y]) => [x, y]));
      primitive.material = 0;
      Object.assign(json, {
        images: [{ bufferView: addView(image) }],
        textures: [{ source: 0 }],
        materials: [material],
      });
    });

  it('takes the photograph from the emissive slot', async () => {
    const material = { pbrMetallicRoughness: { baseColorFactor: [0, 0, 0, 1] }, emissiveTexture: { index: 0 } };
    const { colours, warnings } = await load('a.glb', textured(await plainPng('red'), material));
    assert.deepEqual([colours[0], warnings], [flat(RED), []]);
  });

  it("gives a damaged texture its material's colour", async () => {
    const pbrMetallicRoughness = { baseColorFactor: [1, 0, 0, 1], baseColorTexture: { index: 0 } };
    const { colours, warnings } = await load('a.glb', textured(Buffer.from('no image'), { pbrMetallicRoughness }));
    assert.deepEqual(colours[0], flat(RED));
    assert.match(warnings.join(), /image 0 of .* cannot be read/);
  });

  it('names in one warning all that it does not use', async () => {
    const content = glb(SQUARE, (json, { addAccessor, addView, primitive }) => {
      Object.assign(primitive.attributes, { COLOR_1: 0, _DEPTH: addAccessor([1, 2, 3, 4]) });
      json.meshes[0].primitives.push({ ...primitive, mode: 1, material: 0 });
      Object.assign(json, {
        animations: [{}],
        images: [{ bufferView: addView(Buffer.alloc(4)) }],
        textures: [{ source: 0 }],
      });
      json.materials = [{ normalTexture: { index: 0 }, alphaMode: 'BLEND' }];
    });
    const { warnings } = await load('a.glb', content);
    assert.equal(warnings.length, 1);
    for (const thing of ['field depth', 'animations', 'COLOR_1', 'lines', 'transparency', 'normal maps'])
      assert.ok(warnings[0].includes(thing), warnings[0]);
  });

  it('names the field that is malformed', async () => {
    for (const [change, message] of [
      [(json) => (json.accessors[0].count = 'four'), /accessors\[0\]\.count is "four" \(expected number\)/],
      [(json) => delete json.accessors[1].componentType, /accessors\[1\]\.componentType is missing/],
      [(json) => (json.nodes = [[[1]]]), /nodes\[0\] is a list of 1/],
      [(json) => (json.nodes = [null]), /nodes\[0\] is null/],
      [(json) => (json.nodes[0].mesh = 3), /nodes\[0\]\.mesh is 3, but "meshes" has 1 items/],
      [(json) => (json.meshes[0].primitives[0].material = 0), /meshes\[0\]\.primitives\[0\]\.material is 0/],
      [(json) => (json.accessors[0].type = 'VEC2'), /POSITION has the type VEC2, not VEC3/],
      [(json) => (json.bufferViews[0].byteOffset = 1000), /bufferViews\[0\] runs past the end/],
    ])
      await refuses('a.gltf', gltf(SQUARE, change), message);
  });
});
