// Public files, with the counts that admesh gives. They are not ours to ship, so OCTOLOD_CORPUS names their folder.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { check } from 'octolod';
import { assertFields } from './meshes.js';

const folder = process.env.OCTOLOD_CORPUS;

describe('checking the corpus', () => {
  if (!folder) return it.skip('is skipped, as OCTOLOD_CORPUS does not name a folder with an expected.json');

  for (const { file, triangles, admesh } of JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8')).filter(
    (entry) => entry.admesh,
  )) {
    it(`agrees with admesh on ${file}`, async () => {
      const result = await check([join(folder, file)], { threads: 1, tileFaces: 64 });
      assertFields(result, { triangles, components: admesh.parts, borderEdges: admesh.disconnectedEdges });
    });
  }
});
