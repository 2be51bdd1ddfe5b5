// Public files as other programs wrote them. They are not ours to ship, so OCTOLOD_CORPUS names their folder.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { noteNotRun } from './not-run.js';

/** Call inside `describe`: the entries of its expected.json, each with its `path`. With no corpus, the suite skips. */
export function suiteCorpus() {
  const folder = process.env.OCTOLOD_CORPUS;
  if (folder) {
    const entries = JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'));
    return entries.map((entry) => ({ ...entry, path: join(folder, entry.file) }));
  }
  it('needs the corpus', function () {
    noteNotRun(this.test.parent.fullTitle(), 'it lacks its data, since OCTOLOD_CORPUS names no folder');
    this.skip();
  });
  return [];
}
