import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { slice } from 'octolod';
import { dataPath } from '../support/data.js';
import { suiteFolder } from '../support/folder.js';
import { listCommands, listExports, listRoutes } from './public-surface.js';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));
const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));
const RELEASED = readJson(dataPath('golden/release-1.0.json'));

const missingFrom = (now, released) =>
  Object.entries(released).flatMap(([group, names]) =>
    names.filter((name) => !now[group]?.includes(name)).map((name) => `${group}: ${name}`),
  );

describe('what release 1.0 offered', () => {
  const path = suiteFolder();

  it('is still exported', async () => assert.deepEqual(missingFrom(await listExports(ROOT), RELEASED.exports), []));

  it('still has one error class', async () => {
    const [{ OctolodError }, refine] = [await import('octolod'), await import('octolod/refine')];
    assert.equal(refine.OctolodError, OctolodError);
    const { openSequence } = await import('octolod/sequence');
    assert.throws(() => openSequence(path('missing.oseq')), OctolodError);
    await assert.rejects(slice(path('missing.ply'), path('missing.svg'), { at: 0 }), OctolodError);
  });

  it('is still on the command line', async () =>
    assert.deepEqual(missingFrom(await listCommands(ROOT), RELEASED.commands), []));

  it('is still served', async () =>
    assert.deepEqual(await listRoutes(ROOT, dataPath('golden'), Object.keys(RELEASED.routes)), RELEASED.routes));

  it('is still what `slice` writes as JSON', async () => {
    await slice(dataPath('samples/open-box.obj'), path('slices.json'), { step: 0.5 });
    const [now, released] = [path('slices.json'), dataPath('golden/version-1-slices.json')].map(readJson);
    // Fields may be added, and a closed contour may start anywhere.
    for (const { contours } of [...now.layers, ...released.layers]) {
      for (const { points } of contours.filter(({ closed }) => closed))
        points.push(...points.splice(0, points.indexOf(points.toSorted()[0])));
    }
    for (const field of Object.keys(released)) assert.deepEqual(now[field], released[field]);
  });
});
