import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import * as octolod from 'octolod';
import { Arena, withJob } from '../../dist/packages/disk/index.js';
import { openMesh } from '../../dist/packages/mesh-io/index.js';
import { ON_BORDER, readWeldedTile, weldMesh } from '../../dist/packages/topology/index.js';
import { suiteFolder } from '../support/folder.js';
import { seeded } from '../support/random.js';
import { readBack } from '../support/read-back.js';
import { ball, cube, moved, writePly } from '../support/shapes.js';
import { assertFields, loose, messy, placed, readPly, reordered } from './meshes.js';
import { canonical, referenceCheck, weldedFaces } from './reference.js';

describe('convert', () => {
  const path = suiteFolder();
  const convert = (mesh, options, name = 'out.ply') =>
    octolod.convert([writePly(path('in.ply'), mesh)], path(name), { threads: 1, ...options });

  it('keeps every face and every double, and writes each vertex once', async () => {
    const mesh = loose(placed(messy(seeded(1)), 0.1, [500000, 4600000, 300]));
    const result = await convert(mesh, { tileFaces: 30 });
    const written = readPly(path('out.ply'));
    assert.deepEqual(canonical(weldedFaces(written)), canonical(weldedFaces(mesh)));
    const { vertices, degenerateTriangles } = referenceCheck(mesh).counts;
    assertFields(result, { vertices, degenerateTriangles, triangles: written.faces.length });
    assert.equal(written.points.length, vertices);
  });

  it('writes the same bytes with any threads and memory', async () => {
    const mesh = messy(seeded(2));
    await convert(mesh, { tileFaces: 60, repair: true, tolerance: 0.01, memory: 128 }, 'one.ply');
    await convert(mesh, { tileFaces: 60, repair: true, tolerance: 0.01, threads: 3 }, 'three.ply');
    assert.deepEqual(readFileSync(path('one.ply')), readFileSync(path('three.ply')));
  });

  it('merges to the same vertices in any order of triangles', async () => {
    const random = seeded(3);
    const mesh = moved(loose(ball(5)), (point) => point.map((value) => value + 0.1 * random()));
    const expected = canonical(weldedFaces(mesh, 0.07));
    for (const tileFaces of [15, 80]) {
      const { mergedVertices } = await convert(reordered(mesh, random), { tolerance: 0.07, tileFaces });
      assert.deepEqual(canonical(weldedFaces(readPly(path('out.ply')))), expected);
      assert.ok(mergedVertices > 300);
    }
  });

  for (const name of ['out.ply', 'out.stl', 'out.obj', 'out.glb']) {
    it(`writes ${name} for three.js, with floats unchanged`, async () => {
      const mesh = moved(ball(4), (point) => point.map(Math.fround));
      await convert(mesh, { tileFaces: 40 }, name);
      assert.deepEqual(canonical(weldedFaces(await readBack(path(name)))), canonical(weldedFaces(mesh)));
    });
  }

  it('keeps decimal text exact where the format can, and warns only if digits are lost', async () => {
    const warningsFor = async (x, name) => {
      const warnings = [];
      writeFileSync(path('in.obj'), `v ${x} 0 0\nv 1 0.2 0\nv 0 1 0.3\nf 1 2 3\n`);
      await octolod.convert([path('in.obj')], path(name), {
        threads: 1,
        onWarning: (message) => warnings.push(message),
      });
      return warnings.length;
    };
    assert.deepEqual(
      [await warningsFor(0.1, 'out.ply'), await warningsFor(0.1, 'out.stl'), await warningsFor(500000.123, 'out.stl')],
      [0, 0, 1],
    );
    assert.deepEqual(weldedFaces(readPly(path('out.ply'))), [['0.1,0,0', '1,0.2,0', '0,1,0.3']]);
  });

  it('keeps the colours of vertices and of faces', async () => {
    const mesh = cube(4);
    const colourOf = (point) => point.map((value) => 100 + 100 * value);
    await convert({ ...mesh, colours: mesh.points.map(colourOf) }, { tileFaces: 20, repair: true });
    const painted = readPly(path('out.ply'));
    assert.deepEqual(painted.colours, painted.points.map(colourOf));
    assert.equal(painted.doubles, false);

    await convert(
      { ...mesh, faceColours: mesh.faces.map(([first]) => colourOf(mesh.points[first])) },
      { tileFaces: 20 },
    );
    const { points, faces, faceColours } = readPly(path('out.ply'));
    assert.deepEqual(
      faceColours,
      faces.map(([first]) => colourOf(points[first])),
    );
  });

  it('refuses wrong options and a mesh that collapses, and writes nothing', async () => {
    const refusals = [
      [{ tolerance: -1 }, 'usage'],
      [{ maxHoleEdges: 5 }, 'usage'],
      [{ repair: true, maxHoleEdges: 1e6 }, 'usage'],
      [{ tolerance: 5 }, 'input'],
    ];
    for (const [options, code] of refusals) await assert.rejects(convert(cube(), options, 'none.ply'), { code });
    await assert.rejects(convert(cube(), {}, 'none.xyz'), { code: 'usage' });
    assert.equal(existsSync(path('none.ply')), false);
  });

  it('tells each tile the uses of its vertices and edges in the whole mesh', async () => {
    const input = writePly(path('in.ply'), messy(seeded(4)));
    const tiles = await withJob({ inputs: [input] }, { threads: 1 }, async (job) => {
      const welded = await weldMesh(await openMesh([input], job), job, { tileFaces: 25 });
      const arena = new Arena(2 ** 22);
      return welded.tiles.map((_, index) => readWeldedTile(welded, index, arena));
    });
    const uses = tiles.flatMap((tile) =>
      [...tile.corners].map((vertex, use) => {
        const ends = [tile.numbers[vertex], tile.numbers[tile.corners[use % 3 === 2 ? use - 2 : use + 1]]];
        return {
          ends,
          edge: ends.toSorted().join(),
          told: [tile.valences[vertex], tile.edgeUses[use], (tile.vertexFlags[vertex] & ON_BORDER) !== 0],
        };
      }),
    );
    const count = (keys) => keys.reduce((counts, key) => counts.set(key, (counts.get(key) ?? 0) + 1), new Map());
    const [valences, edgeUses] = [count(uses.map(({ ends }) => ends[0])), count(uses.map(({ edge }) => edge))];
    const onBorder = new Set(uses.filter(({ edge }) => edgeUses.get(edge) === 1).flatMap(({ ends }) => ends));
    assert.deepEqual(
      uses.map(({ told }) => told),
      uses.map(({ ends: [root], edge }) => [valences.get(root), edgeUses.get(edge), onBorder.has(root)]),
    );
  });
});
