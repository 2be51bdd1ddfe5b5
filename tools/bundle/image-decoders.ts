// Copies two image decoders out of three.js, which maintains them, so that users need not install all of it.
import { copyFileSync, existsSync, mkdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const FOLDER = fileURLToPath(new URL('../../packages/mesh-io/images/decoders/', import.meta.url));

const inThree = (path: string): string => fileURLToPath(import.meta.resolve(`three/addons/${path}`));

export async function copyImageDecoders(): Promise<void> {
  const outfile = `${FOLDER}exr-loader.js`;
  if (existsSync(outfile)) return;
  mkdirSync(FOLDER, { recursive: true });
  copyFileSync(inThree('libs/basis/basis_transcoder.js'), `${FOLDER}basis_transcoder.cjs`);
  copyFileSync(inThree('libs/basis/basis_transcoder.wasm'), `${FOLDER}basis_transcoder.wasm`);
  copyFileSync(inThree('libs/basis/README.md'), `${FOLDER}basis_transcoder.md`);
  await build({
    entryPoints: [inThree('loaders/EXRLoader.js')],
    outfile,
    bundle: true,
    minify: true,
    format: 'esm',
    banner: {
      js: '/*! From three.js (c) its authors, and fflate (c) Arjun Barrett, under the MIT licence. After OpenEXR (c) Industrial Light & Magic and TinyEXR (c) Syoyo Fujita, under the 3-clause BSD licence. */',
    },
  });
}
