// Compiles every package's WebAssembly kernel. A kernel is compiled again only if one of its sources has changed.
// The fast builds go into dist, and their types beside their sources. With --checked it makes the builds that test
// their assertions, which stay in the cache and are never shipped.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));
const CHECKED = process.argv.includes('--checked');
const CACHE = `node_modules/.cache/octolod-kernels/${CHECKED ? 'checked' : 'fast'}`;
const COMPILER = [
  'tools/setup/compile-kernel.js',
  'tools/setup/kernel-types.js',
  'node_modules/assemblyscript/package.json',
];

const exists = (name) => existsSync(join(ROOT, name));
const read = (name) => readFileSync(join(ROOT, name), 'utf8');

/** Leaves an equal file alone, so that watch mode does not set itself off. */
function write(name, contents) {
  if (exists(name) && read(name) === contents) return;
  mkdirSync(dirname(join(ROOT, name)), { recursive: true });
  writeFileSync(join(ROOT, name), contents);
}

const digestOf = (sources) =>
  createHash('sha256')
    .update(JSON.stringify(sources.map((name) => exists(name) && read(name))))
    .digest('hex');

async function formatted(source) {
  const prettier = await import('prettier');
  return prettier.format(source, { ...JSON.parse(read('.prettierrc.json')), parser: 'typescript' });
}

async function compiled(packageName) {
  const cachePath = `${CACHE}/${packageName}.json`;
  const cached = exists(cachePath) && JSON.parse(read(cachePath));
  if (cached && cached.digest === digestOf(cached.sources)) return cached;

  // The compiler takes seconds to load.
  const { compileKernel } = await import('./compile-kernel.js');
  const sources = [...COMPILER];
  const readSource = (name) => read(sources[sources.push(name) - 1]);
  const kernel = await compileKernel(packageName, readSource, CHECKED);
  kernel.types = CHECKED ? undefined : await formatted(kernel.types);
  write(cachePath, JSON.stringify({ ...kernel, sources, digest: digestOf(sources) }));
  return kernel;
}

for (const name of readdirSync(join(ROOT, 'packages'))) {
  if (!exists(`packages/${name}/assembly/kernel.ts`)) continue;
  const { base64, types } = await compiled(name);
  if (CHECKED) continue;
  write(`packages/${name}/kernel-exports.ts`, types);
  write(`dist/packages/${name}/kernel-code.js`, `export const KERNEL_BASE64 = '${base64}';\n`);
}
