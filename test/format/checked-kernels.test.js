import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';

/** Makes a node in a forest that has room for none. */
const BREAK_AN_INVARIANT = `
  import { Arena } from '${new URL('../../dist/packages/disk/index.js', import.meta.url)}';
  import { loadKernel } from '${new URL('../../dist/packages/octree/kernel.js', import.meta.url)}';
  const arena = new Arena(2 ** 24, { forKernels: true }), kernel = loadKernel(arena);
  kernel.openForest(0);
  kernel.addTop(arena.take(64));`;

const run = (env) =>
  spawnSync(process.execPath, ['--input-type=module', '--eval', BREAK_AN_INVARIANT], { env, encoding: 'utf8' });

describe("the kernels' assertions", () => {
  it('are checked in tests, in child processes too, and say where they are', () => {
    assert.match(
      run(process.env).stderr,
      /assertion failed at packages\/octree\/assembly\/\S+:\d+: assert\(.*capacity/,
    );
  });

  it('are left out of the build that is shipped', () => {
    assert.equal(run({ ...process.env, OCTOLOD_CHECKED_KERNELS: '' }).status, 0);
  });
});
