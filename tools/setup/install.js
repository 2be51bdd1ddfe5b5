// Installs the locked dependencies unless they are there, so that every npm script works in a fresh clone.
// Plain JavaScript, because it runs before there is a compiler.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const ROOT = new URL('../../', import.meta.url);
const readJson = (path) => JSON.parse(readFileSync(new URL(path, ROOT), 'utf8'));

const { packages } = readJson('package-lock.json');
const { dependencies, devDependencies } = packages[''];
const isCurrent = (folder) =>
  existsSync(new URL(`${folder}/package.json`, ROOT)) &&
  readJson(`${folder}/package.json`).version === packages[folder].version;

if (!Object.keys({ ...dependencies, ...devDependencies }).every((name) => isCurrent(`node_modules/${name}`))) {
  console.error('installing dependencies');
  // No dependency needs its install script, and our own `prepare` would come back here.
  const command =
    'npm ci --include=dev --ignore-scripts --no-global --no-dry-run --no-audit --no-fund --loglevel error';
  process.exitCode =
    spawnSync(command, { cwd: ROOT, shell: true, stdio: ['ignore', process.stderr, 'inherit'] }).status ?? 1;
}
