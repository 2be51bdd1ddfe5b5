// BullMQ and ioredis are CommonJS. `import` would first scan hundreds of their files for names, which takes as long
// again as loading them.
import { createRequire } from 'node:module';
import type * as BullMq from 'bullmq';
import type * as IoRedis from 'ioredis';

export const bullMq = createRequire(import.meta.url)('bullmq') as typeof BullMq;
export const ioRedis = createRequire(import.meta.url)('ioredis') as typeof IoRedis;
