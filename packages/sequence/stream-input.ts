import { statSync } from 'node:fs';
import {
  colourSchema,
  fieldsOf,
  hasColour,
  isField,
  schemaPer,
  uniqueName,
  type ValueRange,
} from '../attributes/index.js';
import { withFileReader, type Arena, type Job } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import {
  isOseq,
  openMesh,
  openOseq,
  OseqReader,
  type Mesh,
  type OseqFile,
  type ReadOptions,
} from '../mesh-io/index.js';
import type { MeshSource } from '../mesh/index.js';
import { weldMesh, weldPhases, type WeldedMesh } from '../topology/index.js';
import type { SequenceAttributes } from './sequence.js';
import { withColourRows, type StreamSource } from './stream-block.js';
import { WeldedBlocks } from './welded-blocks.js';

/** The width of a k-d order over a scanned surface, as a multiple of the square root of its vertices. */
const USUAL_WIDTH = 4;
const MAGIC_BYTES = 8;

/** A mesh that can be streamed with its last uses known. Plain data, so a task can take it. */
export interface StreamInput extends MeshSource {
  triangles: number;
  vertices: number;
  /** The most vertices on the boundary at once: exact for a file, and a guess for a welded mesh. */
  width: number;
  /** Of each field. */
  ranges: ValueRange[];
  source: OseqFile | WeldedMesh;
}

/** What an .oseq file of this input says about itself. */
export const traitsOf = ({ schema, up }: StreamInput): SequenceAttributes => ({
  colours: hasColour(schemaPer(schema, 'vertex')),
  faceColours: hasColour(schemaPer(schema, 'face')),
  up,
});

function fileInput(file: OseqFile): StreamInput {
  const { triangles, vertices, width, min, max, singlePrecision, colours, faceColours, up } = file.header;
  const schema = colourSchema(colours || faceColours, !faceColours ? 'vertex' : colours ? 'corner' : 'face');
  return { triangles, vertices, width, min, max, singlePrecision, schema, ranges: [], metadata: {}, up, source: file };
}

export function weldedInput(welded: WeldedMesh, { up, metadata, singlePrecision }: Mesh): StreamInput {
  const { triangles, vertices, min, max, schema, ranges } = welded;
  const width = Math.ceil(USUAL_WIDTH * Math.sqrt(vertices));
  return { triangles, vertices, width, min, max, singlePrecision, schema, ranges, metadata, up, source: welded };
}

/** The mesh with only what an .oseq file can hold. Warns of the rest. */
export function forSequenceFile(mesh: Mesh, job: Job): Mesh {
  const { schema, metadata } = mesh;
  const fields = fieldsOf(schema).map((field) => uniqueName(schema, field));
  if (fields.length > 0)
    job.warn(
      `.oseq holds no fields, so ${fields.join(', ')} ${fields.length > 1 ? 'were' : 'was'} left out: write PLY to keep fields`,
    );
  const facts = (['unit', 'title', 'credit', 'crs', 'comments'] as const).filter(
    (name) => metadata[name] !== undefined,
  );
  if (facts.length > 0)
    job.warn(`.oseq holds no metadata, so it lacks the input's ${facts.join(', ')}: write PLY or GLB to keep it`);
  return { ...mesh, schema: schema.filter((attribute) => !isField(attribute)) };
}

export interface StreamPlan {
  /** The expected shares of the time after opening. */
  phases: Record<string, number>;
  /** Whether the output is an .oseq file. */
  toSequence: boolean;
}

/** An .oseq file is streamed as it is, unless the options ask for more than it has. Anything else is welded first. */
export async function openStream(
  inputs: readonly string[],
  job: Job,
  options: ReadOptions & StreamPlan,
): Promise<StreamInput> {
  const { offset, fields = [], unit, title, credit, crs } = options;
  const asItIs =
    [offset, unit, title, credit, crs].every((value) => value === undefined) &&
    (fields === 'all' || fields.length === 0);
  let input: StreamInput;
  if (inputs.length === 1 && asItIs && isSequenceFile(inputs[0])) {
    input = fileInput(openOseq(inputs[0]));
    input.up = options.up ?? input.up;
  } else {
    const opened = await openMesh(inputs, job, options);
    const mesh = options.toSequence ? forSequenceFile(opened, job) : opened;
    job.phases.expect({ ...weldPhases({}), ...options.phases });
    input = weldedInput(await weldMesh(mesh, job, {}), mesh);
  }
  if (input.triangles === 0) throw new OctolodError('input', `${inputs[0]} has no faces with three different corners`);
  return input;
}

function isSequenceFile(path: string): boolean {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
  const start = Buffer.alloc(MAGIC_BYTES);
  withFileReader(path, (reader) => reader.readUpTo(start));
  return isOseq(start);
}

/** What `readBlocks` takes from the arena, at most. */
export const inputBytes = ({ source }: StreamInput): number =>
  'header' in source ? OseqReader.BYTES : WeldedBlocks.bytesFor(source);

export function readBlocks({ source }: StreamInput, arena: Arena): StreamSource {
  if (!('header' in source)) return new WeldedBlocks(source, arena);
  const reader = new OseqReader(source, arena);
  return {
    name: reader.name,
    read() {
      const block = reader.read();
      return block && withColourRows(block);
    },
  };
}
