import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { build, convert, meshInfo, modelInfo } from 'octolod';
import { suiteFolder } from '../support/folder.js';
import { binaryStl, glb, obj, off, plainPly, SQUARE, textStl } from './encoders.js';
import { fixtures, read } from './reading.js';

describe('what a model says about itself', () => {
  const path = suiteFolder();
  const { save, load } = fixtures(path);

  it('keeps header comments that matter through convert', async () => {
    for (const [name, content] of Object.entries({
      'a.stl': binaryStl(SQUARE, { header: '3D Slicer output. SPACE=RAS' }),
      'text.stl': textStl(SQUARE).replace('shape', '3D Slicer output. SPACE=RAS'),
      'a.ply': plainPly('ascii', SQUARE, { comments: ['VTK generated PLY File', 'SPACE=RAS'] }),
      'a.obj': `# 3D Slicer output. SPACE=RAS\n# Vertices: 4\n${obj(SQUARE)}`,
      'a.off': `# SPACE=RAS\n${off(SQUARE)}`,
    })) {
      const { comments } = (await load(name, content)).mesh.metadata;
      assert.match(comments.join('\n'), /^(3D Slicer output\. )?SPACE=RAS$/);
    }
    for (const output of ['out.stl', 'out.ply', 'out.obj', 'out.glb']) {
      await convert(path('a.stl'), path(output));
      assert.match(readFileSync(path(output), 'latin1').slice(0, output === 'out.stl' ? 80 : 400), /SPACE=RAS/);
    }
  });

  it('stores a unit, title, credit and system, and keeps text as text', async () => {
    const input = save('a.obj', obj(SQUARE));
    const given = { unit: 'Millimetres', title: 'Büste\nend_header', credit: '© "Museum"', crs: '25832' };
    const stored = { ...given, unit: 'mm', crs: 'EPSG:25832' };
    const pick = ({ unit, title, credit, crs }) => ({ unit, title, credit, crs });
    await build(input, path('a.olod'), given);
    assert.deepEqual(pick(await modelInfo(path('a.olod'))), stored);
    for (const [output, title] of [
      ['m.ply', 'Büste end header'],
      ['m.obj', 'Büste end_header'],
      ['m.glb', given.title],
    ]) {
      await convert(input, path(output), given);
      assert.deepEqual(pick((await read(path(output))).mesh.metadata), { ...stored, title });
    }
    assert.equal((await meshInfo(save('a.glb', glb(SQUARE)))).unit, 'm');
    await assert.rejects(read(input, { unit: 'cubits' }), /the unit must be one of/);
    await assert.rejects(read(input, { crs: 'Mars' }), /EPSG code/);
  });
});
