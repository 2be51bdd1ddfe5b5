// The entry point of a worker thread: runs the tasks that it is sent, one at a time.
import { parentPort, workerData } from 'node:worker_threads';
import { packError, type PackedError } from '../errors/index.js';
import { Arena } from './arena.js';
import { guardingFiles } from './files.js';
import { throttled } from './progress.js';
import { setTaskBounds, type TaskBounds } from './task-bounds.js';
import type { TaskKind } from './task.js';

export interface TaskRequest {
  name: string;
  module: string;
  input: unknown;
  bounds?: TaskBounds;
}

export type TaskReply = { progress: number } | { result: unknown } | { error: PackedError };

type AnyTask = TaskKind<unknown, unknown>;

const arena = new Arena(workerData as number, { forKernels: true });
const reply = (message: TaskReply): void => parentPort?.postMessage(message);
const progress = throttled((fraction) => reply({ progress: fraction }));

/** `import` resolves its path again at every call, which shows in a short task. */
const modules = new Map<string, Promise<object>>();

function load(module: string): Promise<object> {
  const loading = modules.get(module) ?? import(module);
  modules.set(module, loading);
  return loading;
}

async function runTask({ name, module, input, bounds }: TaskRequest): Promise<void> {
  try {
    const exported = Object.values(await load(module)) as (Partial<AnyTask> | undefined)[];
    const kind = exported.find((value): value is AnyTask => value?.name === name && value.run !== undefined);
    if (!kind) throw new Error(`${module} does not export the task ${name}`);
    arena.release(0);
    setTaskBounds(bounds);
    reply({ result: await guardingFiles(() => kind.run(input, { arena, progress })) });
  } catch (error) {
    reply({ error: packError(error) });
  }
}

parentPort?.on('message', (request: TaskRequest | string) => {
  // A string is a module to load ahead. If that fails, the task that needs it says so.
  if (typeof request === 'string') load(request).catch(() => undefined);
  else void runTask(request);
});
