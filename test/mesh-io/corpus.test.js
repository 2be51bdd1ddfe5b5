// Public files as other programs wrote them. They are not ours to ship, so OCTOLOD_CORPUS names their folder.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, exportMesh, meshInfo } from '../../dist/api/index.js';
import { measureTask } from '../../dist/packages/mesh-io/index.js';
import { suiteFolder } from '../support/folder.js';
import { scan } from './reading.js';

const folder = process.env.OCTOLOD_CORPUS;

describe('the corpus of real files', () => {
  if (!folder) return it.skip('is skipped, as OCTOLOD_CORPUS does not name a folder with an expected.json');

  const scratch = suiteFolder();
  // Subdivision leaves the area as it is, so a little of it shows as much as a lot.
  const options = { threads: 1, subdivisionLimit: 100_000 };

  for (const { file, quirk, triangles, min, max, area } of JSON.parse(
    readFileSync(join(folder, 'expected.json'), 'utf8'),
  )) {
    it(`${file}: ${quirk}`, async () => {
      const path = join(folder, file);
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
