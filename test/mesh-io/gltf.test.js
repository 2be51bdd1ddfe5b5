import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { meshInfo } from 'octolod';
import { suiteFolder } from '../support/folder.js';
import { flat, glb, gltf, gltfParts, GREY, RED, SQUARE, TRIANGLE } from './encoders.js';
import { fixtures, normalOf, soupOf } from './reading.js';

describe('reading glTF', () => {
  const { save, load, refuses } = fixtures(suiteFolder());

  it('applies nested transforms in doubles, once per instance, and leaves out other scenes', async () => {
    const { triangles } = await load(
      'a.glb',
      glb(TRIANGLE, (json) => {
        const shear = [1, 0, 0, 0, 1, 1, 0, 0, 0, 0, 1, 0, 0, 0, 7, 1];
        json.nodes = [
          { translation: [4600000.125, 0, 0], children: [1, 2] },
          { mesh: 0, scale: [2, 3, 1] },
          { mesh: 0, matrix: shear },
          { mesh: 0 },
        ];
        Object.assign(json, { scene: 1, scenes: [{ nodes: [3] }, { nodes: [0] }] });
      }),
    );
    const x = 4600000.125;
    assert.deepEqual(triangles, [
      [
        [x, 0, 0],
        [x + 2, 0, 0],
        [x, 3, 0],
      ],
      [
        [x, 0, 7],
        [x + 1, 0, 7],
        [x + 1, 1, 7],
      ],
    ]);
  });

  it('keeps faces outward under a mirror, and expands GPU instances', async () => {
    const { triangles } = await load(
      'a.glb',
      glb(TRIANGLE, (json, { addAccessor }) => {
        json.extensionsUsed = json.extensionsRequired = ['EXT_mesh_gpu_instancing'];
        json.nodes[0].extensions = {
          EXT_mesh_gpu_instancing: {
            attributes: {
              SCALE: addAccessor([
                [1, 1, 1],
                [-2, 1, 1],
              ]),
            },
          },
        };
      }),
    );
    assert.deepEqual(
      triangles.map((triangle) => normalOf(triangle)[2]),
      [1, 2],
    );
  });

  it('unrolls strips and fans, and passes over lines', async () => {
    for (const [mode, order] of [
      [5, [0, 1, 3, 2]],
      [6, [0, 1, 2, 3]],
    ]) {
      const { triangles } = await load(
        'a.glb',
        glb({ ...SQUARE, faces: [order] }, (json, { primitive }) =>
          json.meshes[0].primitives.push({ ...Object.assign(primitive, { mode }), mode: 1 }),
        ),
      );
      assert.deepEqual(
        triangles.map((triangle) => normalOf(triangle)[2]),
        [1, 1],
      );
    }
  });

  it('turns linear colours into sRGB', async () => {
    const { colours } = await load(
      'a.glb',
      glb(TRIANGLE, (json, { addAccessor, primitive }) => {
        json.materials = [{ pbrMetallicRoughness: { baseColorFactor: [1, 0.5, 0, 1] } }];
        json.meshes[0].primitives.push(
          { ...primitive, material: 0 },
          { ...primitive, material: 0, attributes: { ...primitive.attributes, COLOR_0: addAccessor(flat([1, 0, 1])) } },
        );
      }),
    );
    assert.deepEqual(colours, [GREY, [255, 188, 0], RED].map(flat));
  });

  it('finds an external buffer, and says if it is short or missing', async () => {
    const { json, binary } = gltfParts(SQUARE);
    json.buffers[0].uri = 'my%20data.bin';
    save('my data.bin', binary);
    assert.deepEqual((await load('a.gltf', JSON.stringify(json))).triangles, soupOf(SQUARE));
    const path = save('my data.bin', binary.subarray(0, 20));
    await refuses('a.gltf', JSON.stringify(json), /my data.bin is cut off/);
    rmSync(path);
    await refuses('a.gltf', JSON.stringify(json), /my%20data.bin is missing/);
  });

  it('says nothing of a missing normal map', async () => {
    const { warnings } = await load(
      'a.gltf',
      gltf(SQUARE, (json, { primitive }) => {
        Object.assign(json, {
          images: [{ uri: 'bumps.png' }],
          textures: [{ source: 0 }],
          materials: [{ normalTexture: { index: 0 } }],
        });
        primitive.material = 0;
      }),
    );
    assert.deepEqual(warnings, []);
  });

  it('reads JSON that fits the memory but not one thread of several', async () => {
    const path = save(
      'a.gltf',
      gltf(SQUARE, (json) => (json.extras = { note: 'x'.repeat(20e6) })),
    );
    assert.equal((await meshInfo(path, { memory: 512, threads: 6 })).triangles, 2);
  });

  it('names an unsupported extension', async () => {
    const using = (json) => (json.extensionsUsed = ['ACME_voxels']);
    await refuses(
      'a.gltf',
      gltf(SQUARE, (json) => (json.extensionsRequired = using(json))),
      /ACME_voxels/,
    );
    assert.match((await load('a.gltf', gltf(SQUARE, using))).warnings.join(), /ACME_voxels/);
  });

  it('allocates nothing from an absurd count, and survives a loop of nodes', async () => {
    await refuses(
      'a.gltf',
      gltf(SQUARE, (json) => (json.accessors[0].count = 1e9)),
      /accessors\[0\].count is 1000000000/,
    );
    await refuses(
      'a.gltf',
      gltf(SQUARE, (json) => Object.assign(json.accessors[0], { count: 1e9, bufferView: undefined })),
      /count is 1000000000, and it has no bufferView/,
    );
    await refuses(
      'a.gltf',
      gltf({
        ...SQUARE,
        faces: [
          [0, 1, 2],
          [0, 2, 4],
        ],
      }),
      /face 1 names vertex 4/,
    );
    const { triangles } = await load(
      'a.gltf',
      gltf(SQUARE, (json) => (json.nodes = [{ children: [1] }, { mesh: 0, children: [0] }])),
    );
    assert.deepEqual(triangles, soupOf(SQUARE));
  });
});
