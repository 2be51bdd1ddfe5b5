// Tasks that a test can hold at a chosen moment, and a worker for them when this file is run.
import { existsSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isMainThread } from 'node:worker_threads';
import { FileWriter, withFileReader } from '../../dist/packages/disk/index.js';
import { OctolodError } from '../../dist/packages/errors/index.js';

/**
 * Writes its process's number, so a duplicate's file differs. With `gate` it says that it began, and waits for that
 * file.
 */
export const sign = {
  name: 'toy.sign',
  module: import.meta.url,
  async run({ path, gate }, { progress }) {
    progress(0.5);
    if (gate) writeFileSync(`${gate}.${process.pid}`, '');
    while (gate && !existsSync(gate)) await sleep(5);
    const writer = new FileWriter(path);
    writer.write(Buffer.from(String(process.pid)));
    writer.finish();
    return process.pid;
  },
};

/** Reads the file that another file names. */
export const follow = {
  name: 'toy.follow',
  module: import.meta.url,
  run({ path }) {
    const text = (file) =>
      withFileReader(file, (reader) => {
        const bytes = Buffer.alloc(1000);
        return bytes.toString('utf8', 0, reader.readUpTo(bytes));
      });
    return text(text(path));
  },
};

export const fail = {
  name: 'toy.fail',
  module: import.meta.url,
  run({ code }) {
    if (code === 'crash') process.exit(9);
    throw new OctolodError(code, 'as asked');
  },
};

if (isMainThread && process.argv[1] === import.meta.filename) {
  const { z } = await import('zod');
  const { known } = await import('../../dist/packages/distributed/known-task.js');
  const { serveTasks } = await import('../../dist/packages/distributed/worker.js');
  const stopper = new AbortController();
  process.once('SIGTERM', () => stopper.abort());
  await serveTasks(
    ({ scratch, source }) => [
      known(sign, z.strictObject({ path: scratch, gate: source.optional() })),
      known(follow, z.strictObject({ path: source })),
      known(fail, z.strictObject({ code: z.string() })),
    ],
    { ...JSON.parse(process.argv[2]), signal: stopper.signal, onStatus: console.error },
  );
}
