// The second half of `npm run build`: makes the browser's scripts, in dist/browser, and Node's, in dist/bundle.
import { chmodSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build, type BuildOptions } from 'esbuild';
import { bundleForNode } from './node-bundle.js';
import { copyImageDecoders } from './image-decoders.js';

const SHARED = {
  absWorkingDir: fileURLToPath(new URL('../../..', import.meta.url)),
  bundle: true,
  minify: true,
  target: ['es2022', 'safari16.4'],
  // regl without its argument checks is a third of the size, and quicker at each draw call.
  alias: { regl: 'regl/dist/regl.unchecked.js' },
  loader: { '.css': 'text' },
} satisfies BuildOptions;

// `npm link` does this only once, and every build writes the file anew.
chmodSync(new URL('../cli/main.js', import.meta.url), 0o755);

const worker = await build({ ...SHARED, entryPoints: ['viewer/stream/worker.ts'], format: 'iife', write: false });
const viewer = {
  ...SHARED,
  entryPoints: ['api/viewer.ts'],
  define: { WORKER_SOURCE: JSON.stringify(worker.outputFiles[0].text) },
  banner: {
    js: '/*! octolod, MIT licence. Includes regl (c) Mikola Lysenko and gl-matrix (c) Brandon Jones and Colin MacKenzie IV, both under the MIT licence. */',
  },
};

await Promise.all([
  bundleForNode(),
  copyImageDecoders(),
  build({ ...viewer, format: 'esm', outfile: 'dist/browser/viewer.js' }),
  build({
    ...SHARED,
    define: viewer.define,
    entryPoints: ['api/three.ts'],
    external: ['three'],
    format: 'esm',
    outfile: 'dist/browser/three.js',
  }),
  build({ ...SHARED, entryPoints: ['api/refine.ts'], format: 'esm', outfile: 'dist/browser/refine.js' }),
  // Plain scripts, unlike modules, also run in a page that is opened from disk or loads them from another origin.
  build({ ...viewer, format: 'iife', outfile: 'dist/browser/octolod-viewer.js' }),
  build({ ...SHARED, entryPoints: ['viewer/page/main.ts'], format: 'iife', outfile: 'dist/browser/octolod-page.js' }),
]);
