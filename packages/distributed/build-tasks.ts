import { z } from 'zod';
import {
  distributeTask,
  findCrowdedTask,
  joinTask,
  linkTask,
  mergeTask,
  spreadCrowdedTask,
  tileTask,
} from '../octree/index.js';
import { MAX_FIELDS } from '../format/index.js';
import { MAX_DEPTH } from '../geometry/index.js';
import { POINT_TYPES, splitTileTask, type MortonOptions, type Split, type SplitInput } from '../mesh/index.js';
import type { TaskKind } from '../disk/index.js';
import { colouring, count, known, type KnownTask, type PathSchemas } from './known-task.js';
import { attributeSchema, meshPart, meshTasks } from './mesh-tasks.js';
import { textureTasks } from './texture-tasks.js';

const { array, strictObject: object } = z;
const depth = z.int().min(1).max(MAX_DEPTH);
const size = z.number().positive();
const cell = z.tuple([count, count, count]);
const range = object({ start: cell, end: cell.nullable() });
const sizes = object({
  tileTriangles: size,
  tileLeaves: size,
  pageNodes: size,
  rootNodes: size,
  crownNodes: size,
  mergeNodes: size,
});
const field = attributeSchema.unwrap().element.extend({
  isEmpty: z.boolean().optional(),
  min: z.number(),
  max: z.number(),
  step: size,
  labels: array(z.number()).optional(),
});
const settings = object({
  depth,
  latticeDepth: depth,
  colouring,
  fields: array(field).max(MAX_FIELDS),
  isTextured: z.boolean(),
  sizes,
});
/** Becomes part of a file name, so it has no separator and does not start with a dot. */
const name = z.string().regex(/^\w[\w.-]*$/);

/** Every kind of task that a build sends, and all that a worker runs. */
export function buildTasks(paths: PathSchemas): KnownTask[] {
  const { scratch } = paths;
  const records = object({ words: count, bins: count, paths: array(scratch), from: count, to: count });
  const grid = object({ min: z.tuple([z.number(), z.number(), z.number()]), step: size });
  const format = object({ pointType: z.enum(POINT_TYPES), points: z.literal([1, 3]), words: count });
  const crowns = array(object({ name, leafBase: count }));
  return [
    ...meshTasks(paths),
    ...textureTasks(paths),
    known(findCrowdedTask, object({ part: meshPart(paths), grid, output: scratch })),
    known(spreadCrowdedTask, object({ lists: array(scratch), grid, output: scratch })),
    known(
      distributeTask,
      object({ part: meshPart(paths), grid, tiling: scratch, prefix: scratch, moves: scratch.optional() }),
    ),
    known(tileTask, object({ records, range, settings, folder: paths.scratchFolder, name })),
    known(
      splitTileTask as TaskKind<SplitInput<MortonOptions>, Split>,
      object({
        planner: object({ kind: z.literal('morton'), level: depth }),
        region: range,
        tables: array(object({ format, ranges: array(records) })),
        target: size,
        prefix: scratch,
      }),
    ),
    known(
      mergeTask,
      object({
        crowns,
        range,
        rootBytes: count.nullable(),
        settings,
        folder: paths.scratchFolder,
        table: scratch,
        name,
      }),
    ),
    known(
      linkTask,
      object({
        units: array(name),
        folder: paths.scratchFolder,
        table: scratch,
        layout: scratch,
        buildId: count,
        output: scratch,
      }),
    ),
    known(
      joinTask,
      object({ output: scratch, start: count, pieces: array(object({ path: scratch, offset: count, length: count })) }),
    ),
  ];
}
