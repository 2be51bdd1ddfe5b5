// What builds and workers say through Redis:
//
//   build ── notice (release, folder, inputs) ──▶ every worker
//   build ◀── answer (threads, or a refusal) ──── every worker, at each heartbeat
//   build ◀═ its own BullMQ queue: jobs, replies ═▶ the workers that did not refuse
//
// The keys, a notice's `version` and an answer's `refusal` must never change, so that any two releases can find out
// that they differ.
import { join } from 'node:path';
import type { ConnectionOptions, Queue } from 'bullmq';
import { UNFINISHED } from '../disk/index.js';
import type { PackedError } from '../errors/index.js';
import { bullMq } from './libraries.js';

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

export interface Notice {
  version: string;
  folder: string;
  inputs: { path: string; stamp: string }[];
  /** A worker that is silent for this long loses its tasks. */
  leaseMs: number;
}

export interface Answer {
  /** Counts the worker's heartbeats. Unlike a time, it needs no agreement between machines' clocks. */
  beat: number;
  threads: number;
  /** Why it cannot serve the build. */
  refusal?: string;
}

/** What a BullMQ job returns. A task's failure is returned too, not thrown, so that it keeps its error code. */
export type Reply = { worker: string } & ({ result: unknown; seconds: number } | { error: PackedError });

/** The name of a job of several tasks, for one thread. Its result is their replies, up to the first failure. */
export const BATCH = 'batch';
export const MOST_IN_BATCH = 64;

export interface Batch {
  kind: string;
  inputs: unknown[];
}

/** The name of a job that empties a folder. */
export const DISCARD = 'discard';
export const MOST_DISCARDED = 1024;

export interface Discard {
  /** Its name in `jobsFolder`. */
  folder: string;
  /** The names of files in the scratch folder, which the worker is to move there first. */
  toMove: string[];
}

/** Undefined unless `text` is JSON. */
export function parseJson(text: string | null): unknown {
  try {
    return JSON.parse(text ?? '');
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
  const queue = new bullMq.Queue<unknown, Reply>(build, {
    connection,
    prefix: PREFIX,
    streams: { events: { maxLen: KEPT_EVENTS } },
  });
  // Requests report their own failures.
  return queue.on('error', () => undefined);
}
