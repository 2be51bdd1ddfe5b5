// The tasks that bake a build's textures into sheets.
import { z } from 'zod';
import { bakeBatchTask, binTask, censusTask, coloursTask, mergeSheetsTask, splitBinTask } from '../texture/index.js';
import { count, known, type KnownTask, type PathSchemas } from './known-task.js';
import { meshPart, textureLook } from './mesh-tasks.js';

const { array, strictObject: object } = z;
const depth = count.max(32);
const node = object({ depth, x: count, y: count, z: count });
const levels = count.max(5);
const imageSize = { width: count, height: count, udim: count.optional() };
const { wrap, fallback, transform, modulates } = textureLook;
const maps = array(array(object({ wrap, fallback, transform, images: array(object(imageSize)), firstPaint: count })));
const packing = { quality: z.number().min(1).max(100), deepest: depth };

export function textureTasks(paths: PathSchemas): KnownTask[] {
  const { scratch } = paths;
  const part = meshPart(paths);
  const records = object({ words: count, bins: count, paths: array(scratch), from: count, to: count });
  const binLayout = { node, levels, prefix: scratch };
  const images = array(object({ ...imageSize, path: scratch }));
  return [
    known(censusTask, object({ part, maps })),
    known(
      binTask,
      object({
        ...binLayout,
        part,
        partNumber: count,
        maps,
        cube: object({ origin: z.tuple([z.number(), z.number(), z.number()]), size: z.number().positive() }),
        rule: object({ typicalGrade: z.int(), typicalDepth: count, coarsestGrade: z.int(), gradeShift: z.int() }),
        depthLimits: array(depth),
      }),
    ),
    known(splitBinTask, object({ ...binLayout, records })),
    known(
      bakeBatchTask,
      object({
        ...binLayout,
        ...packing,
        records,
        bins: array(count),
        binTriangles: count,
        packedPatches: count,
        paints: array(object({ number: count, wrap, fallback, modulates, images })),
        parts: count,
      }),
    ),
    known(
      mergeSheetsTask,
      object({ ...packing, batches: array(object({ prefix: scratch, bytes: count })), prefix: scratch }),
    ),
    known(coloursTask, object({ records, triangles: count, output: scratch })),
  ];
}
