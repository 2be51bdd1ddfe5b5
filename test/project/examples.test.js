// Runs each `@example` that imports from octolod, in a folder with the files that the examples name.
import assert from 'node:assert/strict';
import { copyFileSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'octolod';
import { suiteRedis } from '../distributed/redis.js';
import { dataPath } from '../support/data.js';
import { suiteFolder } from '../support/folder.js';
import { suiteProcesses } from '../support/process.js';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));
const SOURCES = [
  'api',
  ...[
    'errors',
    'octree',
    'mesh-io',
    'distributed',
    'server',
    'simplicial',
    'simplify',
    'tileset',
    'sequence',
    'topology',
  ].map((name) => `packages/${name}`),
];
const REDIS_URL = 'redis://127.0.0.1';

const EXAMPLES = SOURCES.flatMap((folder) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .flatMap((name) => [...readFileSync(join(ROOT, folder, name), 'utf8').matchAll(/@example\n(.*?) \*\//gs)])
    .map(([, text]) => text.replace(/^ *\* ?/gm, ''))
    .filter((code) => code.includes("from 'octolod") && !code.includes("from 'octolod/three")),
);

describe('the examples in the comments', () => {
  const path = suiteFolder();
  const start = suiteProcesses();

  before(async () => {
    mkdirSync(path('node_modules'));
    symlinkSync(ROOT, path('node_modules/octolod'));
    copyFileSync(dataPath('samples/ball.ply'), path('statue.ply'));
    copyFileSync(dataPath('samples/hill.xyz'), path('survey.xyz'));
    await build(path('statue.ply'), path('statue.olod'), { threads: 1 });
  });

  /** One process runs them all. A comment after `console.log` is what it must print. */
  async function assertRun(examples) {
    assert.ok(examples.length > 0);
    examples.forEach((code, index) => writeFileSync(path(`${index}.mjs`), code));
    const program = `for (let i = 0; i < ${examples.length}; i++) await import(\`./\${i}.mjs\`);`;
    const run = await start([process.execPath, '--input-type=module', '-e', program], { cwd: path() }).ended;
    assert.equal(run.status, 0, run.stderr);
    for (const [, printed] of examples.join('').matchAll(/console\.log\(.*\); \/\/ (.*)/g))
      assert.ok(run.stdout.split('\n').includes(printed), `expected the line ${printed} in:\n${run.stdout}`);
  }

  it('run', () => assertRun(EXAMPLES.filter((code) => !code.includes(REDIS_URL))));

  describe('that need Redis', () => {
    const redis = suiteRedis(start, path);
    it('run', () =>
      assertRun(EXAMPLES.filter((code) => code.includes(REDIS_URL)).map((code) => code.replace(REDIS_URL, redis.url))));
  });
});
