// Mocha loads this first, so that tests run the kernels with their assertions on, in every thread and child process.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const fromRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

process.env.OCTOLOD_CHECKED_KERNELS = fromRoot('node_modules/.cache/octolod-kernels/checked');

export function mochaGlobalSetup() {
  execFileSync(process.execPath, [fromRoot('tools/setup/kernels.js'), '--checked'], { stdio: 'inherit' });
}
