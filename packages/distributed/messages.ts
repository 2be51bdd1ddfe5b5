// What a worker accepts from Redis, besides the inputs of tasks. ./protocol.ts describes these.
import { z } from 'zod';
import { HEARTBEAT_MS, MOST_DISCARDED, MOST_IN_BATCH, type Batch, type Discard, type Notice } from './protocol.js';

export const NOTICE = z.object({
  version: z.string(),
  folder: z.string(),
  inputs: z.array(z.object({ path: z.string(), stamp: z.string() })),
  leaseMs: z.int().min(HEARTBEAT_MS),
}) satisfies z.ZodType<Notice>;

export const BATCH_INPUT = z.strictObject({
  kind: z.string(),
  inputs: z.array(z.unknown()).max(MOST_IN_BATCH),
}) satisfies z.ZodType<Batch>;

export const DISCARD_INPUT = z.strictObject({
  folder: z.string().regex(/^trash-\d+$/),
  toMove: z.array(z.string().regex(/^[^./\\][^/\\]*$/)).max(MOST_DISCARDED),
}) satisfies z.ZodType<Discard>;
