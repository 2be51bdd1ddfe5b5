// Brings dist up to date in a second or two, by stripping types without checking them. With --watch, keeps it so.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, watch } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));
const FOLDERS = JSON.parse(readFileSync(join(ROOT, 'tsconfig.json'), 'utf8')).include;
/** An editor saves in several writes. */
const SETTLE_MILLISECONDS = 100;

const isCompiled = (path) => path.endsWith('.ts') && !/\.d\.ts$|[\\/]assembly[\\/]/.test(path);
const filesIn = (folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((name) => join(folder, name));
const run = (script) => spawnSync(process.execPath, [script], { cwd: ROOT, stdio: 'inherit' }).status === 0;

/** Returns whether it worked. Each step prints its own errors. */
async function quickBuild() {
  if (!run('tools/setup/kernels.js')) return false;
  const entryPoints = FOLDERS.flatMap(filesIn).filter(isCompiled);
  const options = { absWorkingDir: ROOT, entryPoints, outbase: '.', outdir: 'dist', format: 'esm', target: 'es2022' };
  const stripped = await build(options).catch(() => undefined);
  return stripped !== undefined && run('dist/tools/bundle/main.js');
}

const worked = await quickBuild();
if (process.argv.includes('--watch')) {
  let timer;
  const rebuild = async () => console.error((await quickBuild()) ? 'built' : 'failed');
  for (const folder of FOLDERS) {
    watch(join(ROOT, folder), { recursive: true }, () => {
      clearTimeout(timer);
      timer = setTimeout(rebuild, SETTLE_MILLISECONDS);
    });
  }
  console.error('watching for changes');
} else if (!worked) {
  process.exitCode = 1;
}
