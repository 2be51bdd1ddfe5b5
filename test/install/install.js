// `npm run test:install`: installs the package as its users do. It needs the registry and takes minutes,
// so `npm test` leaves it out. The git URL installs the last commit.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { builtinModules } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { suiteFolder } from '../support/folder.js';
import { suiteProcesses } from '../support/process.js';
import { bumpyBall, writePly } from '../support/shapes.js';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));
const MANIFEST = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const ENTRY_POINTS = Object.keys(MANIFEST.exports)
  .filter((name) => MANIFEST.exports[name].types)
  .map((name) => join('octolod', name));
/** What users of `octolod/three` and `octolod/react` have. */
const PEERS = ['three', '@types/three', '@types/react'].map((name) => `${name}@${MANIFEST.devDependencies[name]}`);
const MESH = bumpyBall(20);

const USER_PROGRAM = `
${ENTRY_POINTS.map((name, index) => `import * as entry${index} from '${name}';\nif (Object.keys(entry${index}).length === 0) throw new Error('${name} is empty');`).join('\n')}
import { build, OctolodError, verify, type Progress } from 'octolod';

const phases = new Set<string>();
await build(['ball.ply'], 'library.olod', { onProgress: ({ phase }: Progress) => phases.add(phase) });
const triangles: number = (await verify('library.olod')).triangles;
// @ts-expect-error The types are real: memory is a number.
const failure: unknown = await build(['ball.ply'], 'bad.olod', { memory: 'lots' }).catch((error: unknown) => error);
console.log(JSON.stringify({ triangles, reported: phases.size > 0, code: failure instanceof OctolodError && failure.code }));
`;

function run(cwd, program, ...args) {
  const { status, stdout, stderr } = spawnSync(program, args, { cwd, encoding: 'utf8' });
  // tsc reports on stdout.
  assert.equal(status, 0, `${program} ${args.join(' ')} failed:\n${stdout}${stderr}`);
  return stdout;
}

const SOURCES = {
  'the packed tarball'(folder) {
    run(ROOT, 'npm', 'pack', '--pack-destination', folder);
    return join(folder, `octolod-${MANIFEST.version}.tgz`);
  },
  'a git URL': () => `git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}`,
};

for (const [source, specifierIn] of Object.entries(SOURCES)) {
  describe(`octolod installed from ${source}`, function () {
    this.timeout(600_000);
    const path = suiteFolder();
    const start = suiteProcesses();
    const project = (...names) => path('my project', ...names);
    const octolod = (...args) => run(project(), project('node_modules/.bin/octolod'), ...args);
    const scriptsOf = (page) => [...page.matchAll(/<script[^>]* src="([^"]+)"/g)].map(([, name]) => name);

    before(() => {
      mkdirSync(project());
      writeFileSync(project('package.json'), '{ "type": "module", "private": true }');
      run(project(), 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', specifierIn(path()), ...PEERS);
      writePly(project('ball.ply'), MESH);
      octolod('build', 'ball.ply', '-o', 'ball.olod');
    });

    it('builds', () => assert.equal(JSON.parse(octolod('verify', 'ball.olod', '--json')).triangles, MESH.faces.length));

    it('serves the page, its scripts and ranges of the model', async () => {
      const server = start([project('node_modules/.bin/octolod'), 'serve', 'ball.olod', '--port', 0], {
        cwd: project(),
      });
      const [url] = await server.prints(/http:\S+(?=\s)/);
      const scripts = scriptsOf(await (await fetch(url)).text());
      assert.ok(scripts.length > 0);
      for (const name of scripts)
        assert.match((await fetch(new URL(name, url))).headers.get('content-type'), /javascript/);
      const part = await fetch(new URL('ball.olod', url), { headers: { range: 'bytes=10-99' } });
      assert.deepEqual(Buffer.from(await part.arrayBuffer()), readFileSync(project('ball.olod')).subarray(10, 100));
    });

    it('publishes', () => {
      octolod('publish', 'ball.olod', '-o', 'site');
      const scripts = scriptsOf(readFileSync(project('site/index.html'), 'utf8'));
      assert.ok(scripts.length > 0);
      for (const name of [...scripts, 'ball.olod']) assert.ok(existsSync(project('site', name)), name);
    });

    it('has typed imports that work', () => {
      writeFileSync(project('main.ts'), USER_PROGRAM);
      const options = [
        '--strict',
        '--module',
        'nodenext',
        '--target',
        'es2022',
        '--typeRoots',
        join(ROOT, 'node_modules/@types'),
        '--types',
        'node',
      ];
      run(project(), join(ROOT, 'node_modules/.bin/tsc'), ...options, 'main.ts');
      assert.deepEqual(JSON.parse(run(project(), process.execPath, 'main.js')), {
        triangles: MESH.faces.length,
        reported: true,
        code: 'usage',
      });
    });

    it('holds only what users need, and depends on exactly what it imports', () => {
      const installed = project('node_modules/octolod');
      const files = readdirSync(installed, { recursive: true });
      assert.deepEqual(
        files.filter((name) => /(^|\/)(bench|demo|setup|test)(\/|$)|(?<!\.d)\.ts$|\.tsbuildinfo$/.test(name)),
        [],
      );
      const imported = files
        .filter((name) => name.endsWith('.js') && !name.startsWith('dist/browser'))
        .flatMap((name) => [
          ...readFileSync(join(installed, name), 'utf8').matchAll(
            /(?:^(?:import|export) .*from |\bimport\(|createRequire\(import\.meta\.url\)\()['"]((?:@[\w-]+\/)?[\w-]+)[/'"]/gm,
          ),
        ])
        .map(([, name]) => name)
        .filter((name) => !builtinModules.includes(name));
      assert.deepEqual([...new Set(imported)].sort(), Object.keys(MANIFEST.dependencies).sort());
    });
  });
}

describe('octolod-viewer, the package for browsers', function () {
  this.timeout(600_000);
  const path = suiteFolder();
  const install = (...names) => run(path(), 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...names);

  before(() => {
    run(ROOT, process.execPath, 'dist/tools/bundle/viewer-package.js');
    run(ROOT, 'npm', 'pack', './dist/viewer-package', '--pack-destination', path());
    writeFileSync(path('package.json'), '{ "type": "module", "private": true }');
    install(path(`octolod-viewer-${MANIFEST.version}.tgz`));
  });

  it('brings no other package, and has the examples', () => {
    assert.deepEqual(
      readdirSync(path('node_modules')).filter((name) => !name.startsWith('.')),
      ['octolod-viewer'],
    );
    assert.ok(existsSync(path('node_modules/octolod-viewer/examples/three/scene.html')));
    const program =
      "console.log(typeof (await import('octolod-viewer')).OctolodViewer, typeof (await import('octolod-viewer/refine')).Refiner)";
    assert.equal(run(path(), process.execPath, '--input-type=module', '-e', program), 'function function\n');
  });

  it("has types for React's JSX, and for three.js", () => {
    install(...PEERS);
    writeFileSync(
      path('page.tsx'),
      `import 'octolod-viewer/react';
      export * from 'octolod-viewer/three';
      export const good = <octolod-viewer src="a.olod" tau={1} ref={(viewer) => void viewer?.project([0, 0, 0])}
        onmeasure={({ detail }) => detail.area?.toFixed()}><b slot="annotation" data-position="0,0,0" /></octolod-viewer>;
      // @ts-expect-error There is no such shading.
      export const bad = <octolod-viewer shading="shiny" />;`,
    );
    const options = ['--strict', '--noEmit', '--module', 'nodenext', '--target', 'es2022', '--jsx', 'react-jsx'];
    run(path(), join(ROOT, 'node_modules/.bin/tsc'), ...options, 'page.tsx');
  });
});
