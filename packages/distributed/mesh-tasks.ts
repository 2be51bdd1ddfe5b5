// The tasks that read a build's input.
import { z } from 'zod';
import { ATTRIBUTE_TYPES } from '../attributes/index.js';
import { UP_AXES } from '../geometry/index.js';
import {
  answerTask,
  bakeTask,
  countBakedTask,
  coverageTask,
  imageTask,
  inspectTask,
  measureTask,
  parseTask,
  probeTask,
  requestTask,
  Scalar,
  surveyTask,
  tallyTask,
  unzipTask,
  wholeNumbersTask,
  type MeshPart,
} from '../mesh-io/index.js';
import { colouring, count, known, type KnownTask, type PathSchemas } from './known-task.js';

const { array, strictObject: object } = z;
const flag = z.boolean().optional();
const tableName = z.enum(['vertices', 'uvs']);
const span = { from: count, to: count };
const slot = z.tuple([count, z.enum(Scalar)]);
const fields = array(object({ name: z.string(), slot })).optional();
const shift = z.tuple([z.number(), z.number(), z.number()]).optional();
const wrap = z.enum(['repeat', 'clamp', 'mirror']);
export const textureLook = {
  wrap: z.tuple([wrap, wrap]),
  transform: z.tuple([z.number(), z.number(), z.number(), z.number()]).optional(),
  fallback: z.int(),
  modulates: flag,
};
export const attributeSchema = array(
  object({
    name: z.string(),
    type: z.enum(ATTRIBUTE_TYPES),
    per: z.enum(['vertex', 'corner', 'face']),
    merge: z.enum(['mean', 'majority']),
  }),
).readonly();
/** What one format's reader tells itself. Files that it names are checked when they are opened. */
const formatData = z.unknown();

/** The schemas of what mesh-io calls a piece, and of its tables. */
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the inferred type is what `known` checks
function pieceSchemas({ scratch, source }: PathSchemas) {
  const vertexLayout = object({
    stride: count,
    bigEndian: flag,
    position: array(slot),
    fields,
    colour: object({ channels: array(slot), full: z.number() }).optional(),
  });
  const table = object({
    count,
    segments: array(object({ path: source, offset: count, count, layout: vertexLayout })),
    decimal: flag,
    fields: attributeSchema.optional(),
  });
  const block = { ...span, path: source, triangles: count };
  const offset = count.optional();
  const faceBlock = object({
    ...block,
    layout: object({
      stride: count,
      bigEndian: flag,
      vertices: count,
      uvs: offset,
      cornerCount: offset,
      colour: offset,
      style: offset,
      fields,
    }),
    firstFace: count.optional(),
    bases: object({ vertices: z.int(), uvs: z.int() }).optional(),
  });
  const answers = object({ prefix: scratch, piece: count }).optional();
  const common = {
    format: z.string(),
    name: z.string(),
    file: count,
    offset: shift,
    colouring,
    up: z.enum(UP_AXES).optional(),
  };
  const indexed = object({
    ...common,
    vertices: table,
    blocks: array(faceBlock),
    uvs: table.optional(),
    textures: array(
      object({
        ...textureLook,
        images: array(
          object({
            path: source,
            name: z.string(),
            material: count.optional(),
            ignoresProfile: flag,
            tile: count.optional(),
          }),
        ),
      }),
    ).optional(),
    scattered: array(tableName).optional(),
    answers: object({ vertices: answers, uvs: answers }).optional(),
  });
  const direct = object({
    ...common,
    header: formatData,
    blocks: array(object({ ...block, range: formatData.optional() })),
  });
  const part = object({
    triangles: count,
    schema: attributeSchema,
    finite: z.boolean(),
    colours: scratch.optional(),
    pieces: array(z.union([indexed, direct])),
  });
  return { table, indexed, part };
}

export const meshPart = (paths: PathSchemas): z.ZodType<MeshPart> => pieceSchemas(paths).part;

export function meshTasks(paths: PathSchemas): KnownTask[] {
  const { scratch, source } = paths;
  const { table, indexed, part } = pieceSchemas(paths);
  const fileInFormat = {
    file: object({ name: z.string(), original: source, path: source, size: count }),
    format: z.string(),
  };
  const tiledImage = object({ path: scratch, width: count, height: count });
  const stretch = z.union([
    object({ every: z.number(), table, offset: shift, ...span }),
    object({ every: z.number(), part }),
  ]);
  const decodedTexture = object({ ...textureLook, images: array(object({ number: count, tile: count.optional() })) });
  return [
    known(inspectTask, object({ name: z.string(), original: source, unpacked: scratch, points: flag, alone: flag })),
    known(unzipTask, object({ name: z.string(), path: source, folder: scratch, allowedBytes: count })),
    known(tallyTask, object({ ...fileInFormat, span: object(span) })),
    known(
      parseTask,
      object({
        ...fileInFormat,
        plan: formatData,
        full: object({ vertex: z.number(), face: z.number() }),
        prefix: scratch,
      }),
    ),
    known(surveyTask, object({ stretches: array(stretch), output: scratch })),
    known(measureTask, part),
    known(wholeNumbersTask, part),
    known(probeTask, object({ pieces: array(indexed) })),
    known(requestTask, object({ piece: indexed, tableName, output: scratch })),
    known(answerTask, object({ table, bucket: count, requests: scratch, pieces: count, output: scratch })),
    known(
      imageTask,
      object({
        images: array(
          object({
            path: source,
            ignoresProfile: flag,
            format: z.enum(['png', 'jpeg']).optional(),
            quality: count.optional(),
            output: tiledImage.optional(),
          }),
        ),
        atOnce: count,
      }),
    ),
    known(coverageTask, object({ part })),
    known(countBakedTask, object({ part, longest: z.number(), limit: z.number() })),
    known(
      bakeTask,
      object({
        part,
        longest: z.number().optional(),
        textures: array(array(decodedTexture)),
        images: array(tiledImage),
        prefix: scratch,
      }),
    ),
  ];
}
