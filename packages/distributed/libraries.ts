// BullMQ and ioredis are CommonJS. `import` would first scan hundreds of their files for names, which takes as long
// again as loading them.
import { createRequire } from 'node:module';
import type * as BullMq from 'bullmq';
import type * as IoRedis from 'ioredis';

const load = createRequire(import.meta.url);

export const bullMq = load('bullmq') as typeof BullMq;
export const ioRedis = load('ioredis') as typeof IoRedis;
