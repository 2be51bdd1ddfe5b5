// What builds and workers say through Redis:
//
//   build ── notice (release, folder, inputs) ──▶ every worker
//   build ◀── answer (threads, or a refusal) ──── every worker, at each heartbeat
//   build ◀═ its own BullMQ queue: jobs, replies ═▶ the workers that did not refuse
//
// The keys, a notice's `version` and an answer's `refusal` must never change, so that any two releases can find out
// that they differ.
import { join } from 'node:path';
import { Queue, type ConnectionOptions } from 'bullmq';
import { z } from 'zod';
import { UNFINISHED } from '../disk/index.js';
import type { PackedError } from '../errors/index.js';

export const PREFIX = 'octolod';
/** The set of builds' ids. */
export const BUILDS_KEY = `${PREFIX}:builds`;
/** A build's notice, which expires unless the build renews it. */
export const noticeKey = (build: string): string => `${PREFIX}:notice:${build}`;
/** A hash of answers to the notice, by worker. */
export const answersKey = (build: string): string => `${PREFIX}:answers:${build}`;

/** How often each side looks for the other. */
export const HEARTBEAT_MS = 200;
/** Events are only the fast way to learn of a result, so few are kept. */
const KEPT_EVENTS = 2000;

export const BUILD_ID = /^[0-9a-f]{16}$/;

export const Notice = z.object({
  version: z.string(),
  folder: z.string(),
  inputs: z.array(z.object({ path: z.string(), stamp: z.string() })),
  /** A worker that is silent for this long loses its tasks. */
  leaseMs: z.int().min(HEARTBEAT_MS),
});
export type Notice = z.infer<typeof Notice>;

export const Answer = z.object({
  /** Counts the worker's heartbeats. Unlike a time, it needs no agreement between machines' clocks. */
  beat: z.number(),
  threads: z.int().positive(),
  /** Why it cannot serve the build. */
  refusal: z.string().optional(),
});
export type Answer = z.infer<typeof Answer>;

/** What a BullMQ job returns. A task's failure is returned too, not thrown, so that it keeps its error code. */
export type Reply = { worker: string } & ({ result: unknown; seconds: number } | { error: PackedError });

/** The name of a job of several tasks, for one thread. Its result is their replies, up to the first failure. */
export const BATCH = 'batch';
export const MOST_IN_BATCH = 16;
export const Batch = z.strictObject({ kind: z.string(), inputs: z.array(z.unknown()).max(MOST_IN_BATCH) });
export type Batch = z.infer<typeof Batch>;

/** Undefined unless `text` is JSON that matches `schema`. */
export function parseJson<Value>(schema: z.ZodType<Value>, text: string | null): Value | undefined {
  try {
    return schema.parse(JSON.parse(text ?? ''));
  } catch {
    return undefined;
  }
}

/**
 * Holds a folder for each job, in which the job's files stay until they are whole. The build removes
 * a job's folder when it gives the job up, and a later run removes them all, as unfinished. So a job
 * that was given up cannot finish a file. Seeing this folder also proves that scratch is shared.
 */
export const jobsFolder = (scratch: string, build: string): string => join(scratch, `jobs.${build}${UNFINISHED}`);

export function openQueue(build: string, connection: ConnectionOptions): Queue<unknown, Reply> {
  const queue = new Queue<unknown, Reply>(build, {
    connection,
    prefix: PREFIX,
    streams: { events: { maxLen: KEPT_EVENTS } },
  });
  // Requests report their own failures.
  return queue.on('error', () => undefined);
}
