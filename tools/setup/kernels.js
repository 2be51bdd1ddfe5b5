// Puts every package's WebAssembly kernel in dist. A kernel is compiled again only if one of its sources has changed.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));
const CACHE = 'node_modules/.cache/octolod-kernels';
const COMPILER = ['tools/setup/compile-kernel.js', 'node_modules/assemblyscript/package.json'];
/** These also run in browsers, so their code is embedded in a script. */
const EMBEDDED = ['format', 'refine'];

const exists = (name) => existsSync(join(ROOT, name));
const read = (name) => readFileSync(join(ROOT, name), 'utf8');

function write(name, contents) {
  mkdirSync(dirname(join(ROOT, name)), { recursive: true });
  writeFileSync(join(ROOT, name), contents);
}

const digestOf = (sources) =>
  createHash('sha256')
    .update(JSON.stringify(sources.map((name) => exists(name) && read(name))))
    .digest('hex');

async function kernelBase64(packageName) {
  const cachePath = `${CACHE}/${packageName}.json`;
  const cached = exists(cachePath) && JSON.parse(read(cachePath));
  if (cached && cached.digest === digestOf(cached.sources)) return cached.base64;

  // The compiler takes seconds to load.
  const { compileKernel } = await import('./compile-kernel.js');
  const sources = [...COMPILER];
  const code = await compileKernel(packageName, (name) => {
    sources.push(name);
    return read(name);
  });
  const base64 = code.toString('base64');
  write(cachePath, JSON.stringify({ sources, digest: digestOf(sources), base64 }));
  return base64;
}

for (const name of readdirSync(join(ROOT, 'packages')).filter((name) =>
  exists(`packages/${name}/assembly/kernel.ts`),
)) {
  const base64 = await kernelBase64(name);
  if (EMBEDDED.includes(name))
    write(`dist/packages/${name}/kernel-code.js`, `export const KERNEL_BASE64 = '${base64}';\n`);
  else write(`dist/packages/${name}/kernel.wasm`, Buffer.from(base64, 'base64'));
}
