import assert from 'node:assert/strict';
import { build, exportMesh, meshInfo } from 'octolod';
import { measureTask } from '../../dist/packages/mesh-io/index.js';
import { suiteCorpus } from '../support/corpus.js';
import { suiteFolder } from '../support/folder.js';
import { scan } from './reading.js';

describe('the corpus of real files', () => {
  const scratch = suiteFolder();
  // Subdivision leaves the area as it is, so a little of it shows as much as a lot.
  const options = { threads: 1, subdivisionLimit: 100_000 };

  for (const { file, path, quirk, triangles, min, max, area } of suiteCorpus()) {
    it(`${file}: ${quirk}`, async () => {
      if (triangles === null)
        return assert.rejects(meshInfo([path], options), { code: 'input', message: /has no faces/ });
      const info = await meshInfo([path], options);
      const size = Math.hypot(...max.map((high, axis) => high - min[axis]));
      assert.equal(info.triangles, triangles);
      [...min, ...max].forEach((value, i) =>
        assert.ok(Math.abs([...info.min, ...info.max][i] - value) <= 1e-6 * size, `${info.min} to ${info.max}`),
      );
      if (area !== null) assert.ok(Math.abs(info.area - area) <= 1e-6 * area, `area ${info.area}, expected ${area}`);

      await build([path], scratch('model.olod'), options);
      await exportMesh(scratch('model.olod'), scratch('model.ply'), { threads: 1 });
      const exported = await scan(scratch('model.ply'), (part, arena) => measureTask.run(part, { arena }));
      const kept = exported.results.reduce((sum, result) => sum + result.area, 0);
      assert.ok(Math.abs(kept - info.area) <= 1e-3 * info.area, `area ${kept} after export, ${info.area} before`);
    });
  }
});
