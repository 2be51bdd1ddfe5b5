// Public files, with the counts that admesh gives.
import { check } from 'octolod';
import { suiteCorpus } from '../support/corpus.js';
import { assertFields } from './meshes.js';

describe('checking the corpus', () => {
  for (const { file, path, triangles, admesh } of suiteCorpus().filter((entry) => entry.admesh)) {
    it(`agrees with admesh on ${file}`, async () => {
      const result = await check([path], { threads: 1, tileFaces: 64 });
      assertFields(result, { triangles, components: admesh.parts, borderEdges: admesh.disconnectedEdges });
    });
  }
});
