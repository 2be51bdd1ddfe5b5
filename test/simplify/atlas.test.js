import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import validator from 'gltf-validator';
import sharp from 'sharp';
import { build, convert, exportMesh, simplify } from 'octolod';
import { octolodJson } from '../support/cli.js';
import { suiteFolder } from '../support/folder.js';
import { ball, cube, sheet, writePly } from '../support/shapes.js';
import { colourOn, normalOf, placed, thinWall, waves, writeScene } from '../support/textured-scenes.js';
import { areaVector, cross, dot, length, minus, scaled, unit } from '../support/vectors.js';

const SMALL = { threads: 1, memory: 256 };
const ARRAYS = { 5123: Uint16Array, 5125: Uint32Array, 5126: Float32Array };
const WIDTHS = { SCALAR: 1, VEC2: 2, VEC3: 3, VEC4: 4 };
/** Barycentric coordinates all over a face, up to its edges. */
const WEIGHTS = Array.from({ length: 24 }, (_, index) => {
  const [s, t] = [(0.7549 * index + 0.01) % 1, (0.5698 * index + 0.01) % 1];
  return s + t > 1 ? [s + t - 1, 1 - s, 1 - t] : [1 - s - t, s, t];
});

const blend = (vectors, weights) =>
  vectors[0].map((_, axis) =>
    dot(
      vectors.map((own) => own[axis]),
      weights,
    ),
  );
const rootMeanSquare = (values) => Math.sqrt(values.reduce((sum, value) => sum + value ** 2, 0) / values.length);

/** Validates a GLB, and returns what a viewer would find at many points of it, with its images filtered bilinearly. */
async function look(path) {
  const bytes = new Uint8Array(readFileSync(path));
  const { issues } = await validator.validateBytes(bytes);
  assert.deepEqual([issues.numErrors, issues.numWarnings], [0, 0], JSON.stringify(issues.messages));
  const end = 20 + new Uint32Array(bytes.buffer, 12, 1)[0];
  const json = JSON.parse(Buffer.from(bytes.subarray(20, end)));
  const viewOf = (index) => bytes.subarray(end + 8 + (json.bufferViews[index].byteOffset ?? 0));
  const itemOf = (accessor, item) => {
    const { bufferView, byteOffset = 0, componentType, type } = json.accessors[accessor];
    const stride = json.bufferViews[bufferView].byteStride ?? WIDTHS[type] * ARRAYS[componentType].BYTES_PER_ELEMENT;
    return [
      ...new ARRAYS[componentType](
        bytes.buffer,
        viewOf(bufferView).byteOffset + byteOffset + stride * item,
        WIDTHS[type],
      ),
    ];
  };
  const imageOf = async (texture) => {
    if (!texture) return undefined;
    const { bufferView } = json.images[json.textures[texture.index].source];
    const encoded = viewOf(bufferView).subarray(0, json.bufferViews[bufferView].byteLength);
    const { data, info } = await sharp(encoded).raw().toBuffer({ resolveWithObject: true });
    return { picture: { ...info, rgb: data } };
  };
  const [material] = json.materials;
  const [colours, normals] = await Promise.all(
    [material.pbrMetallicRoughness.baseColorTexture, material.normalTexture].map(imageOf),
  );
  const [{ attributes, indices }] = json.meshes[0].primitives;
  const samples = Array.from({ length: json.accessors[indices].count / 3 }, (_, face) => {
    const corners = (name) =>
      [0, 1, 2].map((corner) => itemOf(attributes[name], itemOf(indices, 3 * face + corner)[0]));
    const held = Object.fromEntries(Object.keys(attributes).map((name) => [name, corners(name)]));
    return WEIGHTS.map((weights) => {
      const at = (name) => blend(held[name], weights);
      const [u, v] = at('TEXCOORD_0');
      const sample = {
        point: at('POSITION'),
        facing: unit(areaVector(held.POSITION)),
        colour: colours && colourOn(colours, u, 1 - v),
      };
      if (!normals) return sample;
      const [normal, tangent] = [unit(at('NORMAL')), unit(at('TANGENT').slice(0, 3))];
      const frame = [tangent, scaled(cross(normal, tangent), at('TANGENT')[3]), normal];
      return {
        ...sample,
        normal,
        mapped: unit(
          blend(
            frame,
            colourOn(normals, u, 1 - v).map((value) => value / 127.5 - 1),
          ),
        ),
      };
    });
  }).flat();
  return { samples, attributes, isUnlit: 'KHR_materials_unlit' in (material.extensions ?? {}) };
}

describe('light copies with baked images', () => {
  const path = suiteFolder();

  describe('of a textured wall that is thinner than a texel', () => {
    const tints = [
      [200, 90, 80],
      [80, 110, 200],
    ];
    const panels = placed(thinWall(16, 0.002), { turn: 0.5, tilt: 0.3 }).map((panel, side) => ({
      ...panel,
      picture: waves(256, 128, tints[side]),
      uv: [0.02, 0.02, 0.98, 0.98],
      cuts: [24, 12],
    }));
    const options = { ...SMALL, triangles: 40 };
    before(() => writeScene(path('wall.obj'), panels));

    /** `rim` is the share of the wall's sides to leave out. */
    async function assertLooksRight(name, mostError, rim = 0) {
      const { samples, attributes, isUnlit } = await look(path(name));
      assert.ok(isUnlit && !('COLOR_0' in attributes));
      const errors = samples.map(({ point, facing, colour }) => {
        const panel = panels.find((own) => dot(normalOf(own), facing) > 0.9);
        const [s, t] = [panel.across, panel.up].map((edge) => dot(minus(point, panel.origin), edge) / dot(edge, edge));
        return Math.min(s, t, 1 - s, 1 - t) < rim ? 0 : length(minus(colour, colourOn(panel, s, t))) / Math.sqrt(3);
      });
      assert.ok(rootMeanSquare(errors) < mostError, `RMS ${rootMeanSquare(errors)}`);
      assert.ok(Math.max(...errors) < 20, `the worst is ${Math.max(...errors)}, and the sides differ by 99`);
    }

    it('simplify gives each side its own picture, in the same bytes whatever the budget', async () => {
      const { triangles, textureSize } = await simplify(path('wall.obj'), path('a.glb'), options);
      assert.ok(triangles <= 40);
      assert.equal(textureSize, 512);
      await assertLooksRight('a.glb', 3);
      await simplify(path('wall.obj'), path('b.glb'), { ...options, threads: 3, memory: 512 });
      assert.ok(readFileSync(path('a.glb')).equals(readFileSync(path('b.glb'))));
    });

    it("export takes them from the model's sheets", async () => {
      await build(path('wall.obj'), path('wall.olod'), SMALL);
      await exportMesh(path('wall.olod'), path('c.glb'), { ...options, textureSize: 512 });
      // Sheets show the wall along an axis, from where the far side sticks out by a fraction of a texel.
      await assertLooksRight('c.glb', 5, 0.005);
      const warnings = [],
        tight = { ...options, memory: 128, onWarning: (message) => warnings.push(message) };
      await assert.rejects(
        exportMesh(path('wall.olod'), path('x.glb'), { ...tight, textureSize: 512 }),
        /--memory 256/,
      );
      // As it did before there were textures, a copy that did not ask for one still gets made.
      assert.ok(
        (await exportMesh(path('wall.olod'), path('x.glb'), { ...tight, textureSize: undefined })).triangles > 0,
      );
      assert.match(warnings.join(), /--memory 256.*vertex colours in place of a texture/);
      await exportMesh(path('wall.olod'), path('x.glb'), { threads: 1, onWarning: tight.onWarning });
      assert.match(warnings.at(-1), /texture was reduced to vertex colours.*--triangles/);
    });

    it('an OBJ has its material and image beside it', async () => {
      await simplify(path('wall.obj'), path('light.obj'), options);
      assert.deepEqual(
        readdirSync(path('.'))
          .filter((name) => name.startsWith('light'))
          .sort(),
        ['light.mtl', 'light.obj', 'light_0.jpg'],
      );
      await convert(path('light.obj'), path('d.glb'), SMALL);
      await assertLooksRight('d.glb', 3);
    });

    it('--vertex-colours bakes nothing', async () => {
      const { textureSize } = await simplify(path('wall.obj'), path('e.glb'), { ...options, vertexColours: true });
      assert.equal(textureSize, undefined);
      assert.ok(readFileSync(path('e.glb')).includes('COLOR_0'));
    });
  });

  describe('of a ball with fine relief and paint', () => {
    const radiusAt = ([x, y, z]) => 1 + 0.012 * Math.sin(17 * x) * Math.sin(15 * y + 1) * Math.sin(16 * z + 2);
    const paintAt = (point) => unit(point).map((value) => Math.round(128 + 90 * Math.sin(12 * value)));
    /** The surface is where |p| − r(p / |p|) = 0, so its normal is the gradient of that. */
    function normalAt(point) {
      const level = (p) => length(p) - radiusAt(unit(p));
      return unit(point.map((value, axis) => level(point.with(axis, value + 1e-5)) - level(point)));
    }
    const degreesOff = (samples, name) =>
      rootMeanSquare(samples.map((own) => (length(minus(own[name], normalAt(own.point))) * 180) / Math.PI));

    before(() => {
      const round = ball(60);
      const points = round.points.map((point) => scaled(point, radiusAt(point)));
      writePly(path('ball.ply'), {
        ...round,
        points,
        colours: points.map(paintAt),
        fields: { 'float height': points.map(([, y]) => y) },
      });
    });

    async function assertLooksRight(name) {
      const { samples, attributes, isUnlit } = await look(path(name));
      assert.ok(!isUnlit);
      const [plain, mapped] = [degreesOff(samples, 'normal'), degreesOff(samples, 'mapped')];
      assert.ok(mapped < 1.5 && plain > 3 * mapped, `${mapped}° with the map, and ${plain}° without`);
      const error = rootMeanSquare(samples.flatMap(({ point, colour }) => minus(colour, paintAt(point))));
      assert.ok(error < 4, `RMS ${error}`);
      return attributes;
    }

    it('the command bakes normals and vertex colours, and keeps a field', async () => {
      const flags = ['--triangles', '500', '--normal-map', '--texture-size', '500', '--field', 'height'];
      assert.equal(octolodJson('simplify', path('ball.ply'), '-o', path('f.glb'), ...flags).textureSize, 500);
      assert.ok('_HEIGHT' in (await assertLooksRight('f.glb')));
    });

    it('export bakes both from a model', async () => {
      await build(path('ball.ply'), path('ball.olod'), SMALL);
      await exportMesh(path('ball.olod'), path('g.glb'), {
        ...SMALL,
        triangles: 500,
        normalMap: true,
        textureSize: 512,
      });
      await assertLooksRight('g.glb');
    });
  });

  it('keeps the flat faces of a machined part flat, and their colours apart', async () => {
    const box = cube(3);
    const paintOf = (normal) => normal.map((value) => 128 + 100 * Math.round(value));
    const faceColours = box.faces.map((face) => paintOf(unit(areaVector(face.map((vertex) => box.points[vertex])))));
    const options = { ...SMALL, triangles: 12, normalMap: true, textureSize: 256 };
    await simplify(writePly(path('box.ply'), { ...box, faceColours }), path('h.glb'), options);
    const { samples } = await look(path('h.glb'));
    assert.ok(rootMeanSquare(samples.map(({ mapped, facing }) => length(minus(mapped, facing)))) < 0.03);
    assert.ok(samples.every(({ colour, facing }) => length(minus(colour, paintOf(facing))) < 20));
  });

  it('says what cannot be baked', async () => {
    const input = writePly(path('sheet.ply'), sheet(4, 4));
    for (const [name, options, message] of [
      ['x.ply', { normalMap: true }, /need a \.glb or \.obj/],
      ['x.glb', { normalMap: true, stream: true }, /exclude --stream/],
      ['x.glb', { textureSize: 10 }, /from 64 to 16384/],
      ['x.glb', { textureSize: 64, vertexColours: true }, /one or the other/],
      ['x.glb', { normalMap: true, normals: false }, /--no-normals/],
    ])
      await assert.rejects(simplify(input, path(name), { triangles: 8, ...options }), { code: 'usage', message });
    await assert.rejects(exportMesh(input, path('x.glb'), { normalMap: true }), /need --triangles/);

    const warnings = [];
    await simplify(input, path('x.glb'), {
      ...SMALL,
      triangles: 8,
      textureSize: 64,
      onWarning: (text) => warnings.push(text),
    });
    assert.match(warnings.join(), /has no colours/);

    const { points, faces } = sheet(30, 30);
    const apart = faces.flatMap((face, index) => face.map((vertex) => points[vertex].with(2, index / 1000)));
    const confetti = writePly(path('confetti.ply'), {
      points: apart,
      faces: faces.map((_, at) => [3 * at, 3 * at + 1, 3 * at + 2]),
    });
    await assert.rejects(
      simplify(confetti, path('y.glb'), { ...SMALL, triangles: '100%', normalMap: true, textureSize: 64 }),
      { code: 'limit', message: /1800 pieces.*raise --texture-size/ },
    );
  });
});
