import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { octolod, octolodJson } from '../support/cli.js';
import { suiteFolder } from '../support/folder.js';
import { cube, writePly } from '../support/shapes.js';
import { assertFields, reversed, without } from './meshes.js';

describe('octolod check, convert and slice', () => {
  const path = suiteFolder();

  it('finds defects, repairs them, and finds none', () => {
    const damaged = writePly(
      path('damaged.ply'),
      reversed(
        without(cube(2), (_, face) => face === 0),
        (face) => face === 30,
      ),
    );
    const verdict = octolod('check', damaged);
    assert.equal(verdict.status, 1);
    assert.match(
      verdict.stdout,
      /^Defects found\. The mesh is not watertight\.\n {2}47 triangles, 26 vertices, 72 edges, 1 component\n/,
    );
    assert.match(verdict.stdout, /3 border edges around 1 hole, at\n {2}-1, /);

    const repair = octolod('convert', damaged, '-o', path('repaired.stl'), '--repair');
    assert.match(
      repair.stdout,
      /48 triangles, 26 vertices\n {2}filled 1 hole with 1 triangle\n {2}flipped 1 triangle\n$/,
    );
    assertFields(octolodJson('check', path('repaired.stl')), {
      watertight: true,
      holes: 0,
      area: 24,
      volume: 8,
      genus: 0,
    });
  });

  it('slices at a negative coordinate', () => {
    assertFields(
      octolodJson('slice', writePly(path('cube.ply'), cube()), '-o', path('cut.svg'), '--at', '-0.5', '--axis', 'y'),
      { layers: 1, contours: 1, area: 4 },
    );
    assert.match(readFileSync(path('cut.svg'), 'utf8'), /data-at="-0.5"/);
  });

  it('exits 2 on wrong usage, and never overwrites its input', () => {
    const input = writePly(path('cube.ply'), cube());
    const before = readFileSync(input);
    for (const args of [
      ['check', input, '--tolerance', '-1'],
      ['check', input, '--defects', input],
      ['convert', input, '-o', input],
      ['slice', input, '-o', path('cut.svg')],
    ]) {
      assert.equal(octolod(...args).status, 2, args.join(' '));
    }
    assert.deepEqual(readFileSync(input), before);
  });
});
